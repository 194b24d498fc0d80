"""A row of a corpus, cut around one field so that the rest can be written back as it came."""

import json
import re
from typing import Literal, NamedTuple

from preorder_nn.core.errors import PreorderError

# Of a table's cell: never in quotation marks, in them where needed, and always in them.
CellSpelling = Literal["plain", "cell", "quoted"]
Spelling = Literal[CellSpelling, "bars", "json", "ascii-json", "header", "blank"]

BARS = re.compile(r"(?<!\S)\|\|\|(?!\S)")

# Other tools take these for the end of a cell or of a row.
_AS_SPACES = str.maketrans("\t\r\n\0", "    ")
_FORMULA_STARTS = tuple("=+-@＝＋－＠")
# pandas and `datasets` read these as missing values.
_MISSING = frozenset(
    [
        "#N/A",
        "#N/A N/A",
        "#NA",
        "1.#IND",
        "1.#QNAN",
        "<NA>",
        "N/A",
        "NA",
        "NULL",
        "NaN",
        "None",
        "n/a",
        "nan",
        "null",
    ]
)


def enclose(text: str) -> str:
    """A cell in a spreadsheet's quotation marks."""
    return '"' + text.replace('"', '""') + '"'


def as_cell(text: str, separator: str, spelling: CellSpelling = "cell") -> str:
    """Text of ours as a cell that `csv`, pandas, `datasets` and spreadsheets all read as one cell of text.

    >>> as_cell("=1, 2", ","), as_cell('" a', "\\t", "plain")
    ('" =1, 2"', ' " a')
    """
    text = text.translate(_AS_SPACES)
    is_enclosed = spelling == "quoted" or (spelling == "cell" and ('"' in text or separator in text))
    if _needs_guard(text) and not (is_enclosed and text.startswith('"')):
        text = " " + text
    return enclose(text) if is_enclosed else text


def without_guard(cell: str) -> str:
    """The text that `as_cell` put a space before."""
    return cell[1:] if cell.startswith(" ") and _needs_guard(cell[1:]) else cell


def _needs_guard(text: str) -> bool:
    return text.startswith((*_FORMULA_STARTS, '"')) or text in _MISSING


class Record(NamedTuple):
    """The text of the chosen field, the characters before and after it, and how the format spells it.

    >>> Record('7\\t', 'say "hi"', '\\tx', "quoted").filled('"hi" say')
    '7\\t\"\"\"hi"" say"\\tx'
    """

    before: str
    text: str
    after: str
    spelling: Spelling
    separator: str = "\t"

    def filled(self, text: str) -> str:
        """The row with `text` in place of the field. A header and a blank line stay as they are."""
        match self.spelling:
            case "header" | "blank":
                text = ""
            case "json" | "ascii-json":
                text = json.dumps(text, ensure_ascii=self.spelling == "ascii-json")
            case "bars":
                if "|||" in text and BARS.search(text):
                    cause = "sets ||| apart, which would start a new field"
                    raise PreorderError(f"reordering {self.text!r:.60} {cause}")
            case spelling:
                text = as_cell(text, self.separator, spelling)
        return self.before + text + self.after
