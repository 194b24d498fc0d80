"""JSON Lines. A field is replaced where it stands, so numbers, spacing and escapes elsewhere are kept."""

import json
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from preorder_nn.core.errors import InputError
from preorder_nn.core.io.corpora.formats import Column
from preorder_nn.core.io.corpora.keys import FieldError, Step, find_text
from preorder_nn.core.io.corpora.records import Record, Spelling
from preorder_nn.core.io.files import StrPath

_FLAGS = ("--column", "--target-column")
_DECODER = json.JSONDecoder()
_PUNCTUATION = re.compile(r"[ \t\r\n,:]*")


def json_fields(
    lines: Iterable[str], path: StrPath, columns: Sequence[Column | None]
) -> Iterator[tuple[str, ...]]:
    """The chosen fields of each line. A blank line gives empty ones."""
    for number, line in enumerate(lines, start=1):
        if not line.strip():
            yield ("",) * len(columns)
            continue
        yield _fields_of(_parse(line, path, number), columns, path, number)


def json_records(lines: Iterable[str], path: StrPath, column: Column | None) -> Iterator[Record]:
    for number, line in enumerate(lines, start=1):
        if line.strip():
            yield _record_of(_parse(line, path, number), line, column, path, number)
        else:
            yield Record(line, "", "", "blank")


def _fields_of(row: Any, columns: Sequence[Column | None], path: StrPath, number: int) -> tuple[str, ...]:
    try:
        return tuple(find_text(row, *one)[0].replace("\n", " ") for one in zip(columns, _FLAGS, strict=False))
    except FieldError as error:
        raise InputError(path, number, str(error)) from None


def _record_of(row: Any, written: str, column: Column | None, path: StrPath, number: int) -> Record:
    """Cut `written`, the JSON text of `row`, around the chosen field."""
    try:
        text, steps = find_text(row, column)
        start, end = len(written) - len(written.lstrip()), len(written.rstrip())
        for step in steps:
            start, end = _span_of(step, written, start)
    except FieldError as error:
        raise InputError(path, number, str(error)) from None
    spelling: Spelling = "ascii-json" if written[start:end].isascii() else "json"
    return Record(written[:start], text, written[end:], spelling)


def _parse(line: str, path: StrPath, number: int) -> Any:
    try:
        return json.loads(line)
    except (ValueError, RecursionError) as error:
        fault = (
            f"{error.msg}, at character {error.colno}" if isinstance(error, json.JSONDecodeError) else error
        )
        cause = f"not valid JSON ({fault}); JSON Lines has one whole object a line"
        cause += "; for one array, pass --input-format json" * line.lstrip().startswith("[")
        raise InputError(path, number, cause) from None


def _span_of(step: Step, line: str, opening: int) -> tuple[int, int]:
    """Where the value of `step` stands, in the valid object or list that starts at `opening`."""
    spans = []
    position, index = _next_item(line, opening + 1), 0
    while line[position] not in "]}":
        key: Step = index
        if line[opening] == "{":
            key, position = _DECODER.raw_decode(line, position)
            position = _next_item(line, position)
        end = _DECODER.raw_decode(line, position)[1]
        if key == step:
            spans.append((position, end))
        position, index = _next_item(line, end), index + 1
    if len(spans) > 1:
        raise FieldError(f"the key {step!r} is there twice")
    return spans[0]


def _next_item(line: str, position: int) -> int:
    match = _PUNCTUATION.match(line, position)
    return match.end() if match else position
