"""Corpora whose fields stand between tabs, commas or the like, or between triple bars."""

import re
from collections.abc import Iterator, Sequence
from itertools import chain, islice

from preorder_nn.core.errors import InputError, PreorderError
from preorder_nn.core.io.corpora.cells import (
    ONE_COLUMN,
    SAMPLE_LINES,
    TAB,
    TOP_ROWS,
    Row,
    declared_separator,
    is_punctuation,
    separator_of_header,
    separator_of_rows,
    split_rows,
)
from preorder_nn.core.io.corpora.formats import SEPARATOR_OF, Column, CorpusFormat, column_number
from preorder_nn.core.io.corpora.headers import header_row, names_all, place_of, refuse_unmarked_header
from preorder_nn.core.io.corpora.records import BARS, CellSpelling, Record, enclose, without_guard
from preorder_nn.core.io.files import StrPath, read_lines, read_table_lines

# A row, and the places of its chosen cells: None in a header or a title, and none in a blank row.
_Placed = tuple[Row, list[int] | None]

_TRIPLE_BARS = "|||"
_ID = re.compile(r"[!-~]*\d[!-~]*")


def table_fields(
    path: StrPath, name: str, columns: Sequence[Column | None], corpus_format: CorpusFormat
) -> Iterator[tuple[str, ...]]:
    """The chosen columns of each row but the header and the titles. A blank row gives empty ones."""
    _, rows = _open_table(path, name, columns, corpus_format)
    for row, places in rows:
        if places:
            yield tuple(_text_of(row, place) for place in places)
        elif places is not None:
            yield ("",) * len(columns)


def _text_of(row: Row, place: int) -> str:
    cell = row.cells[place]
    is_padded = row.written[place].startswith(" ")
    return (cell.strip(" ") if is_padded else without_guard(cell)).replace("\n", " ")


def table_records(path: StrPath, name: str, corpus_format: CorpusFormat, written_as: str) -> Iterator[Record]:
    """The rows, for writing in the format `written_as`."""
    separator, rows = _open_table(path, name, [corpus_format.column], corpus_format)
    if written_as != name or separator == ONE_COLUMN:
        separator = SEPARATOR_OF[written_as]
    for row, places in rows:
        if written_as != name:
            if row.number == 1 and declared_separator(row.cells[0]):
                continue
            row = row._replace(written=[_copied(cell, separator) for cell in row.cells])
        if not places:
            yield Record(separator.join(row.written), "", "", "header" if places is None else "blank")
            continue
        [place] = places
        text, written = row.cells[place], row.written[place]
        before = separator.join([*row.written[:place], ""])
        after = separator.join(["", *row.written[place + 1 :]])
        padding = written[: len(written) - len(written.lstrip())]
        if separator == _TRIPLE_BARS:
            yield Record(before + padding, text, written[len(padding) + len(text) :] + after, "bars")
            continue
        is_text = corpus_format.quoting == "none" and written_as == name
        spelling = "plain" if is_text else _spelling(row, place, separator)
        # Other tools take a quotation mark for text if a space is before it.
        if separator != TAB and not is_text and (spelling == "quoted" or '"' not in text):
            before += padding
        yield Record(before, without_guard(text), after, spelling, separator)


def _spelling(row: Row, place: int, separator: str) -> CellSpelling:
    is_enclosed = [len(raw.lstrip(" ")) > len(cell) for cell, raw in zip(row.cells, row.written, strict=True)]
    if not is_enclosed[place]:
        return "plain" if separator == TAB else "cell"
    # Tabs and line breaks become spaces, which may leave no reason for the marks.
    return "cell" if re.search("[\t\n]", row.cells[place]) and not all(is_enclosed) else "quoted"


def _copied(cell: str, separator: str) -> str:
    return enclose(cell) if re.search(f'["\r\n{separator}]', cell) else cell


def _open_table(
    path: StrPath, name: str, columns: Sequence[Column | None], corpus_format: CorpusFormat
) -> tuple[str, Iterator[_Placed]]:
    if name == "fast-align":
        rows = _split_at_bars(read_lines(path, corpus_format.encoding), path)
        return _TRIPLE_BARS, _placed(rows, path, name, columns, corpus_format)
    lines = read_table_lines(path, corpus_format.encoding)
    sample = list(islice(lines, SAMPLE_LINES))
    numbered = enumerate(chain(sample, lines), start=1)
    declaration: list[_Placed] = []
    if separator := sample and declared_separator(sample[0]):
        declaration.append((Row(next(numbered)[0], sample[:1], sample[:1]), None))
    else:
        separator = _separator(sample, path, name, columns)
    rows = split_rows(numbered, path, separator, corpus_format.quoting)
    return separator, chain(declaration, _placed(rows, path, name, columns, corpus_format))


