"""Corpora whose fields stand between tabs, commas or the like, or between triple bars."""

import re
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import chain, islice

from preorder_nn.core.errors import InputError, PreorderError, warn_of_file
from preorder_nn.core.io.corpora.formats import Column, CorpusFormat, column_number
from preorder_nn.core.io.corpora.headers import TOP_ROWS, count_titles, looks_like_header, place_of
from preorder_nn.core.io.corpora.quoting import Dialect, Row, split_rows, unquote
from preorder_nn.core.io.corpora.records import BARS, Record, Spelling
from preorder_nn.core.io.corpora.separators import SAMPLE_LINES, declared_separator, find_dialect
from preorder_nn.core.io.files import StrPath, read_lines, read_table_lines

# A row's cells, the chosen ones' places (None for a header or a title, none for a blank row), its quoting.
_Placed = tuple[list[str], list[int] | None, bool]


def table_fields(
    path: StrPath, name: str, columns: Sequence[Column], corpus_format: CorpusFormat
) -> Iterator[tuple[str, ...]]:
    """The chosen columns of each row but the header and the titles. A blank row gives empty ones."""
    dialect, rows = _open_table(path, name, columns, corpus_format)
    for cells, places, is_quoted in rows:
        if places is None:
            continue
        chosen = [cells[place] for place in places] if places else [""] * len(columns)
        if dialect.is_padded:
            chosen = [cell.strip() for cell in chosen]
        yield tuple(unquote(cell).replace("\n", " ") for cell in chosen) if is_quoted else tuple(chosen)


def table_records(path: StrPath, name: str, column: Column, corpus_format: CorpusFormat) -> Iterator[Record]:
    (separator, is_padded), rows = _open_table(path, name, [column], corpus_format)
    for cells, places, is_quoted in rows:
        if not places:
            yield Record(separator.join(cells), "", "", "header" if places is None else "blank")
            continue
        place = places[0]
        text = cells[place]
        before, after = separator.join([*cells[:place], ""]), separator.join(["", *cells[place + 1 :]])
        if is_padded:
            start = len(text) - len(text.lstrip())
            end = start + len(text.strip())
            before, text, after = before + text[:start], text[start:end], text[end:] + after
        spelling: Spelling = "plain" if not is_quoted else "quoted" if text.startswith('"') else "cell"
        yield Record(
            before, unquote(text) if is_quoted else text, after, "bars" if name == "fast-align" else spelling
        )


def _open_table(
    path: StrPath, name: str, columns: Sequence[Column], corpus_format: CorpusFormat
) -> tuple[Dialect, Iterator[_Placed]]:
    place = partial(_placed, path=path, name=name, columns=columns, corpus_format=corpus_format)
    if name == "fast-align":
        return Dialect("|||", True), place(_split_at_bars(read_lines(path, corpus_format.encoding), path))
    lines = read_table_lines(path, corpus_format.encoding)
    sample = list(islice(lines, SAMPLE_LINES))
    declared = declared_separator(sample)
    hints: list[_Placed] = [([sample.pop(0)], None, False)] if declared else []
    dialect = find_dialect(sample, path, name, columns, declared)
    rows = split_rows(chain(sample, lines), path, corpus_format.quoting, dialect, 1 + len(hints))
    return dialect, chain(hints, place(rows))


def _placed(
    rows: Iterator[Row], path: StrPath, name: str, columns: Sequence[Column], corpus_format: CorpusFormat
) -> Iterator[_Placed]:
    has_header = _has_header(columns, corpus_format)
    top = _top_rows(rows, 1 if name == "fast-align" else TOP_ROWS)
    filled = [(number, names) for number, cells, quoted in top if any(names := _values(cells, quoted))]
    titles = 0 if corpus_format.header is False else count_titles(filled, columns, has_header, path)
    if not filled:
        yield from ((cells, None if has_header else [], False) for _, cells, _ in top)
        return
    first, names = filled[titles]
    places = [place_of(column, names, path, first) for column in columns]
    if len(set(places)) < len(places):
        raise InputError(path, None, "the source and the target are the same column; see --target-column")
    width, needed = len(names), max(places) + 1
    if not has_header and needed <= width:
        _doubt_first_row(names, places, name, corpus_format, path, first, titles)
    start = first + 1 if has_header else first if titles else 0
    is_ragged = False
    for number, cells, is_quoted in chain(top, rows):
        if number < start:
            yield cells, None, False
            continue
        if (len(cells) != width or width == 1) and not any(_values(cells, is_quoted)):
            yield cells, [], False
            continue
        if len(cells) < needed:
            hint = "; are they separated by tabs?" if name == "tsv" and len(cells) == 1 else ""
            raise InputError(path, number, f"there is no column {needed}: the row has {len(cells)}{hint}")
        if len(cells) != width and (len(cells) < width or any(_values(cells[width:], is_quoted))):
            doubt = f"the row has {len(cells)} columns, but line {first} has {width}"
            if name == "csv" and has_header and len(cells) > width:
                cure = "put quotation marks around a cell that holds the separator, or name the extra column"
                raise InputError(path, number, f"{doubt}; {cure}")
            if not is_ragged:
                cause = "if a sentence holds the separator, its fields are shifted"
                warn_of_file(path, number, f"{doubt}; {cause}")
            is_ragged = True
        yield cells, places, is_quoted


def _top_rows(rows: Iterator[Row], count: int) -> list[Row]:
    """The rows among which the header may be. Blank ones do not count."""
    top, filled = [], 0
    while filled < count and (row := next(rows, None)):
        top.append(row)
        filled += any(_values(*row[1:]))
    return top


def _values(cells: list[str], is_quoted: bool) -> list[str]:
    return [unquote(cell.strip()).strip() if is_quoted else cell.strip() for cell in cells]


def _split_at_bars(lines: Iterator[str], path: StrPath) -> Iterator[Row]:
    has_warned = False
    for number, line in enumerate(lines, start=1):
        cells = line.split("|||")
        if len(cells) > 2 and BARS.search(line):  # fast_align takes bars inside a word as text
            cells = BARS.split(line)
        if len(cells) == 1 and line.strip():
            raise InputError(path, number, "expected `source ||| target`, but the line has no |||")
        if not has_warned and line.startswith('"') and re.fullmatch(r'"(?:[^"]|"")*"', line):
            has_warned = True
            doubt = "the whole line is in quotation marks, which were read as text"
            warn_of_file(path, number, f"{doubt}; remove them if a spreadsheet added them")
        yield number, cells, False


def _has_header(columns: Sequence[Column], corpus_format: CorpusFormat) -> bool:
    named = [column for column in (*columns, *corpus_format.columns) if column_number(column) is None]
    if named and corpus_format.header is False:
        raise PreorderError(f"without a header row a column is a number from 1, not {named[0]!r}")
    return bool(named or corpus_format.header)


def _doubt_first_row(
    names: list[str],
    places: list[int],
    name: str,
    corpus_format: CorpusFormat,
    path: StrPath,
    number: int,
    titles: int,
) -> None:
    if len(names) == 1 and name == "tsv":
        warn_of_file(path, number, "the row has no tab, so all of it is column 1; is the file tab-separated?")
    elif corpus_format.header is None and (titles or looks_like_header(names, places)):
        kind = "a header, below a title that was left out," if titles else "a header or a title,"
        doubt = f"this looks like {kind} but was read as a sentence"
        warn_of_file(path, number, f"{doubt}; pass --header to leave it alone, or else --no-header")
