"""The rows that a neural system learns from and translates, in either direction.

A new model reads split words. A pretrained one reads `natural` text, spaced as it has always seen text.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from preorder_nn.core.reordering import Reordering
from preorder_nn.core.runtime.stages import Stage
from preorder_nn.experiments.neural.settings import Direction
from preorder_nn.pipeline.preordering import Preordered
from preorder_nn.pipeline.settings import PairText, SplitName


class Example(NamedTuple):
    source: list[str]
    order: list[int]
    target: str
    line: str | None = None  # what the model reads, if not the words with spaces between them

    @classmethod
    def in_source_order(cls, source: list[str], target: str) -> "Example":
        return cls(source, list(range(len(source))), target)

    def for_model(self) -> dict[str, Any]:
        order = Reordering(self.source, self.order, self.line) if self.line else self.order
        return {"source": self.line or self.source, "order": order, "target": self.target}


class SyntheticPairs(NamedTuple):
    monolingual: Stage
    texts: list[Stage]  # one for each method

    @property
    def key(self) -> list[str]:
        return [stage.key for stage in (self.monolingual, *self.texts)]

    @property
    def facts(self) -> dict[str, Any]:
        summaries = (stage.summary for stage in (self.monolingual, *self.texts))
        return {key: value for one in summaries for key, value in one.items() if key != "cpu_seconds"}

    def examples(
        self, corpus: PairText, direction: Direction, tag: str, natural: bool = False
    ) -> Iterator[Example]:
        for stage in self.texts:
            for (line, words), text in zip(self.monolingual.rows("lines"), stage.rows("texts"), strict=True):
                if text.strip():
                    words = line.split() if natural else words
                    source, target = (words, text) if direction == "forward" else (text.split(), line)
                    yield Example.in_source_order(tag.split() + corpus.cased(source), *corpus.cased([target]))


def real_examples(
    data: Preordered, name: SplitName, direction: Direction, natural: bool = False, mode: str = "text"
) -> Iterator[Example]:
    cased = data.corpus.settings.cased
    for pair, result in zip(data.corpus[name].pairs, data.results(name), strict=True):
        source, target = cased([pair.source, pair.target])
        if direction == "reverse":
            yield Example.in_source_order(target.split(), source)
        elif natural and mode == "text":
            unspaced = data.corpus.settings.splitter(pair.source).is_unspaced
            text = replace(result, source=pair.source, unspaced=unspaced).natural_text
            yield Example.in_source_order(cased(text.split()), target)
        elif result.markers or result.dropped:  # an order cannot hold edits, so this is finished text
            yield Example.in_source_order(cased(result.tokens), target)
        else:
            yield Example(cased(result.words), result.order, target, source if natural else None)
