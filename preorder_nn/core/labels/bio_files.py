"""CoNLL's columns: a word and its tags on each line, and a blank line after each sentence."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice, pairwise

from preorder_nn.core.errors import InputError, PreorderError
from preorder_nn.core.io.files import StrPath, read_lines
from preorder_nn.core.labels.bio_columns import LANGUAGE_PREFIX, Columns, Row, find_columns, numbered_starts
from preorder_nn.core.labels.heads import renumber_heads
from preorder_nn.core.labels.tags import DOCUMENT_START, Tagging, continues_span, is_tag, read_tags
from preorder_nn.core.text.line import Span
from preorder_nn.core.text.structure.layout import MAX_PIECE_WORDS
from preorder_nn.core.text.structure.sentences import STOPS

NumberedLines = list[tuple[int, str]]

_SAMPLE_SENTENCES = 2000
_CLOSERS = frozenset([")", "]", "”", "’", "''", "»", "」"])
_TABS, _SPACES = re.compile(r"( *\t *| +$)"), re.compile(r"( +)")


@dataclass(slots=True)
class BioBlock:
    """The lines of one sentence, with its comments and the blank line after it. It may have no words."""

    lines: list[str]
    places: list[int]  # of the words' rows in `lines`
    words: list[str]
    taggings: dict[int, Tagging]
    columns: Columns

    @property
    def spans(self) -> list[Span]:
        return [span[:2] for tagging in self.taggings.values() for span in tagging.spans]

    @property
    def frozen(self) -> list[Span]:
        return [span for tagging in self.taggings.values() for span in tagging.layered]

    @property
    def tags(self) -> list[str]:
        """Those of the last column that holds tags."""
        return list(self.taggings[max(self.taggings)].tags)

    def filled(self, order: Sequence[int]) -> str:
        """The lines with the rows in a new order. Every other line, and all white space, stays."""
        new = {column: tagging.reordered(order) for column, tagging in self.taggings.items()}
        if self.columns.staying or self.columns.heads:
            rows = [_cells(self.lines[place]) for place in self.places]
            for column in self.columns.staying:
                new[column] = [row[column] for row in rows]
            for column, first in self.columns.heads:
                new[column] = renumber_heads([row[column] for row in rows], order, first)
        lines = self.lines.copy()
        for row, (place, index) in enumerate(zip(self.places, order, strict=True)):
            indent, parts = _parts(self.lines[self.places[index]])
            for column, values in new.items():
                parts[2 * column] = values[row]
            lines[place] = indent + "".join(parts)
        return "\n".join(lines)


def read_bio(path: StrPath, encoding: str | None = None, column: int | None = None) -> Iterator[BioBlock]:
    """Stream a file's sentences. The first ones show which columns hold tags, and in which scheme.

    Args:
        path: A file whose columns are parted by tabs, or else by spaces.
        encoding: By default UTF-8.
        column: The column of the words, from 1. By default the first that holds no tags or ids.
    """
    blocks = paragraphs(read_lines(path, encoding))
    sample = list(islice(blocks, _SAMPLE_SENTENCES))
    rows = [[_cells(line) for _, line in block if _is_row(line) and line[0] != "#"] for block in sample]
    columns = find_columns(path, list(filter(None, rows)), column)
    return chain.from_iterable(_sentences(path, lines, columns) for lines in chain(sample, blocks))


def paragraphs(lines: Iterable[str]) -> Iterator[NumberedLines]:
    """The lines up to and with each blank one, numbered from 1."""
    block = []
    for number, line in enumerate(lines, 1):
        block.append((number, line))
        if not line.strip():
            yield block
            block = []
    if block:
        yield block


def _parts(line: str) -> tuple[str, list[str]]:
    """The indent, and the cells with the white space between them."""
    row = line.lstrip(" ")
    return line[: len(line) - len(row)], (_TABS if "\t" in row.rstrip() else _SPACES).split(row)


def _cells(line: str) -> list[str]:
    return _parts(line.rstrip(" \t"))[1][::2]


def _is_row(line: str) -> bool:
    return bool(line.strip()) and not line.startswith(DOCUMENT_START)


def _is_word_row(line: str, cells: Row, columns: Columns) -> bool:
    """A line that starts with "#" is a comment, unless it has a word's tags."""
    return line[0] != "#" or not (columns.word or len(cells) != columns.width or _fault(cells, columns))


