"""A row of a corpus, cut around one field so that the rest can be written back as it came."""

import json
import re
from typing import Literal, NamedTuple

from preorder_nn.core.errors import DoubtfulFileWarning as DoubtfulFileWarning
from preorder_nn.core.errors import PreorderError
from preorder_nn.core.errors import warn_of_file as warn_of_file

Spelling = Literal["plain", "bars", "cell", "quoted", "json", "ascii-json", "header", "blank"]

BARS = re.compile(r"(?<!\S)\|\|\|(?!\S)")


def enclose(text: str) -> str:
    """A cell in a spreadsheet's quotation marks."""
    return '"' + text.replace('"', '""') + '"'


class Record(NamedTuple):
    """The text of the chosen field, the characters before and after it, and how the format spells it.

    >>> Record('7\\t', 'say "hi"', '\\tx', "quoted").filled('"hi" say')
    '7\\t\"\"\"hi"" say"\\tx'
    """

    before: str
    text: str
    after: str
    spelling: Spelling

    def filled(self, text: str) -> str:
        """The row with `text` in place of the field. A header and a blank line stay as they are."""
        if self.spelling in ("header", "blank"):
            text = ""
        elif self.spelling == "quoted" or (self.spelling == "cell" and '"' in text):
            text = enclose(text)
        elif self.spelling in ("json", "ascii-json"):
            text = json.dumps(text, ensure_ascii=self.spelling == "ascii-json")
        elif self.spelling == "bars" and "|||" in text and BARS.search(text):
            raise PreorderError(f"reordering {self.text!r:.60} sets ||| apart, which would start a new field")
        return self.before + text + self.after
