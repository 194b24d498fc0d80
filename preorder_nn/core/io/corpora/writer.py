"""Write sentence pairs in the format that the file's name asks for."""

import json
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from preorder_nn.core.errors import InputError
from preorder_nn.core.io.corpora.formats import format_suffix
from preorder_nn.core.io.corpora.records import enclose
from preorder_nn.core.io.files import StrPath
from preorder_nn.core.io.output import open_binary_output, open_output

WritePair = Callable[[str, str], object]

_NAMES = ("source", "target")
_PARQUET_ROWS = 20_000
# Other tools take these for the end of a cell or of a row.
_AS_SPACES = str.maketrans("\t\r\n\0", "    ")


@contextmanager
def open_pairs(path: StrPath | None, inputs: Iterable[StrPath] = ()) -> Iterator[WritePair]:
    """As `open_output`, for one row a pair: TSV, unless the name ends in .csv, .jsonl, .json or .parquet.

    Tables have no header, and a spreadsheet's quoting. The others name their fields source and target.
    """
    suffix = format_suffix(path or "")
    if suffix == ".tmx" or (suffix == ".parquet" and Path(path or "").suffix.lower() != suffix):
        raise InputError(path or "-", None, "pairs are written as .tsv, .csv, .jsonl or plain .parquet")
    if path and suffix == ".parquet":
        with _open_parquet(path, inputs) as write:
            yield write
        return
    with open_output(path, inputs) as stream:
        if suffix in (".json", ".jsonl", ".ndjson"):
            yield lambda *pair: stream.write(_json_line(pair))
        else:
            yield lambda *pair: stream.write(_table_line(pair, "," if suffix == ".csv" else "\t"))


def _json_line(pair: Iterable[str]) -> str:
    return json.dumps(dict(zip(_NAMES, pair, strict=True)), ensure_ascii=False) + "\n"


def _table_line(pair: Iterable[str], separator: str) -> str:
    cells = (text.translate(_AS_SPACES) for text in pair)
    return separator.join(enclose(one) if '"' in one or separator in one else one for one in cells) + "\n"


@contextmanager
def _open_parquet(path: StrPath, inputs: Iterable[StrPath]) -> Iterator[WritePair]:
    import pyarrow
    import pyarrow.parquet

    schema = pyarrow.schema(dict.fromkeys(_NAMES, pyarrow.string()))
    rows: list[dict[str, str]] = []
    with (
        open_binary_output(path, inputs) as stream,
        closing(pyarrow.parquet.ParquetWriter(stream, schema)) as file,
    ):

        def flush() -> None:
            file.write_table(pyarrow.Table.from_pylist(rows, schema))
            rows.clear()

        def write(*pair: str) -> None:
            if len(rows) == _PARQUET_ROWS:
                flush()
            rows.append(dict(zip(_NAMES, pair, strict=True)))

        yield write
        flush()
