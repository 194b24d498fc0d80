"""Cut a line into the pieces that a reorderer sees, and put its answers back together."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

from preorder_nn.core.orders.permutations import check_permutation, invert
from preorder_nn.core.text.line import Reading, Span, SplitLine, merge_spans
from preorder_nn.core.text.structure.nesting import Group, GroupKind, gather, nest
from preorder_nn.core.text.structure.paired_marks import MarkPair, find_pairs
from preorder_nn.core.text.structure.sentences import sentence_starts

MAX_PIECE_WORDS = 128

_CUT_AFTER = {".": 3, ";": 3, ":": 2, ",": 1}


@dataclass(slots=True)
class Layout:
    """`pieces` holds each piece's word indices. No word leaves its piece.

    A piece is a sentence, or a part of one that is over-long. Paired tags are in no piece: they are
    put back around their content. Nor are fixed words, which stay where they are. `spans` are the
    caller's, and `assemble` leaves it to the caller to mend them.
    """

    line: SplitLine
    pieces: list[Sequence[int]]
    pairs: list[MarkPair]
    frozen: Sequence[Span]
    spans: Sequence[Group] = field(default=(), kw_only=True)

    def plain_pieces(self) -> list[list[str]]:
        plain = self.line.plain
        return [plain if len(piece) == len(plain) else [plain[i] for i in piece] for piece in self.pieces]

    def assemble(self, orders: Sequence[Sequence[int]]) -> list[int]:
        """The line's order, from one order per piece."""
        if len(orders) == 1 and not self.frozen and not self.line.fixed and _encloses(orders[0], self.pairs):
            return list(orders[0])
        order: list[int] = []
        for piece, local in zip(self.pieces, orders, strict=True):
            check_permutation(local, len(piece))  # gathering would hide a lost word
            order += map(piece.__getitem__, local)
        if self.line.fixed:
            order = _with_fixed(order, self.line.fixed)
        if not self.pairs and not self.frozen:
            return order
        return gather(order, len(self.line.words), self.pairs, self.frozen)

    def line_groups(self) -> list[Group]:
        """All that stays together in the line, `spans` included."""
        pairs = self._paired_spans()
        marks = {edge for start, end in pairs for edge in (start, end - 1)}
        # Reordering the inside of a span that holds only one of two marks would move words past that mark.
        spans = [
            span._replace(kind="frozen")
            if marks & {span.start, span.end - 1} and span[:2] not in pairs
            else span
            for span in self.spans
        ]
        frozen = [Group(*span, "frozen") for span in self.frozen]
        return nest([*spans, *frozen, *(Group(*span, "brackets") for span in pairs)])

    def groups_by_piece(self) -> list[list[Group]]:
        """The line's groups, by each piece's own indices. Orders that keep them need no gathering."""
        is_bare = (
            len(self.pieces) == 1 and len(self.pieces[0]) == len(self.line.words) and not self.line.reading
        )
        if is_bare and not self.pairs and not self.frozen:
            return [list(self.spans)]
        # Pairs are found among the words that the reorderer sees, which in subword text are not as written.
        seen = getattr(self, "inner", self)
        spans = [group for group in self.line_groups() if group.kind != "brackets"] if self.spans else []
        by_piece = []
        frozen_in = _touching(seen.pieces, seen.frozen)
        pairs_in = _touching(seen.pieces, [(pair.opener[0], pair.closer[1]) for pair in seen.pairs])
        written_in = _touching(self.pieces, self.frozen if seen is not self else ())
        spans_in = _touching(self.pieces, [span[:2] for span in spans])
        for number, (written, piece) in enumerate(zip(self.pieces, seen.pieces, strict=True)):
            frozen = (seen.frozen[at] for at in frozen_in[number])
            groups = [_within(piece, start, end, "frozen") for start, end in frozen]
            for pair in (seen.pairs[at] for at in pairs_in[number]):
                is_whole = not pair.is_tag and piece[0] <= pair.opener[0] and pair.closer[0] <= piece[-1]
                groups.append(
                    _within(piece, pair.opener[0], pair.closer[1], "brackets" if is_whole else "tags")
                )
            groups = [group for group in groups if group.end - group.start > 1]
            for at in written_in[number]:
                new = _within(written, *self.frozen[at], "frozen")
                if new.end - new.start > 1:
                    groups += _uncrossed(new, groups)
            if spans:
                own = (_within(written, *spans[at]) for at in spans_in[number])
                groups = nest([*groups, *(group for group in own if group.end - group.start > 1)])
            by_piece.append(groups)
        return by_piece

    def _paired_spans(self) -> list[Span]:
        return [(pair.opener[0], pair.closer[1]) for pair in self.pairs]


