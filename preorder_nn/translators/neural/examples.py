"""The rows that a neural translator learns from and translates, in either direction.

They are spaced as the source was, so a model reads in training just what `translate` gives it later.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, Literal, NamedTuple

from preorder_nn.core.reordering import Reordering
from preorder_nn.pipeline.preordering import Preordered
from preorder_nn.pipeline.settings import PairText, SplitName

Direction = Literal["forward", "reverse"]


class Example(NamedTuple):
    source: str
    target: str
    words: list[str]
    order: list[int]
    unspaced: bool = False

    @classmethod
    def in_source_order(cls, source: str, target: str) -> "Example":
        words = source.split()
        return cls(source, target, words, list(range(len(words))))

    @property
    def reordering(self) -> Reordering:
        return Reordering(self.words, self.order, self.source, unspaced=self.unspaced)

    def for_collator(self) -> dict[str, Any]:
        return {"source": self.source, "order": self.reordering, "target": self.target}


def real_examples(data: Preordered, name: SplitName, direction: Direction = "forward") -> Iterator[Example]:
    text = data.corpus.settings
    for pair, result in zip(data.corpus[name].pairs, data.results(name), strict=True):
        source, target = text.cased([pair.source, pair.target])
        if direction == "reverse":
            yield Example.in_source_order(target, source)
        elif result.markers or result.dropped:  # an order cannot hold edits, so this is finished text
            unspaced = text.splitter(pair.source).is_unspaced
            edited = replace(result, source=pair.source, unspaced=unspaced).natural_text
            yield Example.in_source_order(*text.cased([edited, target]))
        elif result.order == sorted(result.order):
            yield Example.in_source_order(source, target)
        else:
            unspaced = text.splitter(pair.source).is_unspaced
            yield Example(source, target, _cased_words(text, source, result.words), result.order, unspaced)


def _cased_words(text: PairText, source: str, words: list[str]) -> list[str]:
    """Greek's last sigma depends on what follows it, so a word alone may not be lowered as its line was."""
    if not text.lowercase:
        return words
    letters = iter("".join(source.split()))
    return ["".join(one if one.isspace() else next(letters) for one in word) for word in text.cased(words)]


def tagged(example: Example, tag: str) -> Example:
    """A synthetic row, whose source begins with the tag."""
    tags = tag.split()
    order = [*range(len(tags)), *(index + len(tags) for index in example.order)]
    source = " ".join([*tags, example.source])
    return example._replace(source=source, words=tags + example.words, order=order)
