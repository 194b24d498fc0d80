"""Cut a table's lines into cells, for corpora and dictionaries. What is ambiguous is an error."""

import csv
import re
from collections import Counter, deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import chain, islice, tee
from typing import NamedTuple

from preorder_nn.core.errors import InputError
from preorder_nn.core.io.files import MAX_LINE_BYTES, StrPath

Line = tuple[int, str]

TAB = "\t"
ONE_COLUMN = "\x1f"  # a separator that text does not hold
SEPARATORS = "\t,;|"
SAMPLE_LINES = 200
TOP_ROWS = 20  # the header is among these

_QUOTING_SAMPLE = 1000
_DECLARATION = re.compile(r'"?sep=([^\w"])"?[\t,;|]*', re.IGNORECASE)
_DOUBLED_MARKS = re.compile(r'(?<![^\t])"[^"\t]*(?:""[^"\t]*)+"(?![^\t])')
_REMEDY = "pass --quoting none if quotation marks are text, or --quoting spreadsheet if they enclose cells"

csv.field_size_limit(max(csv.field_size_limit(), MAX_LINE_BYTES))


class Row(NamedTuple):
    number: int  # of its first line
    cells: list[str]
    written: list[str]  # the cells as the file has them


def declared_separator(first_line: str) -> str | None:
    """The separator that Excel's first line, such as `sep=;`, names."""
    match = _DECLARATION.fullmatch(first_line)
    return match[1] if match else None


def separator_of_header(sample: Sequence[str], is_header: Callable[[list[str]], bool]) -> str | None:
    """The separator with which one of the top rows is a header."""
    top = [line for line in sample if line.strip()][:TOP_ROWS]
    widths = {
        separator: max(
            (len(row) for line in top for row in _cut([line], separator) if is_header(row)), default=0
        )
        for separator in SEPARATORS
    }
    widest = max(widths, key=widths.__getitem__)
    return {0: None, 1: ONE_COLUMN}.get(widths[widest], widest)


def separator_of_rows(sample: Sequence[str], path: StrPath, choices: str = SEPARATORS) -> str | None:
    """The separator that cuts most rows alike. `csv.Sniffer` is misled by the commas of sentences."""
    lines = [line for line in sample if line.strip(SEPARATORS + ' "') and not line.startswith("# ")]
    ranks = {}
    for separator in choices:
        rows = _cut(lines, separator)
        widths = Counter(len(row) for row in rows if len(row) > 1)
        evenness = max(widths.values(), default=0) / (len(rows) or 1)
        is_tight = not is_punctuation(separator, lines)
        if evenness == 1 or (is_tight and 2 * widths.total() > len(rows)):
            ranks[separator] = (is_tight, evenness, separator == TAB)
    best = [separator for separator, rank in ranks.items() if rank == max(ranks.values())]
    if len(best) > 1:
        cause = f"the cells could be separated by {best[0]!r} or by {best[1]!r}"
        raise InputError(path, 1, f"{cause}; put the line sep={best[0]} or sep={best[1]} first")
    return best[0] if best else None


def is_punctuation(separator: str, lines: Sequence[str]) -> bool:
    """Whether most lines have the sign only as prose has it: before a space, at the end, or in a number."""
    tight = _tight(separator)
    return 2 * sum(bool(tight.search(line)) for line in lines) < len(lines)


def split_rows(lines: Iterable[Line], path: StrPath, separator: str, quoting: str | None) -> Iterator[Row]:
    """Without `quoting`, marks enclose cells, except between tabs, where corpora hold them as text."""
    if quoting == "none":
        return (_plain_row(*line, separator) for line in lines)
    if quoting or separator != TAB:
        return _spreadsheet_rows(iter(lines), path, separator, is_sure=bool(quoting))
    return _tab_rows(iter(lines), path)


def _tight(separator: str) -> re.Pattern[str]:
    sign = re.escape(separator)
    return re.compile(sign if separator == TAB else rf"(?<!\d){sign}\S|{sign}[^\s\d]")


def _reader(lines: Iterable[str], separator: str, *, strict: bool) -> Iterator[list[str]]:
    texts = (line.replace("\r", " ") + "\n" for line in lines)
    return csv.reader(texts, delimiter=separator, skipinitialspace=separator != TAB, strict=strict)


def _cut(lines: Sequence[str], separator: str) -> list[list[str]]:
    with suppress(csv.Error):
        return list(_reader(lines, separator, strict=True))
    return [line.split(separator) for line in lines]


