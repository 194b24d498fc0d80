"""From the odds that siblings swap to whole orders, for many sentences and targets at once."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cache
from itertools import permutations

import numpy as np

from preorder_nn.core.orders.bracketing import best_bracketings
from rule_baselines.handwritten.mended_trees.punctuation import is_mark, restore_marks
from rule_baselines.learned.sibling_order.families import Families

_BATCH_CELLS = 1 << 16
_SMALL_FAMILY = 6


def arrange(sentences: Sequence[Families], logits: np.ndarray) -> list[np.ndarray]:
    """For each sentence, its orders [targets, words]. `logits` is [all their pairs, targets]."""
    sizes = np.array([len(words) for one in sentences for words in one.words], np.float32)
    by_size: dict[int, list[tuple[int, int]]] = defaultdict(list)
    member = pair = 0
    for members in (members for one in sentences for members in one.ranges):
        by_size[len(members)].append((member, pair))
        member, pair = member + len(members), pair + len(members) * (len(members) - 1) // 2
    # How many words of its family come before each member.
    offsets = np.empty((member, logits.shape[1]), np.float32)
    for size, starts in by_size.items():
        step = max(1, _BATCH_CELLS // (size * size * logits.shape[1]))
        for first in range(0, len(starts), step):
            first_members, first_pairs = np.array(starts[first : first + step]).T
            own = first_members[:, None] + np.arange(size)
            pairs = first_pairs[:, None] + np.arange(size * (size - 1) // 2)
            offsets[own] = _offsets(sizes[own], logits[pairs])
    ends = np.cumsum([len(one.words) for one in sentences], dtype=int)
    return [_orders(one, own) for one, own in zip(sentences, np.split(offsets, ends), strict=False)]


def _offsets(sizes: np.ndarray, logits: np.ndarray) -> np.ndarray:
    """[families, members, targets], from sizes [families, members] and logits [families, pairs, targets]."""
    (families, members), targets = sizes.shape, logits.shape[-1]
    first, second = np.triu_indices(members, 1)
    gains = np.tanh(logits / 2) * (sizes[:, first] * sizes[:, second])[..., None] ** 0.25
    orders = _best_orders(gains.transpose(0, 2, 1).reshape(families * targets, -1), members)
    placed = np.take_along_axis(sizes.repeat(targets, axis=0), orders, axis=1)
    offsets = np.empty_like(placed)
    np.put_along_axis(offsets, orders, placed.cumsum(1) - placed, axis=1)
    return offsets.reshape(families, targets, members).transpose(0, 2, 1)


def _best_orders(gains: np.ndarray, members: int) -> np.ndarray:
    """A small family may take any order, as "What did you buy" needs; a large one, any bracketing."""
    if members <= _SMALL_FAMILY:
        orders, swapped = _all_orders(members)
        return orders[(gains @ swapped).argmax(axis=1)]
    swap = np.zeros((len(gains), members, members), np.float32)
    swap[(slice(None), *np.triu_indices(members, 1))] = gains
    return best_bracketings(swap, np.zeros((len(swap), members + 1, members), np.float32))


@cache
def _all_orders(members: int) -> tuple[np.ndarray, np.ndarray]:
    """[orders, members] with source order first, and which pairs each swaps: [pairs, orders]."""
    orders = np.array(list(permutations(range(members))))
    places, (first, second) = orders.argsort(axis=1).T, np.triu_indices(members, 1)
    return orders, (places[first] > places[second]).astype(np.float32)


def _orders(families: Families, offsets: np.ndarray) -> np.ndarray:
    tree, length = families.tree, len(families.tree.words)
    holds = families.membership()
    words = [word for word in range(length) if not is_mark(tree, word)]
    unmoved = list(range(length))
    if not words:
        return np.array([unmoved] * offsets.shape[1], np.int32)
    # The words of an idiom tie, and so keep their order.
    orders = np.array(words)[(offsets.T @ holds[:, words]).argsort(axis=1, kind="stable")]
    with_marks = {tuple(words): unmoved}
    first, last = words[0], words[-1] + 1
    rows = []
    for order in map(tuple, orders.tolist()):
        if order not in with_marks:
            is_bare = len(words) == last - first and length - len(words) < 2
            with_marks[order] = (
                [*unmoved[:first], *order, *unmoved[last:]] if is_bare else restore_marks(tree, order)
            )
        rows.append(with_marks[order])
    return np.array(rows, np.int32)
