"""A student's decoders against brute force, among the orders that keep groups together."""

from functools import cache
from itertools import combinations, permutations

import numpy as np
import pytest

from preorder_nn.core.text.structure.nesting import Group, gather_groups
from preorder_nn.student.network.decoders import best_bracketings, decode_brackets, decode_pointer

WORDS = 6
GROUPS = [
    [],
    [Group(1, 4, "frozen")],
    [Group(2, 5, "tags")],
    [Group(0, 2, "tags"), Group(2, 4, "frozen"), Group(4, 6, "tags")],
    [Group(0, 5, "tags"), Group(1, 3, "frozen")],
    [Group(0, 5, "brackets"), Group(2, 4, "tags")],
    [Group(1, 6, "brackets"), Group(4, 6, "frozen")],
    [Group(0, 6, "frozen")],
    [Group(0, 6, "brackets"), Group(0, 3, "tags"), Group(3, 6, "tags")],
]


def keeps(order, group):
    words = list(range(group.start, group.end))
    place = min(map(order.index, words))
    placed = list(order[place : place + len(words)])
    ends_hold = group.kind == "tags" or (placed[0], placed[-1]) == (words[0], words[-1])
    return placed == words if group.kind == "frozen" else sorted(placed) == words and ends_hold


@cache
def allowed(number):
    return [one for one in permutations(range(WORDS)) if all(keeps(one, group) for group in GROUPS[number])]


def is_bracketable(order):
    return not any(c < a < d < b or b < d < a < c for a, b, c, d in combinations(order, 4))


def scores(seed):
    return np.random.default_rng(seed).normal(0, 2, (2, len(GROUPS), WORDS + 1, WORDS + 1)).astype(np.float32)


def step_scores(successor, keep):
    """The log-probability of each next word, given those that are placed."""
    precedes = -np.logaddexp(0, np.tril(keep.T, -1) - np.triu(keep, 1))[1:, 1:]

    @cache
    def step(last, rest):
        logits = {
            j: successor[last + 1, j + 1] + 0.7 * sum(precedes[j, k] for k in rest if k != j) for j in rest
        }
        total = np.logaddexp.reduce(list(logits.values()))
        return {word: logit - total for word, logit in logits.items()}

    return lambda order, place: step(order[place - 1] if place else -1, frozenset(order[place:]))[
        order[place]
    ]


@pytest.mark.parametrize("seed", range(3))
def test_cky_finds_the_best_bracketing_that_keeps_the_groups(seed):
    swap = np.ascontiguousarray(scores(seed)[0][:, 1:, 1:])
    found = best_bracketings(swap, np.zeros((len(swap), WORDS + 1, WORDS), np.float32), GROUPS)
    for number, (gains, order) in enumerate(zip(swap.tolist(), found.tolist(), strict=True)):
        orders = filter(is_bracketable, allowed(number))
        assert tuple(order) == max(
            orders, key=lambda one: sum(gains[j][i] for i, j in combinations(one, 2) if j < i)
        )


@pytest.mark.parametrize("seed", range(20))
def test_cohesion_cannot_tear_a_group(seed):
    for number, order in enumerate(decode_brackets(*scores(seed), 5.0, GROUPS).tolist()):
        assert tuple(order) in allowed(number)


def test_a_full_beam_finds_the_most_likely_order_that_keeps_the_groups():
    successor, keep = scores(0)
    for number, order in enumerate(decode_pointer(successor, keep, 0.7, 720, GROUPS).tolist()):
        step = step_scores(successor[number], keep[number])
        assert tuple(order) == max(allowed(number), key=lambda one: sum(step(one, at) for at in range(WORDS)))


@pytest.mark.parametrize("seed", range(3))
def test_greedy_takes_the_best_word_that_can_still_keep_the_groups(seed):
    successor, keep = scores(seed)
    for number, order in enumerate(map(tuple, decode_pointer(successor, keep, 0.7, 1, GROUPS).tolist())):
        step = step_scores(successor[number], keep[number])
        for place in range(WORDS):
            rivals = [one for one in allowed(number) if one[:place] == order[:place]]
            assert order[place] == max(rivals, key=lambda one: step(one, place))[place]


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_broken_scores_and_crossing_groups_still_give_a_permutation():
    both = scores(0)
    both[:, ::2] = np.nan
    crossing = [[Group(0, 4, "brackets"), Group(2, 6, "frozen"), Group(1, 5, "brackets")]] * len(GROUPS)
    for orders in (decode_pointer(*both, 1, 3, crossing), decode_brackets(*both, 0.2, crossing)):
        assert (np.sort(orders) == np.arange(WORDS)).all()


@pytest.mark.parametrize("number", range(len(GROUPS) - 1))  # a layout freezes spans like the last ones
def test_gathering_reaches_the_same_orders_and_leaves_them_alone(number):
    gathered = {order: tuple(gather_groups(order, GROUPS[number])) for order in permutations(range(WORDS))}
    assert set(gathered.values()) == set(allowed(number))
    assert all(gathered[order] == order for order in allowed(number))
