"""The entries of a dictionary file: a table, or a word and its translation with a space between."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from preorder_nn.augment.dictionary_columns import is_annotation, is_header, named_places, usual_places
from preorder_nn.core.errors import InputError, warn_of_file
from preorder_nn.core.io.corpora.cells import (
    ONE_COLUMN,
    SAMPLE_LINES,
    SEPARATORS,
    TAB,
    TOP_ROWS,
    Line,
    Row,
    declared_separator,
    separator_of_header,
    separator_of_rows,
    split_rows,
)
from preorder_nn.core.io.files import StrPath, read_table_lines
from preorder_nn.core.languages import language

_ENCLOSED = re.compile(r'"(?:[^"]|"")*"')
_BETWEEN = re.compile(r"\s{2,}| [-–:] |: |(?<=[ -~]) (?=[^\W\0-ɏ])")  # the last: before another script


class Entry(NamedTuple):
    source: str
    translation: str


def read_entries(
    path: StrPath, encoding: str | None, source_language: str | None, target_language: str | None
) -> Iterator[Entry]:
    """The entries in the file's order, without its titles, header and comments."""
    rows = _rows(path, encoding)
    titles = next((at for at, row in enumerate(rows[:TOP_ROWS]) if any(row.cells[1:])), 0)
    if rows and is_header(rows[titles].cells):
        source, target = (code and language(code).code for code in (source_language, target_language))
        places = named_places(rows[titles], source, target, path)
        rows = rows[titles + 1 :]
    elif rows:
        if titles and _is_title(rows[0], rows[1:TOP_ROWS]):
            warn_of_file(
                path, rows[0].number, f"{rows[0].cells[0]!r:.60} was taken for a title, and left out"
            )
            del rows[0]
        places = usual_places(rows, path)
    for number, cells, _ in rows:
        if len(cells) <= max(places) or not cells[places[0]]:
            cause = f"expected a word or phrase, a tab and its translation, but found {' '.join(cells)!r:.80}"
            raise InputError(path, number, cause)
        yield Entry(cells[places[0]], cells[places[1]])


def _rows(path: StrPath, encoding: str | None) -> list[Row]:
    lines = [
        line for line in enumerate(read_table_lines(path, encoding), start=1) if not _is_comment(line[1])
    ]
    if separator := lines and declared_separator(lines[0][1]):
        del lines[0]
    else:
        sample = [line for _, line in lines[:SAMPLE_LINES] if line.strip()]
        if not any(TAB in line for line in sample) and 2 * sum("|||" in line for line in sample) > len(
            sample
        ):
            lines, separator = [(number, line.replace("|||", TAB)) for number, line in lines], TAB
        else:
            separator = _separator(sample, path)
    rows = [row for row in _split(lines, path, separator) if any(row.cells)]
    if separator != TAB:
        return rows
    has_tabs = 2 * sum(len(row.cells) > 1 for row in rows) > len(rows)
    return [
        row if row.cells[1:] else row._replace(cells=_cut_at_spaces(row.cells[0], has_tabs)) for row in rows
    ]


def _is_comment(line: str) -> bool:
    """The sign # is also a word, and the start of a hashtag."""
    if not line.startswith("#"):
        return False
    first, *others = re.split("[\t,;|]", line)
    if others:
        return len(first.split()) > 1
    return len(line.split()) != 2 or any(map(str.isalpha, line))


def _separator(sample: list[str], path: StrPath) -> str:
    if (found := separator_of_header(sample[:4], is_header)) not in (None, ONE_COLUMN):
        return str(found)
    if 2 * sum(TAB in line for line in sample) >= len(sample):
        return TAB
    common = (sign for sign in ";," if 2 * sum(sign in line for line in sample) >= len(sample))
    return separator_of_rows(sample, path, SEPARATORS + "，=") or next(common, TAB)


def _split(lines: list[Line], path: StrPath, separator: str) -> Iterator[Row]:
    """A dictionary has no `--quoting`, and needs none: marks around a whole entry are never part of it."""
    try:
        rows = list(split_rows(lines, path, separator, None))
    except InputError as doubt:
        if "join rows" in doubt.cause:
            raise InputError(path, doubt.line, "a quotation mark would join rows; remove it") from None
        try:
            rows = list(split_rows(lines, path, separator, "spreadsheet"))
        except InputError as error:
            raise InputError(path, error.line, error.cause.partition(";")[0]) from None
    for number, cells, written in rows:
        if cells == written:
            cells = [cell[1:-1].replace('""', '"') if _ENCLOSED.fullmatch(cell) else cell for cell in cells]
        yield Row(number, [cell.strip() for cell in cells], written)


def _cut_at_spaces(line: str, has_tabs: bool) -> list[str]:
    """One cell, if it is unclear where the translation starts, as in "ice cream" among lines with tabs."""
    first, *others = line.split()
    words = [first, *(word for word in others if len(others) == 1 or not is_annotation(word))]
    if len(words) == 2 and not has_tabs and not first.endswith(":"):
        return words
    return [cell.strip() for cell in _BETWEEN.split(line, maxsplit=1)]


def _is_title(row: Row, below: list[Row]) -> bool:
    """One cell of text above the entries. But "The<TAB>" is an entry among others with capitals."""
    stands_out = below[0].number > row.number + 1 or all(one.cells[0].islower() for one in below)
    return not row.cells[0][0].islower() and (len(row.cells) == 1 or stands_out)
