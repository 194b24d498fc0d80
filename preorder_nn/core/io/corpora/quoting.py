"""Cut a table's lines into cells, with or without a spreadsheet's quoting.

Corpora hold quotation marks as text; spreadsheets and pandas put them around cells and double those inside.
The `csv` module cannot tell which a file does, and does not keep a cell as it was written.
"""

import re
from collections import Counter, deque
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import NamedTuple

from preorder_nn.core.errors import InputError, warn_of_file
from preorder_nn.core.io.files import MAX_LINE_BYTES, StrPath

Line = tuple[int, str]
Row = tuple[int, list[str], bool]  # its first line, its cells as written, whether they follow the quoting

_SAMPLE_LINES = 1000
_LINES_OF_A_CELL = 20  # a row that starts this near the sample's end may only be cut off
_REMEDY = "pass --quoting none if quotation marks are text, or --quoting spreadsheet if they enclose cells"
_INSIDE_QUOTES = re.compile(r'[^"]*(?:""[^"]*)*')


class Dialect(NamedTuple):
    """What stands between the cells. `is_padded` means that spaces follow it, as people type."""

    separator: str = "\t"
    is_padded: bool = False


TABS = Dialect()


def split_rows(
    lines: Iterable[str], path: StrPath, quoting: str | None, dialect: Dialect = TABS, start: int = 1
) -> Iterator[Row]:
    """Without `quoting`, only tabs leave a doubt, and the lines from the first quotation mark on settle it.

    Each later row is checked against that choice. `start` is the number of the first line.
    """
    numbered: Iterator[Line] = enumerate(lines, start=start)
    if quoting == "none":
        yield from ((number, line.split(dialect.separator), False) for number, line in numbered)
        return
    if quoting or dialect != TABS:
        yield from quoted_rows(numbered, path, dialect, is_strict=bool(quoting))
        return
    width, is_first, has_commas = None, True, False
    for number, line in numbered:
        if '"' in line:
            sample = [(number, line), *islice(numbered, _SAMPLE_LINES)]
            is_excel = not has_commas and _quotes_its_commas(sample)
            if is_excel or _guess(sample, width, path, is_first) == "spreadsheet":
                yield from quoted_rows(chain(sample, numbered), path, TABS, width)
            else:
                yield from ((number, line.split("\t"), False) for number, line in sample)
                yield from _unquoted_rows(numbered, path)
            return
        cells = line.split("\t")
        width = len(cells) if len(cells) > 1 else width
        has_commas = has_commas or "," in line
        is_first = is_first and sum(map(bool, cells)) < 2 and (number == start or not line.strip())
        yield number, cells, False


def quoted_rows(
    numbered: Iterator[Line],
    path: StrPath,
    dialect: Dialect,
    width: int | None = None,
    is_strict: bool = False,
) -> Iterator[Row]:
    """Rows in a spreadsheet's quoting. Unless `is_strict`, a stray mark is text, and swallows no rows."""
    lines = _Rewindable(numbered)
    separator, has_warned = dialect.separator, False
    for number, line in lines:
        lines.taken.clear()
        plain = line.split(separator)
        cells = quoted_cells(line, lines, dialect) if '"' in line else plain
        doubt = ""
        if cells is None:
            if is_strict or len(plain) != (width or len(plain)):
                cause = "a quoted cell does not close at its end; if the marks are text, pass --quoting none"
                raise InputError(path, number, cause)
            doubt = "a quotation mark opens a cell but does not close it, so it was read as text"
        elif cells is not plain and not is_strict and _swallows_cells(cells, plain, separator, width):
            if separator != "\t" and len(lines.taken) == 1:  # as likely a cell with a comma and a line break
                warn_of_file(path, number, f"two lines that look like rows were read as one row; {_REMEDY}")
            else:
                cells, doubt = None, "a quotation mark that would join rows or cells was read as text"
        if cells is None:
            lines.rewind()
            if not has_warned:
                warn_of_file(path, number, f"{doubt}; {_REMEDY}")
            has_warned = True
        elif len(cells) > 1 and any(cells):
            width = len(cells)
        yield number, cells or plain, cells is not None


def unquote(cell: str) -> str:
    return cell[1:-1].replace('""', '"') if cell.startswith('"') else cell


def quoted_cells(text: str, following: Iterator[Line], dialect: Dialect = TABS) -> list[str] | None:
    """The cells of the row that starts with `text` and may go on in `following`; None if it is malformed."""
    cells, start = [], 0
    while start <= len(text):
        opening = start
        while dialect.is_padded and text.startswith(" ", opening):
            opening += 1
        if text.startswith('"', opening):
            end = _closing_mark(text, opening + 1)
            while end == len(text):
                more = next(following, None)
                if more is None or len(text) > MAX_LINE_BYTES:
                    return None
                text += "\n" + more[1]
                end = _closing_mark(text, end)
            end += 1
            if text[end : end + 1] not in ("", dialect.separator):
                return None
        elif (end := text.find(dialect.separator, start)) < 0:
            end = len(text)
        cells.append(text[start:end])
        start = end + 1
    return cells