@dataclass(slots=True)
class _ReadingLayout(Layout):
    """The reorderer sees `inner`, and each group of written words follows the word that it spells."""

    inner: Layout
    groups: list[tuple[Span, Span]]

    def plain_pieces(self) -> list[list[str]]:
        return self.inner.plain_pieces()

    def assemble(self, orders: Sequence[Sequence[int]]) -> list[int]:
        places, line = invert(self.inner.assemble(orders)), self.inner.line
        marks = {mark[0] for pair in self.inner.pairs for mark in pair.marks}
        marks.update(start for start, _ in line.fixed)

        def place(group: tuple[Span, Span]) -> int:
            # A group with a bracket in it goes where the bracket must.
            lead = max(range(*group[0]), key=lambda index: (index in marks, line.plain[index][0].isalnum()))
            return places[lead]

        groups = sorted(self.groups, key=place) if places else self.groups
        order = [index for _, written in groups for index in range(*written)]
        return gather(order, len(order), [], self.frozen) if self.line.frozen else order

    def _paired_spans(self) -> list[Span]:
        written = [span for words, span in self.groups for _ in range(*words)]
        return [(written[start][0], written[end - 1][1]) for start, end in self.inner._paired_spans()]


def _lay_out_reading(line: SplitLine, reading: Reading, spans: Sequence[Group]) -> Layout:
    written = [start for words, (start, _) in reading.groups for _ in range(*words)]
    starts = [start for _, (start, end) in reading.groups for _ in range(start, end)] if spans else []
    inner = lay_out(reading.line, [_within(written, starts[start], end, kind) for start, end, kind in spans])
    pieces: list[Sequence[int]] = [[written[index] for index in piece] for piece in inner.pieces]
    groups = [span for words, span in reading.groups if span[1] - span[0] > 1 or words[1] - words[0] > 1]
    frozen = merge_spans([*groups, *line.frozen])
    return _ReadingLayout(line, pieces, [], frozen, inner, reading.groups, spans=spans)


def lay_out(line: SplitLine, spans: Sequence[Group] = ()) -> Layout:
    if line.reading:
        return _lay_out_reading(line, line.reading, spans)
    length = len(line.words)
    pairs = find_pairs(line)
    starts = sentence_starts(line, pairs)
    if not starts and not line.fixed and length <= MAX_PIECE_WORDS and not any(pair.is_tag for pair in pairs):
        return Layout(line, [range(length)] if length else [], pairs, line.frozen, spans=spans)

    inside_frozen = {index for start, end in line.frozen for index in range(start + 1, end)}
    cuts = [0, *(start for start in starts if start not in inside_frozen), length]
    if line.fixed:
        cuts = sorted({*cuts, *(edge for span in line.fixed for edge in span)})
    cuts = _cut_long_pieces(line, cuts, pairs, spans)
    whole = [*line.frozen, *((start, end) for start, end, _ in spans if start < end)]
    cuts = _pin(cuts, pairs, whole)
    while spans and (more := _pin(cuts, pairs, whole)) != cuts:  # a new cut may fall inside another span
        cuts = more
    hidden = {index for pair in pairs if pair.is_tag for span in pair.marks for index in range(*span)}
    hidden.update(index for span in line.fixed for index in range(*span))
    pieces = [[index for index in range(start, end) if index not in hidden] for start, end in pairwise(cuts)]
    return Layout(line, [piece for piece in pieces if piece], pairs, line.frozen, spans=spans)


