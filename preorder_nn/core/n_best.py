"""The best few orders of a line, with scores."""

import heapq
import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, fields
from operator import itemgetter
from typing import Any, Protocol, runtime_checkable

from preorder_nn.core.errors import PreorderError, PreorderWarning
from preorder_nn.core.protocols import Reorderer
from preorder_nn.core.reordering import Reordering
from preorder_nn.core.text.structure.layout import Layout, lay_out
from preorder_nn.core.text.structure.nesting import Group, GroupKind
from preorder_nn.core.text.words import Sentence, WordSplitter

__all__ = ["Group", "GroupKind", "Ranker", "ScoredOrder", "ScoredReordering", "WithNBest", "n_best_lists"]

ScoredOrder = tuple[float, Sequence[int]]


@runtime_checkable
class Ranker(Protocol):
    """What a reorderer adds in order to offer more than one order."""

    splitter: WordSplitter

    def rank_orders(
        self, sentences: list[list[str]], groups: list[list[Group]], n: int
    ) -> Sequence[Sequence[ScoredOrder]]:
        """For each sentence, its `n` best distinct orders that keep its groups, best first."""


@dataclass(slots=True, eq=False)
class ScoredReordering(Reordering):
    """One of a line's best orders. It equals a `Reordering` of the same words, order and edits.

    Args:
        score: Higher is better. Scores compare the orders of one line, and are no probabilities.
    """

    score: float = 0.0

    def __eq__(self, other: object) -> bool:
        return _contents(self) == _contents(other) if isinstance(other, Reordering) else NotImplemented

    def to_dict(self) -> dict[str, Any]:
        return {**Reordering.to_dict(self), "score": self.score}


def n_best_lists(reorderer: Reorderer, sentences: Iterable[Sentence], n: int) -> list[list[ScoredReordering]]:
    """For each line, its ordinary result and then its best other orders: `n` in all, or as many as exist.

    The ordinary result carries the line's highest score. Its faster search can miss the best order, which
    then comes second, with the same score.

    Args:
        reorderer: Any reorderer. One that is no `Ranker` gives its one order the score 0, and warns.
        sentences: Lines, each a string or a list of words.
        n: The greatest number of orders for a line.
    """
    _check_request(reorderer, n)
    if isinstance(sentences, str):
        raise PreorderError("n_best_lists() takes a list of sentences; for one, call reorderer.n_best()")
    return _lists(reorderer, list(sentences), n)


@dataclass(slots=True)
class _ReorderingWithList(Reordering):
    n_best: Sequence[ScoredReordering] = field(default=(), kw_only=True)

    def to_dict(self) -> dict[str, Any]:
        records = [one.to_dict() for one in self.n_best]
        for record in records:
            del record["words"]
        return {**Reordering.to_dict(self), "n_best": records}


class WithNBest:
    """A reorderer whose results also list the line's best orders, under the key `n_best` of `to_dict()`.

    Args:
        reorderer: The reorderer that finds the orders.
        n: The greatest number of orders for a line.
    """

    def __init__(self, reorderer: Reorderer, n: int) -> None:
        _check_request(reorderer, n)
        self.name = reorderer.name
        self._reorderer, self._n = reorderer, n

    @property
    def signature(self) -> str:
        return f"{self._reorderer.signature}|n-best:{self._n}"

    def __call__(self, sentence: Sentence) -> Reordering:
        return self.reorder([sentence])[0]

    def reorder(self, sentences: Iterable[Sentence]) -> list[Reordering]:
        lists = _lists(self._reorderer, list(sentences), self._n)
        return [_ReorderingWithList(**_contents(orders[0]), n_best=orders) for orders in lists]


def _check_request(reorderer: Reorderer, n: int) -> None:
    if isinstance(n, bool) or not hasattr(n, "__index__") or n < 1:
        raise PreorderError(f"the number of best orders must be a whole number from 1, not {n!r}")
    if isinstance(reorderer, Ranker):
        reorderer.rank_orders([], [], n)  # settings that cannot rank are refused before any work
    elif n > 1:
        message = (
            f"{reorderer.name} has only one order for a line, so each list holds one; students have more"
        )
        warnings.warn(message, PreorderWarning, stacklevel=3)


def _lists(reorderer: Reorderer, sentences: list[Sentence], n: int) -> list[list[ScoredReordering]]:
    results = reorderer.reorder(sentences)
    if not isinstance(reorderer, Ranker):
        return [[ScoredReordering(**_contents(result))] for result in results]
    return [
        [
            ScoredReordering(**{**_contents(result), "order": list(order)}, score=score)
            for order, score in _ranked(reorderer, lay_out(reorderer.splitter(sentence)), result.order, n)
        ]
        for sentence, result in zip(sentences, results, strict=True)
    ]


def _ranked(
    ranker: Ranker, layout: Layout, ordinary: list[int], n: int
) -> list[tuple[tuple[int, ...], float]]:
    pieces, groups = layout.plain_pieces(), layout.groups_by_piece()
    # Only in subword text can two orders that keep the groups still be written alike. Then look further.
    for depth in (n, 4 * n, 16 * n, 64 * n):
        best = _best_combinations(ranker.rank_orders(pieces, groups, depth), depth)
        scores = {tuple(ordinary): best[0][0]}
        for score, orders in best:
            scores.setdefault(tuple(layout.assemble(orders)), score)
        if len(scores) >= n or len(best) < depth:
            break
    return list(scores.items())[:n]


def _contents(result: Reordering) -> dict[str, Any]:
    return {one.name: getattr(result, one.name) for one in fields(Reordering)}


def _best_combinations(
    rankings: Sequence[Sequence[ScoredOrder]], n: int
) -> list[tuple[float, list[Sequence[int]]]]:
    """The `n` best ways to take one order from each ranking, by the sum of their scores.

    >>> _best_combinations([[(5, "ab"), (1, "ba")], [(2, "cd"), (0, "dc")]], 3)
    [(7.0, ['ab', 'cd']), (5.0, ['ab', 'dc']), (3.0, ['ba', 'cd'])]
    """
    best: list[tuple[float, list[Sequence[int]]]] = [(0.0, [])]
    for ranking in rankings:
        # Places i and j, counted from 1, are behind i * j - 1 other pairs of places.
        sums = (
            (total + score, orders, order)
            for place, (total, orders) in enumerate(best, 1)
            for score, order in ranking[: n // place]
        )
        top = heapq.nlargest(n, sums, key=itemgetter(0))
        best = [(total, [*orders, order]) for total, orders, order in top]
    return best