def _separator(sample: list[str], path: StrPath, name: str, columns: Sequence[Column | None]) -> str:
    whole_line = TAB if name == "tsv" else ONE_COLUMN
    if named := [column for column in columns if column is not None and column_number(column) is None]:
        found = separator_of_header(sample, lambda cells: names_all(cells, named))
        if found:
            return whole_line if found == ONE_COLUMN else found
    if name == "tsv" and any(TAB in line.strip() for line in sample):
        return TAB
    if (separator := separator_of_rows(sample, path)) is None:
        return whole_line
    if is_punctuation(separator, [line for line in sample if line.strip()]) and columns == [None]:
        if name == "tsv":
            return TAB
        cause = f"{separator!r} could separate cells, or be part of the sentences"
        raise InputError(path, 1, f"{cause}; pass --column, or --input-format text")
    return separator


def _placed(
    rows: Iterator[Row],
    path: StrPath,
    name: str,
    columns: Sequence[Column | None],
    corpus_format: CorpusFormat,
) -> Iterator[_Placed]:
    numbered = [place if column is None else column for place, column in enumerate(columns, start=1)]
    has_header = _has_header(numbered, corpus_format)
    top = _top_rows(rows)
    if not (filled := list(filter(_is_filled, top))):
        yield from ((row, None if has_header else []) for row in top)
        return
    first = header_row(filled, numbered, path) if has_header else filled[0]
    places = [place_of(column, first, path) for column in numbered]
    if len(set(places)) < len(places):
        raise InputError(path, None, "the source and the target are the same column; see --target-column")
    if not has_header and corpus_format.header is None:
        refuse_unmarked_header(filled, places, path)
    start = first.number + 1 if has_header else 0
    if columns[0] is None and name != "fast-align":
        _refuse_unclear_column([row for row in filled if row.number >= start], path, corpus_format)
    width, needed = len(first.cells), max(places) + 1
    for row in chain(top, rows):
        if row.number < start:
            yield row, None
        elif len(row.cells) == width >= needed and width > 1:
            yield row, places
        elif not _is_filled(row):
            yield row, []
        else:
            _refuse_ragged(row, first, needed, path)
            yield row, places


def _top_rows(rows: Iterator[Row]) -> list[Row]:
    top, filled = [], 0
    while filled < TOP_ROWS and (row := next(rows, None)):
        top.append(row)
        filled += _is_filled(row)
    return top


def _is_filled(row: Row) -> bool:
    return _used_width(row) > 0


def _used_width(row: Row) -> int:
    """Spreadsheets add and drop empty cells at the end of a row."""
    return max((count for count, cell in enumerate(row.cells, start=1) if cell.strip()), default=0)


def _refuse_ragged(row: Row, first: Row, needed: int, path: StrPath) -> None:
    if len(row.cells) < needed:
        raise InputError(path, row.number, f"there is no column {needed}: the row has {len(row.cells)}")
    if len(row.cells) < _used_width(first) or _used_width(row) > len(first.cells):
        cause = f"the row has {len(row.cells)} columns, but line {first.number} has {len(first.cells)}"
        cure = (
            "give every row the same columns, and put quotation marks around a cell that holds the separator"
        )
        raise InputError(path, row.number, f"{cause}; {cure}")


def _refuse_unclear_column(rows: list[Row], path: StrPath, corpus_format: CorpusFormat) -> None:
    """The first column is the source by default, but not where that is a guess."""
    if not rows or (width := _used_width(rows[0])) < 2:
        return
    if all(_ID.fullmatch(row.cells[0].strip()) for row in rows):
        cause = "column 1 holds numbers or ids"
    elif width > 2 and not corpus_format.input_format:
        cause = f"the table has {width} columns"
    else:
        return
    raise InputError(path, rows[0].number, f"{cause}; name the one that holds the source with --column")


def _split_at_bars(lines: Iterator[str], path: StrPath) -> Iterator[Row]:
    for number, line in enumerate(lines, start=1):
        written = line.split(_TRIPLE_BARS)
        if len(written) > 2 and BARS.search(line):  # fast_align takes bars inside a word as text
            written = BARS.split(line)
        if len(written) == 1 and line.strip():
            raise InputError(path, number, "expected `source ||| target`, but the line has no |||")
        yield Row(number, [cell.strip() for cell in written], written)


def _has_header(columns: Sequence[Column], corpus_format: CorpusFormat) -> bool:
    named = [column for column in (*columns, *corpus_format.columns) if column_number(column) is None]
    if named and corpus_format.header is False:
        raise PreorderError(f"without a header row a column is a number from 1, not {named[0]!r}")
    return bool(named or corpus_format.header)
