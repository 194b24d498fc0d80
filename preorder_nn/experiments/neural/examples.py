"""The rows that a neural system learns from and translates, in either direction."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from preorder_nn.core.runtime.stages import Stage
from preorder_nn.experiments.neural.settings import Direction
from preorder_nn.pipeline.preordering import Preordered
from preorder_nn.pipeline.settings import PairText, SplitName


class Example(NamedTuple):
    source: list[str]
    order: list[int]
    target: str

    @classmethod
    def in_source_order(cls, source: list[str], target: str) -> "Example":
        return cls(source, list(range(len(source))), target)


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

    def examples(self, corpus: PairText, direction: Direction, tag: str) -> Iterator[Example]:
        for stage in self.texts:
            for (line, words), text in zip(self.monolingual.rows("lines"), stage.rows("texts"), strict=True):
                if text.strip():
                    source, target = (words, text) if direction == "forward" else (text.split(), line)
                    [target] = corpus.cased([target])
                    yield Example.in_source_order([*tag.split(), *corpus.cased(source)], target)


def real_examples(data: Preordered, name: SplitName, direction: Direction) -> Iterator[Example]:
    cased = data.corpus.settings.cased
    for pair, result in zip(data.corpus[name].pairs, data.results(name), strict=True):
        source, target = cased([pair.source, pair.target])
        if direction == "reverse":
            yield Example.in_source_order(target.split(), source)
        elif result.markers or result.dropped:  # an order cannot hold edits, so this is finished text
            yield Example.in_source_order(cased(result.tokens), target)
        else:
            yield Example(cased(result.words), result.order, target)
