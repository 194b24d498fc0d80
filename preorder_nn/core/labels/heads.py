"""Renumber the heads of a dependency tree."""

from collections.abc import Sequence
from typing import Any

from preorder_nn.core.errors import PreorderError
from preorder_nn.core.reordering import invert


def renumber_heads(heads: Sequence[Any], order: Sequence[int], first: int = 1) -> list[Any]:
    """Each word's head, in the new order and by the new numbers. A number that is written as text stays text.

    Args:
        heads: One for each word. None and "_" stand for no head.
        order: The new order.
        first: The number of the first word. With 1, as in CoNLL-U, the root's head is 0. With 0, it is -1,
            or the root itself as in spaCy.

    >>> renumber_heads([2, 0, 2], [0, 2, 1])
    [3, 3, 0]
    """
    numbers = {index + first: place + first for index, place in enumerate(invert(order))}
    numbers[first - 1] = first - 1
    renumbered: list[Any] = []
    for index in order:
        head = heads[index]
        if head is None or head == "_":
            renumbered.append(head)
            continue
        number = int(head) if isinstance(head, str) and head.removeprefix("-").isdecimal() else head
        if type(number) is not int or number not in numbers:
            hint = "; if words count from 0, pass heads_from=0" if number == -1 else ""
            last = len(order) + first - 1
            raise PreorderError(f"the head {head!r:.20} is not a number from {first - 1} to {last}{hint}")
        if first == 1 and number == index + 1:
            raise PreorderError(f"word {number} is its own head; if words count from 0, pass heads_from=0")
        renumbered.append(str(numbers[number]) if isinstance(head, str) else numbers[number])
    if first == 1 and order and not any(head in (0, "0", None, "_") for head in heads):
        raise PreorderError("no word has the head 0; if words count from 0, pass heads_from=0")
    return renumbered


def count_roots(heads: Sequence[str], first: int) -> int:
    """How many trees these heads make, or 0 if they make none.

    >>> count_roots(["2", "0", "0"], 1), count_roots(["2", "1", "0"], 1), count_roots(["1", "1"], 0)
    (2, 0, 1)
    """
    places = {str(index + first): index for index in range(len(heads))}
    children: list[list[int]] = [[] for _ in heads]
    roots, unattached = [], []
    for index, head in enumerate(heads):
        if head == str(first - 1) or (first == 0 and places.get(head) == index):
            roots.append(index)
        elif head in places:
            children[places[head]].append(index)
        elif head == "_":
            unattached.append(index)
    reached = roots + unattached
    for index in reached:  # it grows as it goes
        reached += children[index]
    return len(roots) if len(reached) == len(heads) else 0