def _sentences(path: StrPath, lines: NumberedLines, columns: Columns) -> Iterator[BioBlock]:
    """Those of one paragraph. There are several only where blank lines are missing."""
    places: list[int] = []
    rows: list[Row] = []
    for place, (number, line) in enumerate(lines):
        if _is_row(line) and _is_word_row(line, cells := _cells(line), columns):
            if fault := _fault(cells, columns):
                raise InputError(path, number, fault)
            places.append(place)
            rows.append(cells)
    starts = numbered_starts(rows, columns)
    if len(rows) > MAX_PIECE_WORDS and not starts and not columns.heads:
        starts = list(_starts_after_stops(rows, columns))
    line_cuts = [0, *(places[start - 1] + 1 for start in starts), len(lines)]
    for (start, end), (top, bottom) in zip(
        pairwise([0, *starts, len(rows)]), pairwise(line_cuts), strict=True
    ):
        own_places = [place - top for place in places[start:end]]
        yield _block(path, lines[top:bottom], own_places, rows[start:end], columns)


def _starts_after_stops(rows: list[Row], columns: Columns) -> Iterator[int]:
    """No sentence is this long, so a stop outside any span ends one, with the marks that close after it."""
    has_ended = is_quoted = False
    for index, (row, word) in enumerate(zip(rows, _words(rows, columns), strict=True)):
        closes = word in _CLOSERS or (word == '"' and is_quoted)
        if has_ended and not closes and word not in STOPS:
            has_ended = False
            if not any(continues_span(rows[index - 1][at], row[at]) for at in columns.schemes):
                yield index
        has_ended |= word in STOPS
        is_quoted ^= word == '"'


def _words(rows: list[Row], columns: Columns) -> list[str]:
    words = [row[columns.word] for row in rows]
    if not columns.has_language_prefix:
        return words
    return [word[prefix.end() :] if (prefix := LANGUAGE_PREFIX.match(word)) else word for word in words]


def _block(
    path: StrPath, lines: NumberedLines, places: list[int], rows: list[Row], columns: Columns
) -> BioBlock:
    if columns.counter is not None and rows:
        numbers = [row[columns.counter] for row in rows]
        first = int(numbers[0]) if numbers[0].isdecimal() else columns.first_number or 0
        for expected, (place, found) in enumerate(zip(places, numbers, strict=True), first):
            if found != str(expected):
                cause = f"expected word number {expected}, found {found!r:.20}"
                raise InputError(path, lines[place][0], cause)
    try:
        taggings = {at: read_tags([row[at] for row in rows], one) for at, one in columns.schemes.items()}
        for at, first in columns.heads:
            renumber_heads([row[at] for row in rows], range(len(rows)), first)
    except PreorderError as error:
        cause = str(error).partition("; if words count")[0]  # that advice is for `Preorder`
        raise InputError(path, lines[places[0]][0], f"in this sentence, {cause}") from None
    return BioBlock([line for _, line in lines], places, _words(rows, columns), taggings, columns)


def _fault(cells: list[str], columns: Columns) -> str | None:
    if len(cells) <= max(columns.word, *columns.schemes, *dict(columns.heads)):
        return f"expected {columns.width} columns, found {len(cells)}"
    for at in columns.schemes:
        if not is_tag(cells[at]):
            return f"{cells[at]!r:.40} in column {at + 1} is no tag of a span, such as O, B-ORG or I-ORG"
    return None
