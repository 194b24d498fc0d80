"""Invert and check an order."""

from collections.abc import Sequence

from preorder_nn.core.errors import PreorderError


def invert(permutation: Sequence[int]) -> list[int]:
    """Turn `order` into `positions`, or back."""
    inverse = [0] * len(permutation)
    for place, index in enumerate(permutation):
        inverse[index] = place
    return inverse


def check_permutation(order: Sequence[int], length: int) -> None:
    if sorted(order) != list(range(length)):
        raise PreorderError(f"not a permutation of {length} words: {list(order)!r:.200}")
