"""Orders taken from the reference translation: training labels and upper bounds, never systems."""

from collections.abc import Sequence

from preorder_nn.alignment.links import Link, mean_targets
from preorder_nn.alignment.metrics import crossing_score


def oracle_order(links: Sequence[Link], length: int) -> list[int]:
    """Sort words by mean target position. An unaligned word goes with the next aligned one, or stays last.

    >>> oracle_order([(0, 0), (1, 2), (3, 1)], 5)  # John hit the ball .
    [0, 2, 3, 1, 4]
    """
    targets = mean_targets(links)
    keys, following = [0.0] * length, float("inf")
    for word in reversed(range(length)):
        keys[word] = following = targets.get(word, following)
    return sorted(range(length), key=keys.__getitem__)


def reselect(links: Sequence[Link], orders: Sequence[Sequence[int]]) -> int:
    """Which order has the lowest crossing score; the first wins a tie (Wu et al. 2011, section 3.3).

    >>> reselect([(0, 1), (1, 0)], [[0, 1], [1, 0]])
    1
    """
    return min(range(len(orders)), key=lambda choice: crossing_score(links, orders[choice]))