class _Rewindable(Iterator[Line]):
    """Lines, of which those in `taken` can be read again."""

    def __init__(self, lines: Iterator[Line]) -> None:
        self.taken: list[Line] = []
        self._lines = lines
        self._again: deque[Line] = deque()

    def __next__(self) -> Line:
        line = self._again.popleft() if self._again else next(self._lines)
        self.taken.append(line)
        return line

    def rewind(self) -> None:
        self._again.extendleft(reversed(self.taken))


def _swallows_cells(cells: list[str], plain: list[str], separator: str, width: int | None) -> bool:
    """Whether the row's lines fit the table better if its marks are text."""
    lines = [line for line in separator.join(cells).split("\n") if line.strip()]
    if len(lines) < 2:
        return separator == "\t" and len(cells) < len(plain) == width
    width = width or len(plain)
    rows = [line.split(separator) for line in lines]
    # Without a separator inside it, a cell cannot make both its first and its last line whole.
    if width < 2 or len(plain) != width or len(rows[-1]) != width:
        return False
    spanning = next(cell for cell in cells if "\n" in cell)
    if separator not in spanning or len(cells) != width:
        return separator in spanning
    if '""' in spanning[1:-1] or not all(any(map(str.isalnum, row[0] + row[-1])) for row in rows):
        return False
    is_prose = separator != "\t" and separator + " " in spanning
    return not is_prose and all(any(map(str.isalnum, cell)) for cell in spanning.split("\n"))


def _unquoted_rows(numbered: Iterator[Line], path: StrPath) -> Iterator[Row]:
    has_warned = False
    for number, line in numbered:
        if '""' in line and not has_warned:
            cells = quoted_cells(line, iter(()))
            if has_warned := bool(cells and _vote(cells, len(cells)) == "spreadsheet"):
                warn_of_file(path, number, f"the quotation marks around a cell were read as text; {_REMEDY}")
        yield number, line.split("\t"), False


def _closing_mark(text: str, start: int) -> int:
    match = _INSIDE_QUOTES.match(text, start)
    return match.end() if match else start


def _guess(sample: list[Line], width: int | None, path: StrPath, is_first: bool) -> str:
    """`width` is the number of columns in the rows before the sample, if there were any.

    `is_first` says that no more than a title stands before it.
    """
    rows, is_malformed = _sample_rows(sample)
    if width is None and rows:
        width = max(Counter(map(len, rows)).most_common(1)[0][0], 2)
    votes = Counter(_vote(cells, width) for cells in rows)
    is_all_quoted = is_first and not (votes["bare"] or votes["either"])
    if not is_malformed and votes["spreadsheet"] + is_all_quoted * votes["all quoted"] > votes["text"]:
        return "spreadsheet"
    if votes["spreadsheet"] + votes["either"] + votes["all quoted"] > votes["text"] + is_malformed:
        warn_of_file(path, sample[0][0], f"the quotation marks around cells were read as text; {_REMEDY}")
    return "none"


def _quotes_its_commas(sample: list[Line]) -> bool:
    """Excel encloses just the cells that hold a comma or a mark, even between tabs."""
    rows, is_malformed = _sample_rows(sample)
    cells = [cell for row in rows for cell in row if "," in cell or '"' in cell]
    is_needed = (
        cell.startswith('"') and re.search('[,"]', cell[1:-1]) and "\t" not in cell for cell in cells
    )
    return len(cells) > 1 and not is_malformed and all(is_needed)


def _sample_rows(sample: list[Line]) -> tuple[list[list[str]], bool]:
    """The rows as a spreadsheet reads them, and whether a malformed one stopped that."""
    rows: list[list[str]] = []
    lines = iter(sample)
    for number, line in lines:
        if not (cells := quoted_cells(line, lines)):
            is_cut_off = len(sample) > _SAMPLE_LINES and sample[-1][0] - number < _LINES_OF_A_CELL
            return rows, not is_cut_off
        if line.strip():
            rows.append(cells)
    return rows, False


def _vote(cells: list[str], width: int | None) -> str:
    """What one row says of its file."""
    quoted = [cell[1:-1] for cell in cells if cell.startswith('"')]
    if any('"' in cell for cell in cells if not cell.startswith('"')):
        return "text"  # a spreadsheet would have enclosed that cell
    if not quoted:
        return "bare"
    if any("\t" in cell or "\n" in cell for cell in quoted):
        # A quotation that opens in one row and closes in a later one must not swallow the rows between.
        widths = [line.count("\t") + 1 for line in "\t".join(cells).split("\n") if line.strip()]
        is_whole_rows = min(widths) >= max(len(cells), 2) and len(widths) > 1
        return "text" if is_whole_rows or len(cells) != width else "spreadsheet"
    if any('""' in cell for cell in quoted):
        return "spreadsheet"
    is_all = all(cell.startswith('"') or not any(map(str.isalpha, cell)) for cell in cells)
    return "all quoted" if is_all else "either"