def _plain_row(number: int, line: str, separator: str) -> Row:
    cells = line.split(separator)
    return Row(number, cells, cells)


def _spreadsheet_rows(lines: Iterator[Line], path: StrPath, separator: str, is_sure: bool) -> Iterator[Row]:
    width = None
    for number, line in lines:
        if '"' in line or (separator != TAB and (separator + " " in line or line.startswith(" "))):
            row = _parsed_row(number, line, lines, path, separator)
            if not is_sure and _joins_rows(row, separator, width):
                raise InputError(path, number, f"a quotation mark would join rows or cells; {_REMEDY}")
        else:
            row = _plain_row(number, line, separator)
        width = len(row.cells) if len(row.cells) > 1 else width
        yield row


def _parsed_row(number: int, line: str, following: Iterator[Line], path: StrPath, separator: str) -> Row:
    taken = []

    def noted() -> Iterator[str]:
        for _, text in chain([(number, line)], following):
            taken.append(text)
            yield text

    try:
        cells = next(_reader(noted(), separator, strict=True))
    except csv.Error as error:
        cause = (
            f"a quoted cell does not close at its end ({error}); if the marks are text, pass --quoting none"
        )
        raise InputError(path, number, cause) from None
    # `csv` does not say how a cell was written, but its length follows from its content.
    text, written, start = "\n".join(taken), [], 0
    for cell in cells:
        end = start
        while separator != TAB and text.startswith(" ", end):
            end += 1
        end += len(cell) + (cell.count('"') + 2 if text.startswith('"', end) else 0)
        written.append(text[start:end])
        start = end + 1
    return Row(number, cells, written)


def _joins_rows(row: Row, separator: str, width: int | None) -> bool:
    """Whether the row's lines fit the table just as well if its marks are text."""
    lines = [line for line in separator.join(row.written).split("\n") if line.strip()]
    if len(lines) < 2:
        return separator == TAB and len(row.cells) < sum(line.count(TAB) + 1 for line in lines) == width
    spanning = next(cell for cell in row.cells if "\n" in cell)
    widths = {line.count(separator) + 1 for line in lines}
    if '"' in spanning or len(widths) > 1 or (width and widths != {width}):
        return False
    return bool(_tight(separator).search(spanning)) or (separator == TAB and widths == {1})


def _tab_rows(lines: Iterator[Line], path: StrPath) -> Iterator[Row]:
    """Both readings agree until a cell starts with a mark. The lines around that one decide."""
    earlier: deque[Line] = deque(maxlen=_QUOTING_SAMPLE)
    for number, line in lines:
        if line.startswith('"') or '\t"' in line:
            break
        earlier.append((number, line))
        yield _plain_row(number, line, TAB)
    else:
        return
    ahead, rest = tee(chain([(number, line)], lines))
    is_spreadsheet = _is_spreadsheet(chain(earlier, ahead), path, number)
    del ahead  # or `tee` would keep the whole file for it
    if is_spreadsheet:
        yield from _spreadsheet_rows(rest, path, TAB, is_sure=False)
        return
    for number, line in rest:
        if '""' in line and _DOUBLED_MARKS.search(line):
            cause = "a cell is quoted as a spreadsheet does it, but other marks in the file are not"
            raise InputError(path, number, f"{cause}; {_REMEDY}")
        yield _plain_row(number, line, TAB)


def _is_spreadsheet(lines: Iterator[Line], path: StrPath, number: int) -> bool:
    """Whether a spreadsheet could have written these lines, and had a reason for its marks."""
    rows: list[Row] = []
    try:
        rows += islice(_spreadsheet_rows(lines, path, TAB, is_sure=False), 2 * _QUOTING_SAMPLE)
    except InputError as error:
        if "--quoting" not in error.cause:
            raise
        return False
    wide = [row for row in rows if len(row.cells) > 1 or row.written[0].startswith('"')]
    is_table = any(len(row.cells) > 1 for row in rows)
    cells = [
        pair for row in (wide if is_table else rows) for pair in zip(row.cells, row.written, strict=True)
    ]
    enclosed = [cell for cell, written in cells if written.startswith('"')]
    bare = "".join(cell for cell, written in cells if not written.startswith('"'))
    if '"' in bare:
        return False
    if any(re.search('["\t\n]|^$', cell) for cell in enclosed) or not any(map(str.isalpha, bare)):
        return True
    if "," in bare or not all("," in cell for cell in enclosed):  # Excel encloses just the cells with commas
        return False
    if len(enclosed) == 1:
        raise InputError(path, number, f"one cell is in quotation marks; {_REMEDY}")
    return True
