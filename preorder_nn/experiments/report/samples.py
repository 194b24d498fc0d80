"""Test sentences to draw with their links, before and after pre-ordering."""

import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

from preorder_nn.alignment.links import Link
from preorder_nn.alignment.metrics import crossing_score
from preorder_nn.core.reordering import invert
from preorder_nn.experiments.results import Results
from preorder_nn.pipeline.preordering import Preordered

_READABLE_WORDS = range(4, 21)
_CELL, _GAP = 8.5, 14  # pixels, in a monospace font of 14


class Drawing(NamedTuple):
    """Words with the x of their middles, and lines from an upper x to a lower one."""

    reorderer: str
    crossings: int
    source: list[tuple[str, float]]
    target: list[tuple[str, float]]
    lines: list[tuple[float, float]]
    width: float


class Sample(NamedTuple):
    number: int
    drawings: list[Drawing]


def choose_samples(
    corpora: Sequence[Preordered], links: Sequence[Sequence[Link]], results: Results, count: int
) -> list[Sample]:
    """Evenly spaced sentences of readable length, in source order and in that of the best tau's reorderer."""
    ranked = sorted((one for one in results.word_order[1:] if not one.is_oracle), key=lambda one: -one.tau)
    shown = [corpora[0], *(data for data in corpora if ranked and data.name == ranked[0].reorderer)]
    orders = {data.name: data.results("test") for data in shown}
    pairs = corpora[0].corpus["test"].pairs
    lines = [
        line for line, pair in enumerate(pairs) if links[line] and len(pair.source_words) in _READABLE_WORDS
    ]
    return [
        Sample(
            line + 1,
            [_draw(name, *pairs[line][2:], links[line], own[line].order) for name, own in orders.items()],
        )
        for line in lines[:: max(len(lines) // max(count, 1), 1)][:count]
    ]


def _draw(
    name: str, source: list[str], target: list[str], links: Sequence[Link], order: list[int]
) -> Drawing:
    rows = [source[index] for index in order], target
    width = max(sum(map(_width, words)) for words in rows)
    upper, lower = (_spread(words, width) for words in rows)
    places = invert(order)
    lines = [(upper[places[i]][1], lower[j][1]) for i, j in links]
    return Drawing(name, crossing_score(links, order), upper, lower, lines, width)


def _width(word: str) -> float:
    return _GAP + _CELL * sum(2 if unicodedata.east_asian_width(letter) in "WF" else 1 for letter in word)


def _spread(words: list[str], width: float) -> list[tuple[str, float]]:
    stretch, left, placed = width / sum(map(_width, words)), 0.0, []
    for word in words:
        placed.append((word, round(stretch * (left + _width(word) / 2), 1)))
        left += _width(word)
    return placed