def lay_out_whole(line: SplitLine, spans: Sequence[Group] = ()) -> Layout:
    """One piece with every word, for a sentence that comes with its tree."""
    line = replace(line, fixed=(), reading=None)  # the tree says where each word belongs
    return Layout(line, [range(len(line.words))], find_pairs(line), line.frozen, spans=spans)


def _within(piece: Sequence[int], start: int, end: int, kind: GroupKind) -> Group:
    return Group(bisect_left(piece, start), bisect_left(piece, end), kind)


def _touching(pieces: list[Sequence[int]], spans: Sequence[Span]) -> list[Sequence[int]]:
    """For each piece, the places of the spans that may reach into it. So a long line's time is linear."""
    if len(pieces) == 1:
        return [range(len(spans))]
    firsts, lasts = [piece[0] for piece in pieces], [piece[-1] for piece in pieces]
    found: list[list[int]] = [[] for _ in pieces]
    for at, (start, end) in enumerate(spans):
        for number in range(bisect_left(lasts, start), bisect_left(firsts, end)):
            found[number].append(at)
    return list(found)


def _uncrossed(frozen: Group, groups: list[Group]) -> list[Group]:
    """A frozen group cut at the edges of those that it would cross, as the written word "(a" does."""
    edges = {
        edge for group in groups for edge in (group.start, group.end) if frozen.start < edge < frozen.end
    }
    crosses = any(
        (group.start in edges and group.end > frozen.end)
        or (group.end in edges and group.start < frozen.start)
        for group in groups
    )
    bounds = [frozen.start, *(sorted(edges) if crosses else ()), frozen.end]
    return [Group(start, end, "frozen") for start, end in pairwise(bounds)]


def _with_fixed(order: list[int], fixed: Sequence[Span]) -> list[int]:
    """No word has crossed a fixed one, so each goes before the first word that follows it in the source."""
    waiting = [index for span in fixed for index in range(*span)][::-1]
    result = []
    for index in order:
        while waiting and waiting[-1] < index:
            result.append(waiting.pop())
        result.append(index)
    return result + waiting[::-1]


def _encloses(order: Sequence[int], pairs: list[MarkPair]) -> bool:
    """A quick test that nothing needs gathering. It may say no wrongly, never yes."""
    for (start, _), (_, end), is_tag in pairs:
        if is_tag or len(order) > MAX_PIECE_WORDS or start not in order:
            return False
        place = order.index(start)
        placed = order[place : place + end - start]
        if (
            len(placed) != end - start
            or min(placed) != start
            or max(placed) != end - 1
            or placed[-1] != end - 1
        ):
            return False
    return True


def _pin(cuts: list[int], pairs: list[MarkPair], whole: Sequence[Span]) -> list[int]:
    """A mark whose partner is in another piece stays where it is, and so does a span that is cut."""
    pinned = [span for pair in pairs if _is_cut(pair.opener[0], pair.closer[1], cuts) for span in pair.marks]
    pinned += [span for span in whole if _is_cut(*span, cuts)]
    return sorted({*cuts, *(edge for span in pinned for edge in span)})


def _is_cut(start: int, end: int, cuts: list[int]) -> bool:
    return cuts[bisect_right(cuts, start)] < end


def _cut_long_pieces(
    line: SplitLine, cuts: list[int], pairs: list[MarkPair], spans: Sequence[Group]
) -> list[int]:
    """Cut at the strongest punctuation in a piece's second half, outside pairs and spans if possible."""
    short = [pair for pair in pairs if pair.closer[1] - pair.opener[0] < MAX_PIECE_WORDS]
    enclosed = {index for pair in short for index in range(pair.opener[0] + 1, pair.closer[1])}
    enclosed.update(index for start, end, _ in spans for index in range(start + 1, end))
    result = [0]
    for end in cuts[1:]:
        while end - result[-1] > MAX_PIECE_WORDS:
            window = range(result[-1] + MAX_PIECE_WORDS, result[-1] + MAX_PIECE_WORDS // 2, -1)
            result.append(
                max(window, key=lambda cut: (cut not in enclosed, _CUT_AFTER.get(line.plain[cut - 1], 0)))
            )
        result.append(end)
    return result
