"""The one reader of corpora, for every command and recipe."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from operator import itemgetter
from pathlib import Path

from preorder_nn.core.errors import InputError, PreorderError
from preorder_nn.core.io.corpora.arrow import dataset_fields, parquet_fields
from preorder_nn.core.io.corpora.formats import LINE_FORMATS, TEXT, Column, CorpusFormat, format_suffix
from preorder_nn.core.io.corpora.json_arrays import json_array_fields, json_array_records
from preorder_nn.core.io.corpora.json_lines import json_fields, json_records
from preorder_nn.core.io.corpora.lookalikes import with_format_warning
from preorder_nn.core.io.corpora.records import Record
from preorder_nn.core.io.corpora.tables import table_fields, table_records
from preorder_nn.core.io.corpora.tmx import tmx_fields
from preorder_nn.core.io.files import StrPath, read_lines, side_by_side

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
    return lines if corpus_format.input_format else with_format_warning(lines, path)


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
    is_text = corpus_format.checked_for(source) == TEXT
    if target is None and is_text:
        cause = (
            "plain text has one side; give a target, or name a format that has both, as in --input-format tsv"
        )
        raise InputError(source, None, cause)
    if target is None or (not is_text and Path(target) == Path(source)):
        pairs = _read_fields(source, [corpus_format.column, corpus_format.target_column], corpus_format)
    else:
        is_alike = not is_text and format_suffix(target) == format_suffix(source) not in ("", ".txt")
        if corpus_format.target_column is None and (is_alike or _PLAIN.name_for(target) != TEXT):
            raise InputError(target, None, "name the field that holds the target with --target-column")
        swapped = replace(
            corpus_format, column=corpus_format.target_column, target_column=corpus_format.column
        )
        targets = read_sentences(target, corpus_format.plain() if swapped.column is None else swapped)
        pairs = side_by_side((source, read_sentences(source, corpus_format)), (target, targets))
    return pairs  # type: ignore[return-value]


def read_records(path: StrPath, corpus_format: CorpusFormat) -> Iterator[Record]:
    """Stream the rows of a file in one of `LINE_FORMATS`, each cut around the chosen field."""
    name, column = corpus_format.checked_for(path), corpus_format.column
    if name not in LINE_FORMATS:
        raise PreorderError(f"only {', '.join(LINE_FORMATS)} can be written back, not {name}")
    if name == "jsonl":
        return json_records(path, column, corpus_format.encoding)
    if name == "json":
        return json_array_records(path, column, corpus_format.encoding)
    return table_records(path, name, 1 if column is None else column, corpus_format)


def _read_fields(
    path: StrPath, columns: Sequence[Column | None], corpus_format: CorpusFormat
) -> Iterator[tuple[str, ...]]:
    name = corpus_format.name_for(path)
    if len(columns) > 1 and columns[0] is not None and str(columns[0]) == str(columns[1]):
        raise InputError(path, None, "the source and the target are the same column; see --target-column")
    if name == "jsonl":
        return json_fields(path, columns, corpus_format.encoding)
    if name == "json":
        return json_array_fields(path, columns, corpus_format.encoding)
    if name == "tmx":
        return tmx_fields(path, columns, corpus_format.encoding)
    if name == "parquet":
        return parquet_fields(path, columns)
    if name == "dataset":
        return dataset_fields(path, columns, corpus_format.split, corpus_format.subset)
    numbered = [place if column is None else column for place, column in enumerate(columns, start=1)]
    return table_fields(path, name, numbered, corpus_format)
