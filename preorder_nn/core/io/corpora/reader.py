"""The one reader of corpora, for every command and recipe."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from operator import itemgetter
from pathlib import Path

from preorder_nn.core.errors import InputError, PreorderError
from preorder_nn.core.io.corpora.arrow import dataset_fields, parquet_fields
from preorder_nn.core.io.corpora.formats import LINE_FORMATS, TEXT, Column, CorpusFormat, format_suffix
from preorder_nn.core.io.corpora.json_arrays import in_brackets, json_array_fields, json_array_records
from preorder_nn.core.io.corpora.json_lines import json_fields, json_records
from preorder_nn.core.io.corpora.lookalikes import unless_other_format
from preorder_nn.core.io.corpora.records import Record
from preorder_nn.core.io.corpora.tables import table_fields, table_records
from preorder_nn.core.io.corpora.tmx import tmx_fields
from preorder_nn.core.io.files import StrPath, read_lines, side_by_side

REWRITTEN_AS = {
    "tsv": ("tsv", "csv"),
    "csv": ("csv", "tsv"),
    "fast-align": ("fast-align", "tsv", "csv"),
    "jsonl": ("jsonl", "json"),
    "json": ("json", "jsonl"),
}

_PLAIN = CorpusFormat()


def read_sentences(path: StrPath, corpus_format: CorpusFormat = _PLAIN) -> Iterator[str]:
    """Stream the source side of a corpus, one text a row. No text holds a line end.

    Args:
        path: A file, "-" for standard input, or a dataset's name or folder.
        corpus_format: The format, and the column that holds the source.
    """
    if corpus_format.checked_for(path) != TEXT:
        return map(itemgetter(0), _read_fields(path, [corpus_format.column], corpus_format))
    lines = read_lines(path, corpus_format.encoding)
    return lines if corpus_format.input_format else unless_other_format(lines, path)


def read_pairs(
    source: StrPath, target: StrPath | None = None, corpus_format: CorpusFormat = _PLAIN
) -> Iterator[tuple[str, str]]:
    """Stream (source, target) pairs, from one corpus that holds both sides or from two.

    Args:
        source: A file, "-" for standard input, or a dataset's name or folder.
        target: The translations, if `source` does not hold them. They are plain text, unless the format
            has a `target_column`.
        corpus_format: The format, and the columns that hold the two sides.
    """
    is_text, own = corpus_format.name_for(source) == TEXT, corpus_format
    if (
        is_text and target is not None and corpus_format.name_for(target) != TEXT
    ):  # the options are the target's
        own = replace(corpus_format.plain(), column=corpus_format.column)
    own.checked_for(source)
    if target is None and is_text:
        cause = (
            "plain text has one side; give a target, or name a format that has both, as in --input-format tsv"
        )
        raise InputError(source, None, cause)
    if target is None or (not is_text and Path(target) == Path(source)):
        pairs = _read_fields(source, [corpus_format.column, corpus_format.target_column], corpus_format)
    else:
        is_alike = not is_text and format_suffix(target) == format_suffix(source) not in ("", ".txt")
        if corpus_format.target_column is None and (
            is_alike or corpus_format.plain().name_for(target) != TEXT
        ):
            raise InputError(target, None, "name the field that holds the target with --target-column")
        swapped = replace(
            corpus_format, column=corpus_format.target_column, target_column=corpus_format.column
        )
        targets = read_sentences(target, corpus_format.plain() if swapped.column is None else swapped)
        pairs = side_by_side((source, read_sentences(source, own)), (target, targets))
    return pairs  # type: ignore[return-value]


def read_records(
    path: StrPath, corpus_format: CorpusFormat, written_as: str | None = None
) -> Iterator[Record]:
    """Stream the rows of a file in one of `LINE_FORMATS`, each cut around the chosen field.

    Args:
        path: A file, or "-" for standard input.
        corpus_format: The format, and the column that holds the field.
        written_as: The format of the filled rows, if not the file's own: tsv or csv for a table, and
            jsonl or json for JSON.
    """
    name, column, encoding = corpus_format.checked_for(path), corpus_format.column, corpus_format.encoding
    if name not in LINE_FORMATS:
        raise PreorderError(f"only {', '.join(LINE_FORMATS)} can be written back, not {name}")
    if (written_as := written_as or name) not in REWRITTEN_AS[name]:
        raise PreorderError(f"{name} can be written as {' or '.join(REWRITTEN_AS[name])}, not {written_as}")
    if name == "jsonl":
        records = json_records(read_lines(path, encoding), path, column)
        return in_brackets(records) if written_as == "json" else records
    if name == "json":
        return json_array_records(path, column, encoding, as_lines=written_as == "jsonl")
    return table_records(path, name, corpus_format, written_as)


def _read_fields(
    path: StrPath, columns: Sequence[Column | None], corpus_format: CorpusFormat
) -> Iterator[tuple[str, ...]]:
    name = corpus_format.name_for(path)
    if len(columns) > 1 and columns[0] is not None and str(columns[0]) == str(columns[1]):
        raise InputError(path, None, "the source and the target are the same column; see --target-column")
    if name == "jsonl":
        return json_fields(read_lines(path, corpus_format.encoding), path, columns)
    if name == "json":
        return json_array_fields(path, columns, corpus_format.encoding)
    if name == "tmx":
        return tmx_fields(path, columns, corpus_format.encoding)
    if name == "parquet":
        return parquet_fields(path, columns)
    if name == "dataset":
        return dataset_fields(path, columns, corpus_format.split, corpus_format.subset)
    return table_fields(path, name, columns, corpus_format)
