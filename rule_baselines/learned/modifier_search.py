"""Search for the best order of one head's modifiers: Quirk et al. (2005), sections 3 and 3.2.

A head-relative position counts outwards from the head: -1 is just before it, +1 just after. `scores[m]`
maps the positions from -reach to +reach to modifier m's log-probability; positions further out score as the
last one does. Modifiers are numbered in source order, which ties keep.
"""

from collections.abc import Mapping, Sequence
from math import exp

Scores = Sequence[Mapping[int, int]]
Placement = tuple[list[int], list[int]]  # the modifiers before the head and after it, left to right

# Scores are whole numbers of this many to one nat, so that a tie does not depend on the order of addition.
SCORE_SCALE = 1_000_000

_COUNTS_AROUND_EXPECTED = 8


def order_exhaustively(scores: Scores, reach: int) -> Placement:
    """The best of all (n + 1)! orders, by dynamic programming over the 2^n sets of modifiers."""
    everyone = (1 << len(scores)) - 1
    before, first = _best_for_each_set(scores, reach, -1)
    after, last = _best_for_each_set(scores, reach, 1)
    chosen = max(range(everyone + 1), key=lambda members: before[members] + after[everyone ^ members])
    return _from_outside_in(first, chosen), _from_outside_in(last, everyone ^ chosen)[::-1]


def _best_for_each_set(scores: Scores, reach: int, side: int) -> tuple[list[int], list[int]]:
    """For each set, as a bit mask: its best score on one side of the head, and its outermost member then."""
    best, outermost = [0], [0]
    candidates = [(modifier, 1 << modifier, score) for modifier, score in enumerate(scores)][::-side]
    for members in range(1, 1 << len(scores)):
        position = side * min(members.bit_count(), reach)
        top, winner = None, 0
        for modifier, bit, score in candidates:
            if members & bit:
                total = best[members ^ bit] + score[position]
                if top is None or total > top:
                    top, winner = total, modifier
        best.append(top or 0)
        outermost.append(winner)
    return best, outermost


def _from_outside_in(outermost: list[int], members: int) -> list[int]:
    order = []
    while members:
        order.append(outermost[members])
        members ^= 1 << order[-1]
    return order


def order_greedily(scores: Scores, reach: int) -> Placement:
    """For a fixed count of pre-modifiers, give each position in turn its most probable remaining modifier.

    The paper does not say which counts to try. We take the best of those near the expected count.
    """
    expected = round(sum(exp(one[-step] / SCORE_SCALE) for one in scores for step in range(1, reach + 1)))
    counts = [count for count in range(len(scores) + 1) if abs(count - expected) <= _COUNTS_AROUND_EXPECTED]
    return max((_fill(scores, reach, count) for count in counts), key=lambda filled: filled[0])[1]


def _fill(scores: Scores, reach: int, before: int) -> tuple[int, Placement]:
    remaining = list(range(len(scores)))
    total = 0
    sides = []
    for side, count in (-1, before), (1, len(scores) - before):
        outwards: list[int] = []
        for step in range(1, min(count, reach) + 1):
            position = side * step
            ranked = sorted((-scores[one][position], side * one, one) for one in remaining)
            taken = [one for *_, one in ranked[: 1 if step < reach else count - len(outwards)]]
            total += sum(scores[one][position] for one in taken)
            outwards += sorted(taken)[::side]
            remaining = [one for *_, one in ranked[len(taken) :]]
        sides.append(outwards[::side])
    return total, (sides[0], sides[1])
