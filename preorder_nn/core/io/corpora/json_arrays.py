"""JSON that is one array, whose items are the rows. It is streamed, so it may be of any size."""

import json
import re
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple, NoReturn

from preorder_nn.core.errors import InputError
from preorder_nn.core.io.corpora.formats import Column
from preorder_nn.core.io.corpora.json_lines import fields_of, record_of
from preorder_nn.core.io.corpora.records import Record
from preorder_nn.core.io.files import MAX_LINE_BYTES, StrPath, read_blocks

_DECODER = json.JSONDecoder()
_SPACE = re.compile(r"[ \t\r\n]*")


class _Item(NamedTuple):
    line: int
    value: Any
    before: str
    written: str  # empty for an array without items
    after: str


def json_array_fields(
    path: StrPath, columns: Sequence[Column | None], encoding: str | None
) -> Iterator[tuple[str, ...]]:
    for item in _items(_Cursor(path, encoding)):
        if item.written:
            yield fields_of(item.value, columns, path, item.line)


def json_array_records(path: StrPath, column: Column | None, encoding: str | None) -> Iterator[Record]:
    """Each record ends a line, so an array that was written on one line comes back with an item on each."""
    for item in _items(_Cursor(path, encoding)):
        if not item.written:
            yield Record(item.before + item.after, "", "", "header")
            continue
        record = record_of(item.value, item.written, column, path, item.line)
        yield record._replace(before=item.before + record.before, after=record.after + item.after)


def _items(cursor: "_Cursor") -> Iterator[_Item]:
    before = cursor.space()
    if cursor.peek() == "{":  # JSON Lines, which `datasets` and pandas also save as .json
        while cursor.peek():
            line, (value, written) = cursor.line, cursor.value()
            after, _, next_before = cursor.space().rpartition("\n")
            yield _Item(line, value, before, written, after)
            before = next_before
        return
    before += cursor.sign("[", "an array, which starts with [") + cursor.space()
    while True:
        line = cursor.line
        value, written = (None, "") if cursor.peek() == "]" and "[" in before else cursor.value()
        after = cursor.space() + cursor.sign(",]", "a comma or the closing ]")
        gap = cursor.space()
        if after.endswith("]"):
            if cursor.peek():
                cursor.fail("more follows the array; for one array a line, pass --input-format jsonl")
            yield _Item(line, value, before, written, after)
            return
        end_of_line, _, next_before = gap.rpartition("\n")
        yield _Item(line, value, before, written, after + end_of_line)
        before = next_before


class _Cursor:
    """A place in the text, with enough read ahead for the longest item that is allowed."""

    def __init__(self, path: StrPath, encoding: str | None) -> None:
        self.line = 1
        self._path, self._blocks = path, read_blocks(path, encoding)
        self._text, self._at, self._is_whole = "", 0, False

    def peek(self) -> str:
        if not self._is_whole and len(self._text) - self._at < MAX_LINE_BYTES:
            self._text, self._at = self._text[self._at :], 0
            while not self._is_whole and len(self._text) < 2 * MAX_LINE_BYTES:
                block = next(self._blocks, "")
                self._text, self._is_whole = self._text + block, not block
        return self._text[self._at : self._at + 1]

    def space(self) -> str:
        taken = ""
        while self.peek() and (match := _SPACE.match(self._text, self._at)) and match[0]:
            taken += self._take(match.end())
        return taken

    def sign(self, choices: str, expected: str) -> str:
        if not (found := self.peek()) or found not in choices:
            self.fail(f"expected {expected}, but " + (f"found {found!r}" if found else "the file ends"))
        return self._take(self._at + 1)

    def value(self) -> tuple[Any, str]:
        self.peek()
        try:
            value, end = _DECODER.raw_decode(self._text, self._at)
        except json.JSONDecodeError as error:
            is_cut = not self._is_whole and (
                error.pos > len(self._text) - 10 or error.msg.startswith("Unterminated")
            )
            if is_cut:
                self.fail(f"an item is longer than the limit of {MAX_LINE_BYTES:,} bytes")
            self._take(error.pos)
            self.fail(error.msg.removesuffix(" at"))
        except (ValueError, RecursionError) as error:
            self.fail(str(error))
        return value, self._take(end)

    def fail(self, cause: str) -> NoReturn:
        raise InputError(self._path, self.line, f"not a valid JSON array: {cause}") from None

    def _take(self, end: int) -> str:
        taken, self._at = self._text[self._at : end], end
        if "\r" in taken:  # only between values, since a string cannot hold one
            taken = taken.replace("\r\n", "\n").replace("\r", "\n")
        self.line += taken.count("\n")
        return taken
