"""Minimum error rate training (Och 2003): exact line searches for a score over pooled n-best lists.

It knows nothing of the decoder, so it tunes any system that gives n-best lists with their features.
"""

import time
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from preorder_nn.core.runtime.compiled import compiled
from preorder_nn.pipeline.statistics import bleu_of

_TRUSTED_SHARE = 0.2  # of a weight's range, in one round
_RESTARTS = 2
_MAX_PASSES = 4
_LEAST_GAIN = 0.005
_NEAR = 0.01  # of a weight's range; a line search ends in the middle of an interval, so just short of a bound

Metric = Callable[[np.ndarray], np.ndarray]  # from summed statistics, along the last axis, to a score


class Feature(NamedTuple):
    """A feature's name, its first weight, and the bounds of its weight."""

    name: str
    start: float
    low: float
    high: float


class Tuned(NamedTuple):
    """The weights that decoded best, their score by the pool's metric, and that of each round."""

    bleu: float
    weights: list[float]
    rounds: list[float]


class Candidate(NamedTuple):
    text: str
    features: tuple[float, ...]


class Pool:
    """The candidates that each dev sentence has had so far, with their statistics for `metric`."""

    def __init__(
        self, size: int, statistics: Callable[[int, str], Sequence[float]], metric: Metric = bleu_of
    ) -> None:
        self._statistics, self.metric = statistics, metric
        self._known: list[dict[str, Sequence[float]]] = [{} for _ in range(size)]
        self._candidates: list[dict[Candidate, None]] = [{} for _ in range(size)]

    def add(self, lists: Sequence[Sequence[Candidate]]) -> float:
        """Take one n-best list a sentence. Returns the score of their first entries."""
        for index, (known, candidates) in enumerate(zip(self._known, lists, strict=True)):
            for candidate in candidates:
                if candidate.text not in known:
                    known[candidate.text] = self._statistics(index, candidate.text)
                self._candidates[index][candidate] = None
        firsts = [known[candidates[0].text] for known, candidates in zip(self._known, lists, strict=True)]
        return float(self.metric(np.sum(firsts, axis=0)))

    def arrays(self) -> tuple[np.ndarray, np.ndarray]:
        """Features and statistics, [sentence, candidate, ...]. A short list repeats its first entry."""
        width = max(map(len, self._candidates))
        features, statistics = [], []
        for known, own in zip(self._known, self._candidates, strict=True):
            padded = np.pad(np.arange(len(own)), (0, width - len(own)))
            features.append(np.array([one.features for one in own], dtype=float)[padded])
            statistics.append(np.array([known[one.text] for one in own], dtype=float)[padded])
        return np.stack(features), np.stack(statistics)


def tune(
    decode: Callable[[list[float]], Sequence[Sequence[Candidate]]],
    pool: Pool,
    start: Sequence[float],
    bounds: Sequence[tuple[float, float]],
    rounds: int,
    random: np.random.Generator,
    deadline: float | None = None,
) -> Tuned:
    """Decode and optimise in turn, until the weights repeat or the rounds are over.

    Args:
        decode: Gives an n-best list for each dev sentence under the weights that it is given.
        pool: Collects the candidates. It may hold some already.
        start: The weights of the first round.
        bounds: The lowest and highest value of each weight. Equal ones fix it.
        rounds: The most times that the dev set is decoded.
        random: Draws the restarts and directions.
        deadline: A time of `time.monotonic`, after which no further round begins.
    """
    weights = list(start)
    tried: list[tuple[float, list[float]]] = []
    for _ in range(rounds):
        if tried:
            if deadline is not None and time.monotonic() > deadline:
                break
            weights = optimize(pool, max(tried)[1], bounds, random)
            if any(weights == earlier for _, earlier in tried):
                break
        tried.append((pool.add(decode(weights)), weights))
    # The pool only predicts, so the weights that are kept are those that decoded best.
    return Tuned(*max(tried), [bleu for bleu, _ in tried])


