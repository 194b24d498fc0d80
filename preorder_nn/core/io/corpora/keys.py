"""Find a dotted key in nested rows, as JSON Lines, Parquet and datasets have them."""

import re
from collections.abc import Mapping
from typing import Any

from preorder_nn.core.errors import suggest
from preorder_nn.core.io.corpora.formats import Column, column_number

Step = str | int

_SURROGATE = re.compile("[\ud800-\udfff]")


class FieldError(Exception):
    """A row has no text at a key. The reader adds the file and the row."""


def find_text(row: Any, column: Column | None, flag: str = "--column") -> tuple[str, list[Step]]:
    """The text at `column`, and the steps to it. A key may hold dots, and a number counts a list from 1.

    >>> find_text({"chat": [{"text.en": "Hello"}]}, "chat.1.text.en")
    ('Hello', ['chat', 0, 'text.en'])
    """
    if column is None and not (isinstance(row, str) and flag == "--column"):
        raise FieldError(f"name the field with {flag}; {_choices(row)}")
    value, rest = row, "" if column is None else str(column)
    steps: list[Step] = []
    while rest:
        step, rest = first_step(value, rest)
        steps.append(step)
        value = value[step]
    if not isinstance(value, str):
        found = "null" if value is None else f"{value!r:.40}"
        raise FieldError(f"{column!r} is {found}, not text; {_choices(row)}")
    if _SURROGATE.search(value):
        raise FieldError(f"{column or 'the text'!r} holds half of a surrogate pair, which is no character")
    return value, steps


def first_step(value: Any, name: str) -> tuple[Step, str]:
    """The key or index of `value` that `name` starts with, and the rest of `name`."""
    if isinstance(value, Mapping):
        key = name
        while key not in value and "." in key:
            key = key.rpartition(".")[0]
        if key not in value:
            raise FieldError(f"there is no field {name!r}; {suggest(name, _text_keys(value) or value)}")
        return key, name[len(key) + 1 :]
    first, _, rest = name.partition(".")
    number = column_number(first)
    if not isinstance(value, list) or number is None or not 1 <= number <= len(value):
        raise FieldError(f"there is no field {name!r} in {value!r:.60}")
    return number - 1, rest


def _choices(row: Any) -> str:
    keys = _text_keys(row)
    return f"the row has text in: {', '.join(keys[:12])}" if keys else "the row has no text"


def _text_keys(value: Any, prefix: str = "", depth: int = 4) -> list[str]:
    if isinstance(value, str):
        return [prefix[:-1]] if prefix else []
    if not depth or not isinstance(value, Mapping | list):
        return []
    items = value.items() if isinstance(value, Mapping) else enumerate(value[:3], start=1)
    return [key for name, item in items for key in _text_keys(item, f"{prefix}{name}.", depth - 1)]
