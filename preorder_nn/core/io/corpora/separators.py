"""Find what stands between a table's cells. `csv.Sniffer` is misled by the commas of sentences."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from preorder_nn.core.errors import InputError, warn_of_file
from preorder_nn.core.io.corpora.formats import Column, column_number
from preorder_nn.core.io.corpora.headers import TOP_ROWS, looks_like_header, names_all
from preorder_nn.core.io.corpora.quoting import TABS, Dialect, quoted_cells, unquote
from preorder_nn.core.io.files import StrPath

SAMPLE_LINES = 200

_SEPARATORS = "\t,;|"
_DECLARATION = re.compile(r'"?sep=([^\w"])"?[\t,;|]*', re.IGNORECASE)


class _Reading(NamedTuple):
    """How well a separator fits the rows below any title."""

    dialect: Dialect
    rows: list[list[str]]  # with the titles
    split_share: float  # of rows that have several cells
    even_share: float  # of rows that have the usual number of cells, and no stray quotation mark
    is_tight: bool  # unlike the punctuation of a sentence or a number


def declared_separator(sample: list[str]) -> str | None:
    """The separator that Excel's first line, such as `sep=;`, names."""
    match = _DECLARATION.fullmatch(sample[0]) if sample else None
    return match[1] if match else None


def find_dialect(
    sample: list[str], path: StrPath, name: str, columns: Sequence[Column], declared: str | None = None
) -> Dialect:
    """Go by a `sep=` line, else by a header that has the named columns, else by the most even rows."""
    if declared:
        return _read(sample, declared).dialect
    filled = [line for line in sample if line.strip()]
    if name == "tsv" and 2 * sum("\t" in line for line in filled) >= len(filled):
        return TABS
    readings = [_read(sample, separator) for separator in _SEPARATORS]
    if named := [column for column in columns if column_number(column) is None]:
        headed = [(one, row) for one in readings for row in one.rows[:TOP_ROWS] if names_all(row, named)]
        if wide := [one for one, row in headed if len(row) > 1]:
            return max(wide, key=lambda one: one.even_share).dialect
        if headed:  # one column, so no comma or semicolon parts cells
            return TABS if name == "tsv" else _one_column(sample)
    if name == "tsv" and any("\t" in line.strip() for line in filled):
        return TABS
    # In a file that should have tabs, only plain evidence counts.
    needs_two = any(column_number(column) != 1 for column in columns)
    fitting = [
        one
        for one in readings
        if (one.is_tight and one.split_share > 0.5) or (one.split_share == 1 and (name == "csv" or needs_two))
        if name == "csv" or (one.even_share > 0.9 and (len(one.rows) > 1 or needs_two))
    ]
    if not fitting:
        return TABS if name == "tsv" else _one_column(sample)
    dialect = _best(fitting, path)
    if name == "tsv" and not named and dialect != TABS:
        warn_of_file(path, None, f"the file has no tabs, so its cells were cut at {dialect.separator!r}")
    return dialect


def looks_like_csv(sample: list[str]) -> bool:
    if declared_separator(sample):
        return True
    readings = (_read(sample, separator) for separator in ",;")
    return any(
        len(one.rows) > 1 and one.is_tight and one.split_share > 0.9 and one.even_share > 0.9
        for one in readings
    )


def _best(readings: list[_Reading], path: StrPath) -> Dialect:
    def rank(one: _Reading) -> tuple[bool, float, bool, int]:
        return one.is_tight, one.even_share, one.dialect == TABS, sum(len(row) > 1 for row in one.rows)

    best, *others = sorted(readings, key=rank, reverse=True)
    if others and rank(others[0]) == rank(best):
        one, other = best.dialect.separator, others[0].dialect.separator
        cause = f"the cells could be separated by {one!r} or by {other!r}"
        cure = f"name a column of the header, or put the line sep={one} or sep={other} first"
        raise InputError(path, 1, f"{cause}; {cure}")
    return best.dialect


def _one_column(sample: list[str]) -> Dialect:
    """A separator that parts no cell here, since the tool that wrote the file would have quoted it."""
    unused = (one for one in ",;|" if all(len(row) == 1 for row in _read(sample, one).rows))
    return Dialect(next(unused, "\0"))


def _read(sample: list[str], separator: str) -> _Reading:
    rows = _cut(sample, Dialect(separator, separator != "\t"))
    table = _below_titles(rows)
    later = [cell for row in table for cell in row[1:] if cell]
    is_padded = separator != "\t" and sum(cell[0] == " " for cell in later) > 0.9 * len(later)
    if not is_padded:
        rows = _cut(sample, Dialect(separator))
        table = _below_titles(rows)
    size = len(table) or 1
    widths = Counter(len(row) for row in table if not any(map(_has_stray_mark, row)))
    split_rows = [row for row in table if len(row) > 1]
    tight = sum(separator == "\t" or _is_tight(row) for row in split_rows)
    return _Reading(
        Dialect(separator, is_padded),
        [[unquote(cell.strip()).strip() for cell in row] for row in rows],
        len(split_rows) / size,
        max((count for width, count in widths.items() if width > 1), default=0) / size,
        2 * tight > len(split_rows),
    )


def _cut(sample: list[str], dialect: Dialect) -> list[list[str]]:
    """The rows that are not blank. A line whose quoting does not fit is cut as it stands."""
    rows, done = [], 0
    while done < len(sample):
        line, following = sample[done], enumerate(sample[done + 1 :])
        cells = quoted_cells(line, following, dialect) or line.split(dialect.separator)
        done += 1 + sum(cell.count("\n") for cell in cells)
        if line.strip(_SEPARATORS + ' "'):
            rows.append(cells)
    return rows


def _below_titles(rows: list[list[str]]) -> list[list[str]]:
    def is_title(row: list[str]) -> bool:
        return row[0].startswith("#") or (len(row) == 1 and not row[0].rstrip('" ').endswith(tuple(".?!。")))

    start = next((at for at, row in enumerate(rows[:TOP_ROWS]) if not is_title(row)), 0)
    wide = next((at for at, row in enumerate(rows[:TOP_ROWS]) if len(row) > 1), 0)
    if wide > start and looks_like_header(rows[wide], [0, 1]):  # below a title that is a whole sentence
        start = wide
    return rows[start:] if len(rows) - start > 1 else rows


def _has_stray_mark(cell: str) -> bool:
    cell = cell.strip()
    return '"' in cell and not (len(cell) > 1 and cell[0] == cell[-1] == '"')


def _is_tight(row: list[str]) -> bool:
    """Whether a separator of the row is neither followed by a space nor inside a number."""
    return any(
        not right.startswith(" ") and not (left[-1:].isdigit() and right[:1].isdigit())
        for left, right in pairwise(row)
        if right
    )
