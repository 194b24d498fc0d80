"""Test sentences to draw with their links, before and after pre-ordering."""

from collections.abc import Sequence
from typing import NamedTuple
from xml.etree.ElementTree import tostring

from preorder_nn.alignment.links import Link
from preorder_nn.alignment.metrics import crossing_score
from preorder_nn.core.drawing.links import draw_links
from preorder_nn.experiments.results import Results
from preorder_nn.pipeline.preordering import Preordered

_READABLE_WORDS = range(4, 21)


class Drawing(NamedTuple):
    """A sentence in one order, above its reference. `svg` is markup in which the words are escaped."""

    reorderer: str
    crossings: int
    svg: str


class Sample(NamedTuple):
    number: int
    drawings: list[Drawing]


def choose_samples(
    corpora: Sequence[Preordered], links: Sequence[Sequence[Link]], results: Results, count: int
) -> list[Sample]:
    """Evenly spaced sentences of readable length, in source order and in that of the best tau's reorderer."""
    ranked = sorted((one for one in results.word_order[1:] if not one.is_oracle), key=lambda one: -one.tau)
    shown = [corpora[0], *(data for data in corpora if ranked and data.name == ranked[0].reorderer)]
    orders, pairs = {data.name: data.results("test") for data in shown}, corpora[0].corpus["test"].pairs
    lines = [at for at, pair in enumerate(pairs) if links[at] and len(pair.source_words) in _READABLE_WORDS]

    def draw(name: str, line: int) -> Drawing:
        result, own = orders[name][line], links[line]
        words, places = [result.words[index] for index in result.order], result.positions
        picture = draw_links(words, pairs[line].target_words, [(places[i], j) for i, j in own])
        return Drawing(name, crossing_score(own, result.order), tostring(picture, encoding="unicode"))

    spaced = lines[:: max(len(lines) // max(count, 1), 1)][:count]
    return [Sample(line + 1, [draw(name, line) for name in orders]) for line in spaced]
