"""A .json file: one array, whose items are the rows, or JSON Lines, which `datasets` and pandas so name."""

import json
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, pairwise
from typing import Any

from preorder_nn.core.errors import InputError
from preorder_nn.core.io.corpora.formats import Column
from preorder_nn.core.io.corpora.json_lines import json_fields, json_records
from preorder_nn.core.io.corpora.records import Record
from preorder_nn.core.io.files import StrPath, read_blocks, split_at_any_end


def json_array_fields(
    path: StrPath, columns: Sequence[Column | None], encoding: str | None
) -> Iterator[tuple[str, ...]]:
    lines, is_array = _as_lines(path, encoding)
    fields = json_fields(lines, path, columns)
    yield from _naming_items(fields) if is_array else fields


def json_array_records(
    path: StrPath, column: Column | None, encoding: str | None, as_lines: bool
) -> Iterator[Record]:
    """An array comes back with an item on each line, and with its brackets unless `as_lines`."""
    lines, is_array = _as_lines(path, encoding)
    records = json_records(lines, path, column)
    if is_array:
        records = _naming_items(records)
    yield from in_brackets(records) if is_array and not as_lines else records


def in_brackets(records: Iterable[Record]) -> Iterator[Record]:
    """The rows of JSON Lines as those of one array, which has no blank ones."""
    yield Record("[", "", "", "header")
    for record, following in pairwise(chain((one for one in records if one.spelling != "blank"), [None])):
        assert record
        yield record._replace(after=record.after + ",") if following else record
    yield Record("]", "", "", "header")


def _as_lines(path: StrPath, encoding: str | None) -> tuple[Iterator[str], bool]:
    blocks = read_blocks(path, encoding)
    start = next(blocks, "")
    if start.lstrip().startswith("{"):
        return split_at_any_end(chain([start], blocks)), False
    text = start + "".join(blocks)
    try:
        items = json.loads(text, object_pairs_hook=_without_repeats)
    except (ValueError, RecursionError) as error:
        fault = getattr(error, "msg", error)
        hint = "; for one array a line, pass --input-format jsonl" * (fault == "Extra data")
        raise InputError(
            path, getattr(error, "lineno", None), f"not a valid JSON array: {fault}{hint}"
        ) from None
    if not isinstance(items, list):
        raise InputError(path, 1, "expected a JSON array, which starts with [")
    is_ascii = text.isascii()
    return (json.dumps(item, ensure_ascii=is_ascii) for item in items), True


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(mapping := dict(pairs)) < len(pairs):
        raise ValueError(f"a key is there twice, among {[key for key, _ in pairs]!r:.60}")
    return mapping


def _naming_items(rows: Iterator[Any]) -> Iterator[Any]:
    try:
        yield from rows
    except InputError as error:
        raise InputError(error.path, None, f"item {error.line}: {error.cause}") from None
