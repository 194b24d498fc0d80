"""How near an order is to the target's, by word alignments.

A source word's rank is the mean of its target positions. Unaligned words are left out, and so are
sentences with fewer than two aligned words.
"""

from bisect import bisect_right, insort
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from preorder_nn.alignment.links import Link, mean_targets
from preorder_nn.core.errors import PreorderError
from preorder_nn.core.reordering import invert

_ISOZAKI_THRESHOLD = 0.8


class SentenceScores(NamedTuple):
    tau: float  # 100 - discordant pairs in %; 50 is chance
    frs: float  # fuzzy reordering score: 100 - breaks in %; both ends count, equal ranks are no break
    exact: float  # 100 if no pair is discordant
    crossing: float  # pairs of links that cross (Genzel 2010)
    isozaki_tau: float  # tau on the scale from -1 to 1 (Isozaki et al. 2010)
    isozaki_share: float  # 1 if that is 0.8 or more (Wu et al. 2011, Table 9)


def score_sentence(links: Sequence[Link], order: Sequence[int]) -> SentenceScores | None:
    """
    >>> score_sentence([(0, 0), (1, 2), (2, 1)], [0, 2, 1])[:4]
    (100.0, 100.0, 100.0, 0)
    """
    targets = mean_targets(links)
    if len(targets) < 2:
        return None
    dense = {position: rank for rank, position in enumerate(sorted(set(targets.values())))}
    ranks = [dense[targets[word]] for word in order if word in targets]
    pairs = len(ranks) * (len(ranks) - 1) // 2
    discordant = count_inversions(ranks)
    breaks = sum(right - left not in (0, 1) for left, right in pairwise([-1, *ranks, len(dense)]))
    isozaki = (pairs - 2 * discordant) / pairs
    return SentenceScores(
        tau=100 * (1 - discordant / pairs),
        frs=100 * (1 - breaks / (len(ranks) + 1)),
        exact=100.0 * (discordant == 0),
        crossing=crossing_score(links, order),
        isozaki_tau=isozaki,
        isozaki_share=float(isozaki >= _ISOZAKI_THRESHOLD),
    )


def crossing_score(links: Iterable[Link], order: Sequence[int]) -> int:
    positions = invert(order)
    return count_inversions(target for _, target in sorted((positions[i], j) for i, j in links))


def count_inversions(values: Iterable[int]) -> int:
    seen: list[int] = []
    inversions = 0
    for value in values:
        inversions += len(seen) - bisect_right(seen, value)
        insort(seen, value)
    return inversions


def links_of_order(order: Sequence[int]) -> list[Link]:
    """An order as links, so that another order can be scored against it."""
    return [(word, place) for place, word in enumerate(order)]


def alignment_error_rate(
    links: Iterable[Iterable[Link]], sure: Iterable[Iterable[Link]], possible: Iterable[Iterable[Link]]
) -> float:
    """Och and Ney's AER in percent, over all sentences. `possible` includes the sure links.

    >>> alignment_error_rate([[(0, 0), (1, 1)]], [[(0, 0), (2, 2)]], [[(0, 0), (1, 1), (2, 2)]])
    25.0
    """
    right = total = 0
    for found, needed, allowed in zip(map(set, links), map(set, sure), map(set, possible), strict=True):
        right += len(found & needed) + len(found & allowed)
        total += len(found) + len(needed)
    return 100 * (1 - right / total)


def summarize(scores: Iterable[SentenceScores | None], resamples: int = 0, seed: int = 1) -> dict[str, Any]:
    """Sentence means and counts; with `resamples`, also 95% bootstrap `intervals`."""
    import numpy as np

    from preorder_nn.alignment.bootstrap import each_resample, interval

    rows = list(scores)
    table = np.array([row for row in rows if row is not None])
    if not len(table):
        raise PreorderError("there is nothing to score: no sentence has two aligned words")
    summary: dict[str, Any] = dict(zip(SentenceScores._fields, table.mean(axis=0).tolist(), strict=True))
    summary |= {"sentences": len(table), "skipped": len(rows) - len(table)}
    if resamples:
        means = np.array([counts @ table for counts in each_resample(len(table), resamples, seed)]) / len(
            table
        )
        bounds = [list(interval(column)) for column in means.T]
        summary["intervals"] = dict(zip(SentenceScores._fields, bounds, strict=True))
    return summary
