"""Mend an order so that pairs enclose their content and spans move as one."""

from collections.abc import Iterable, Sequence
from operator import itemgetter
from typing import Literal, NamedTuple

from preorder_nn.core.orders.permutations import invert
from preorder_nn.core.text.line import Span
from preorder_nn.core.text.structure.paired_marks import MarkPair

GroupKind = Literal["tags", "brackets", "frozen"]


class Group(NamedTuple):
    """Words `start` to `end - 1` of a sentence, which stay together in every order.

    The words between a pair of "tags" may change places freely, and a labelled span whose inside is reordered
    is of that kind too. So may those in "brackets", whose first and last word are the marks and stay
    outermost. A "frozen" group keeps its order.
    """

    start: int
    end: int
    kind: GroupKind


_STRICTEST_FIRST = {"frozen": 0, "brackets": 1, "tags": 2}
# A group's place in the proposed order, and its words: one index, or a list of such entries.
_Entry = tuple[float, "int | list[_Entry]"]


def gather(order: Sequence[int], length: int, pairs: Sequence[MarkPair], frozen: Sequence[Span]) -> list[int]:
    """Move each group, whole, to the median place of its parts. An order that is sound stays as it is.

    Words that `order` leaves out (paired tags) go around their content, or after the word before them.

    >>> gather([1, 2, 0, 3], 4, [MarkPair((1, 2), (3, 4))], [])  # "( b a )", proposed for "a ( b )"
    [1, 2, 3, 0]
    """
    places: list[float] = [-1] * length
    for place, index in enumerate(order):
        places[index] = place
    if len(order) < length:
        for index in range(1, length):
            if places[index] < 0:
                places[index] = places[index - 1]

    openers = {pair.opener[0] for pair in pairs}
    closers = {pair.closer[0] for pair in pairs}
    frozen_ends = dict(frozen)
    stack: list[list[_Entry]] = [[]]
    resume = 0
    for index in range(length):
        if index < resume:
            continue
        entry: _Entry = (places[index], index)
        if index in frozen_ends:
            resume = frozen_ends[index]
            parts: list[_Entry] = [(places[word], word) for word in range(index, resume)]
            entry = (_median(sorted(parts, key=itemgetter(0))), parts)
        if index in openers:
            stack.append([entry])
        elif index in closers:
            opener, *content = stack.pop()
            content.sort(key=itemgetter(0))
            stack[-1].append((_median(content or [opener]), [opener, *content, entry]))
        else:
            stack[-1].append(entry)
    return _flatten(sorted(stack[0], key=itemgetter(0)))


def nest(groups: Iterable[Group]) -> list[Group]:
    """Outermost first, and with none that cross: those become one frozen group, which keeps them all.

    >>> nest([Group(2, 5, "tags"), Group(0, 3, "tags")])
    [Group(start=0, end=5, kind='frozen')]
    """
    nested: list[Group] = []
    around: list[int] = []  # the places in `nested` of the groups that are open
    for group in sorted(groups, key=lambda one: (one.start, -one.end, _STRICTEST_FIRST[one.kind])):
        while around and nested[around[-1]].end <= group.start:
            around.pop()
        parent = nested[around[-1]] if around else None
        if parent and parent.end < group.end:
            while around and nested[around[-1]].end < group.end:
                crossed = around.pop()
            nested[crossed:] = [Group(nested[crossed].start, group.end, "frozen")]
            around.append(crossed)
        elif not parent or (parent.kind != "frozen" and parent[:2] != group[:2]):
            around.append(len(nested))
            nested.append(group)
    return nested


def keeps(order: list[int], groups: Iterable[Group]) -> bool:
    """Whether each group's words stand together, and those of a frozen group in their own order."""
    places = invert(order)
    for start, end, kind in groups:
        words = list(range(start, end))
        if kind == "frozen":
            first = places[start]
            if order[first : first + end - start] != words:
                return False
        else:
            first = min(places[start:end])
            if sorted(order[first : first + end - start]) != words:
                return False
    return True


def gather_groups(order: Sequence[int], groups: Iterable[Group]) -> list[int]:
    """As `gather`, for a full order and groups of any kind, which may nest and cross.

    >>> gather_groups([3, 0, 2, 1], [Group(1, 4, "tags")])
    [0, 3, 2, 1]
    """
    places = {index: place for place, index in enumerate(order)}
    waiting = nest(groups)[::-1]
    stack: list[tuple[Group, list[_Entry]]] = [(Group(0, len(order) + 1, "tags"), [])]
    for index in range(len(order)):
        while waiting and waiting[-1].start == index:
            stack.append((waiting.pop(), []))
        stack[-1][1].append((places[index], index))
        while stack[-1][0].end == index + 1:
            group, parts = stack.pop()
            proposed = sorted(parts, key=itemgetter(0))
            if group.kind == "brackets":
                parts[1:-1] = sorted(parts[1:-1], key=itemgetter(0))
            stack[-1][1].append((_median(proposed), proposed if group.kind == "tags" else parts))
    return _flatten(sorted(stack[0][1], key=itemgetter(0)))


def _median(entries: list[_Entry]) -> float:
    return entries[(len(entries) - 1) // 2][0]


def _flatten(entries: list[_Entry]) -> list[int]:
    order, pending = [], entries[::-1]
    while pending:
        _, content = pending.pop()
        if isinstance(content, int):
            order.append(content)
        else:
            pending += content[::-1]
    return order
