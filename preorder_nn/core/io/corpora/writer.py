"""Write rows of our own text in the format that the file's name asks for."""

import json
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path

from preorder_nn.core.errors import InputError
from preorder_nn.core.io.corpora.formats import SEPARATOR_OF, TEXT, format_named_by, format_suffix
from preorder_nn.core.io.corpora.records import as_cell
from preorder_nn.core.io.files import StrPath
from preorder_nn.core.io.output import open_binary_output, open_output, write_lines

WriteRow = Callable[..., object]
WritePair = Callable[[str, str], object]

_WRITTEN = (None, "tsv", "csv", "jsonl", "json", "parquet")
_PARQUET_ROWS = 20_000


def refuse_unwritable(path: StrPath | None) -> None:
    """Raise an error if the name asks for a format that `open_pairs` and `write_texts` do not write."""
    name = format_named_by(path or "")
    if name not in _WRITTEN or (name == "parquet" and Path(path or "").suffix.lower() != ".parquet"):
        cause = f"this output cannot be a {format_suffix(path or '')} file"
        raise InputError(path or "-", None, f"{cause}; name it .txt, .tsv, .csv, .jsonl, .json or .parquet")


@contextmanager
def open_pairs(path: StrPath | None, inputs: Iterable[StrPath] = ()) -> Iterator[WritePair]:
    """As `open_output`, for one row a pair: TSV, unless the name ends in .csv, .jsonl, .json or .parquet.

    Tables have no header, and a spreadsheet's quoting. The others name their fields source and target.
    """
    with _open_rows(path, ("source", "target"), inputs) as write:
        yield write


def write_texts(
    path: StrPath | None, texts: Iterable[str], field: str, inputs: Iterable[StrPath] = ()
) -> None:
    """One text a line, or a table of one column if the name asks for one. JSON calls it `field`."""
    if (format_named_by(path or "") or TEXT) == TEXT:
        write_lines(path, texts, inputs)
        return
    with _open_rows(path, (field,), inputs) as write:
        for text in texts:
            write(text)


def as_json_array(items: Iterable[str]) -> Iterator[str]:
    """The lines of one array, from items that are JSON already."""
    line = "["
    for count, item in enumerate(items):
        yield line + "," * (count > 0)
        line = item
    yield line
    yield "]"


@contextmanager
def _open_rows(path: StrPath | None, fields: Sequence[str], inputs: Iterable[StrPath]) -> Iterator[WriteRow]:
    refuse_unwritable(path)
    name = format_named_by(path or "") or "tsv"
    if path and name == "parquet":
        with _open_parquet(path, fields, inputs) as write:
            yield write
        return
    with open_output(path, inputs) as stream:
        if name == "json":
            signs = iter("[")
            yield lambda *row: stream.write(f"{next(signs, ',')}\n{_as_json(fields, row)}")
            stream.write(f"{next(signs, '')}\n]\n")
        elif name == "jsonl":
            yield lambda *row: stream.write(_as_json(fields, row) + "\n")
        else:
            yield lambda *row: stream.write(_table_line(row, SEPARATOR_OF[name]))


def _as_json(fields: Sequence[str], row: Iterable[str]) -> str:
    return json.dumps(dict(zip(fields, row, strict=True)), ensure_ascii=False)


def _table_line(row: Iterable[str], separator: str) -> str:
    line = separator.join(as_cell(text, separator) for text in row)
    return (line if line.strip(" ") else '""') + "\n"  # pandas skips a blank line


@contextmanager
def _open_parquet(path: StrPath, fields: Sequence[str], inputs: Iterable[StrPath]) -> Iterator[WriteRow]:
    import pyarrow
    import pyarrow.parquet

    schema = pyarrow.schema(dict.fromkeys(fields, pyarrow.string()))
    rows: list[dict[str, str]] = []
    with (
        open_binary_output(path, inputs) as stream,
        closing(pyarrow.parquet.ParquetWriter(stream, schema)) as file,
    ):

        def flush() -> None:
            file.write_table(pyarrow.Table.from_pylist(rows, schema))
            rows.clear()

        def write(*row: str) -> None:
            if len(rows) == _PARQUET_ROWS:
                flush()
            rows.append(dict(zip(fields, row, strict=True)))

        yield write
        flush()