def find_stuck(features: Sequence[Feature], weights: Sequence[float]) -> dict[str, str]:
    """The weights that tuning was free to move, and left at their `start` or on a `bound`.

    >>> find_stuck([Feature("a", 1, 0, 2), Feature("b", 1, 0, 2), Feature("c", 1, 1, 1)], [1, 1.999, 1])
    {'a': 'start', 'b': 'bound'}
    """
    stuck = {}
    for (name, start, low, high), weight in zip(features, weights, strict=True):
        if low < high and weight == start:
            stuck[name] = "start"
        elif min(weight - low, high - weight) < _NEAR * (high - low):
            stuck[name] = "bound"
    return stuck


def line_search(
    scores: np.ndarray,
    slopes: np.ndarray,
    statistics: np.ndarray,
    low: float,
    high: float,
    metric: Metric = bleu_of,
) -> tuple[float, float]:
    """The step from `low` to `high` at which `scores + step * slopes` picks the best; and its score."""
    leaders = (scores + low * slopes).argmax(axis=1)
    found = np.array(_changes_of_leader(scores, slopes, leaders, float(high))).reshape(-1, 4)
    rows, previous, following = found[:, 1:].astype(int).T
    totals = statistics[np.arange(len(scores)), leaders].sum(axis=0)
    changes = np.vstack([totals, statistics[rows, following] - statistics[rows, previous]])
    starts = np.append(low, np.maximum(found[:, 0], low))
    order = starts.argsort(kind="stable")
    starts, bleus = starts[order], metric(changes[order].cumsum(axis=0))
    ends = np.append(starts[1:], high)
    best = np.where(ends - starts > 1e-7, bleus, -1).argmax()
    return float(starts[best] + ends[best]) / 2, float(bleus[best])


@compiled
def _changes_of_leader(
    scores: np.ndarray, slopes: np.ndarray, leaders: np.ndarray, high: float
) -> list[float]:
    """Walk along each sentence's upper envelope. Each change is four numbers: step, sentence, old, new."""
    changes = []
    for row in range(len(scores)):
        leader = leaders[row]
        while True:
            step, successor = high, -1
            for other in range(scores.shape[1]):
                rise = slopes[row, other] - slopes[row, leader]
                lag = scores[row, leader] - scores[row, other]
                if (rise > 1e-9) & (lag < step * rise):
                    step, successor = lag / rise, other
            if successor < 0:
                break
            for number in (step, float(row), float(leader), float(successor)):
                changes.append(number)
            leader = successor
    return changes


def optimize(
    pool: Pool, start: Sequence[float], bounds: Sequence[tuple[float, float]], random: np.random.Generator
) -> list[float]:
    """The best weights near `start` and within `bounds`, searched from `start` and from random points."""
    features, statistics = pool.arrays()
    lows, highs = np.array(bounds, dtype=float).T
    # Far from the weights that made them, n-best lists promise gains that decoding does not keep.
    trusted = _TRUSTED_SHARE * (highs - lows)
    lows, highs = np.maximum(lows, start - trusted), np.minimum(highs, start + trusted)
    axes = np.eye(len(start))[lows < highs]

    def climb(weights: np.ndarray) -> tuple[float, np.ndarray]:
        best = float(pool.metric(statistics[np.arange(len(features)), (features @ weights).argmax(1)].sum(0)))
        for _ in range(_MAX_PASSES):
            before = best
            for direction in (*axes, *(random.normal(size=axes.shape) * (highs - lows) * (lows < highs))):
                moving = direction != 0
                ends = np.sort(np.stack([lows - weights, highs - weights])[:, moving] / direction[moving], 0)
                line = features @ weights, features @ direction
                step, bleu = line_search(*line, statistics, ends[0].max(), ends[1].min(), pool.metric)
                if bleu > best:
                    weights, best = weights + step * direction, bleu
            if best - before < _LEAST_GAIN:
                break
        return best, weights

    points = np.vstack([start, random.uniform(lows, highs, (_RESTARTS, len(start)))])
    return max(map(climb, points), key=lambda result: result[0])[1].tolist()
