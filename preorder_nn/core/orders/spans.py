"""Check the spans that a caller wants whole, and mend a result that tore them."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from operator import index as whole_number
from typing import Literal

from preorder_nn.core.errors import PreorderError
from preorder_nn.core.reordering import Reordering
from preorder_nn.core.text.line import Span, merge_spans
from preorder_nn.core.text.structure.nesting import Group, GroupKind, gather_groups, keeps, nest

Inside = Literal["keep", "reorder"]
Spans = Iterable[Span]

_KINDS: dict[str, GroupKind] = {"keep": "frozen", "reorder": "tags"}


def group_kind(inside: Inside) -> GroupKind:
    if inside not in _KINDS:
        raise PreorderError(f"inside must be 'keep' or 'reorder', not {inside!r}")
    return _KINDS[inside]


def groups_of_each(
    spans: Iterable[Spans] | None, sentences: Sequence[Sequence[str]], inside: Inside
) -> Sequence[Sequence[Group]]:
    """Each sentence's spans as groups that do not cross. One that does not fit is an error."""
    kind = group_kind(inside)
    if spans is None:
        return [()] * len(sentences)
    spans = list(spans)
    if len(spans) != len(sentences):
        raise PreorderError(f"spans needs one list for each of {len(sentences)} sentences, not {len(spans)}")
    groups = []
    for number, (own, words) in enumerate(zip(spans, sentences, strict=True)):
        try:
            groups.append(
                nest(Group(*span, kind) for span in _checked(own, len(words)) if span[1] - span[0] > 1)
            )
        except PreorderError as error:
            raise PreorderError(f"sentence {number} ({' '.join(words)!r:.80}): {error}") from None
    return groups


def _checked(spans: Spans, length: int) -> list[Span]:
    try:
        ranges = [(whole_number(start), whole_number(end)) for start, end in spans]
    except (TypeError, ValueError):
        raise PreorderError(f"spans are a list of pairs (start, end), not {spans!r:.80}") from None
    for start, end in ranges:
        if not 0 <= start < end <= length:
            raise PreorderError(f"the span {(start, end)} is not a range within its {length} words")
    return ranges


def keep_whole(
    result: Reordering, spans: Sequence[Group], all_groups: Callable[[], Sequence[Group]] | None = None
) -> Reordering:
    """The result with its spans gathered, and no edit inside one.

    Args:
        result: It is not changed.
        spans: Groups that do not cross.
        all_groups: Gives the spans and all else that gathering must not tear, such as brackets.
    """
    if not keeps(list(result.order), spans):
        result = replace(result, order=gather_groups(result.order, all_groups() if all_groups else spans))
    if not result.markers and not result.dropped:
        return result
    place_of = result.positions.__getitem__
    last_of: dict[int, int] = {}
    for span in merge_spans([span[:2] for span in spans]):
        last_of |= dict.fromkeys(range(*span), max(range(*span), key=place_of))
    return replace(
        result,
        markers=[(last_of.get(index, index), marker) for index, marker in result.markers],
        dropped=[index for index in result.dropped if index not in last_of],
    )
