"""Parquet files, and the datasets of the `datasets` library."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from preorder_nn.core.errors import InputError, PreorderError, suggest
from preorder_nn.core.io.corpora.formats import Column, column_number
from preorder_nn.core.io.corpora.keys import FieldError, find_text
from preorder_nn.core.io.files import StrPath

_FLAGS = ("--column", "--target-column")
_BATCH_ROWS = 2000


def parquet_fields(path: StrPath, columns: Sequence[Column | None]) -> Iterator[tuple[str, ...]]:
    import pyarrow
    import pyarrow.parquet

    if not Path(path).is_file():
        raise InputError(path, None, "no such Parquet file; for a folder, pass --input-format dataset")
    try:
        with Path(path).open("rb") as stream:
            file = pyarrow.parquet.ParquetFile(stream)
            keys, needed = _resolve(columns, file.schema_arrow.names)
            yield from _fields(file.iter_batches(_BATCH_ROWS, columns=needed), keys, path)
    except (pyarrow.ArrowException, OSError, UnicodeError) as error:
        raise InputError(path, None, f"cannot be read as Parquet: {_first_line(error)}") from error


def dataset_fields(
    name: StrPath, columns: Sequence[Column | None], split: str | None, subset: str | None, **options: Any
) -> Iterator[tuple[str, ...]]:
    """Read a Hub name, a folder of data files or one from `save_to_disk`. `options` go to `load_dataset`."""
    try:
        rows = _load(str(name), columns, split, subset, options)
    except PreorderError as error:
        if "Arrow type map" not in str(error) or not (files := _parquet_files(name, split, subset)):
            raise
        for file in files:  # `datasets` has no type for a map
            yield from parquet_fields(file, columns)
        return
    keys, needed = _resolve(columns, rows.column_names)
    if needed:
        rows = rows.select_columns(needed)
    label = f"{name} ({split})" if split else name
    yield from _fields(rows.with_format("arrow").iter(_BATCH_ROWS), keys, label)


def _load(
    name: str,
    columns: Sequence[Column | None],
    split: str | None,
    subset: str | None,
    options: dict[str, Any],
) -> Any:
    import datasets

    is_saved = any((Path(name) / file).is_file() for file in ("state.json", "dataset_dict.json"))
    if is_saved and (subset or any(options.values())):
        raise InputError(name, None, "a folder from save_to_disk has no subsets, revisions or data files")
    try:
        if is_saved:
            rows = datasets.load_from_disk(name)
        else:
            builder = datasets.load_dataset_builder(name, subset, **options)
            if builder.name == "csv":  # pandas would take None, N/A and 12 for something other than text
                options = _as_text(columns, builder.info.features or {}) | options
            rows = datasets.load_dataset(name, subset, split=split, **options)
    except Exception as error:  # `datasets` raises its own errors, the Hub client's and Arrow's
        what = f"the split {split!r} of {name!r}" if split else f"the dataset {name!r}"
        raise PreorderError(f"cannot load {what}: {_first_line(error)}") from error
    if not isinstance(rows, datasets.DatasetDict):
        if is_saved and split not in (None, str(rows.split)):
            raise InputError(name, None, f"the folder holds one table, and no split {split!r}")
        return rows
    return rows[_chosen_split(name, split, list(rows))]


def _as_text(columns: Sequence[Column | None], features: dict[str, Any]) -> dict[str, Any]:
    """Options for `pandas.read_csv`. A column that the dataset declares as numbers may still have gaps."""
    given = [column for column in columns if column is not None]
    keys = [*map(str, given), *(number - 1 for number in map(column_number, given) if number)]
    gaps = {name: ["", "NA", "NaN"] for name, kind in features.items() if "string" not in str(kind)}
    return {"converters": dict.fromkeys(keys, str), "keep_default_na": False, "na_values": gaps}


def _parquet_files(folder: StrPath, split: str | None, subset: str | None) -> list[str]:
    """Those of one split of a local folder, as `datasets` would choose them."""
    from datasets.data_files import DataFilesDict, get_data_patterns

    if subset or not Path(folder).is_dir():
        return []
    base = str(Path(folder).resolve())
    splits = DataFilesDict.from_patterns(get_data_patterns(base), base, allowed_extensions=[".parquet"])
    return list(splits[_chosen_split(folder, split, list(splits))])


def _chosen_split(name: StrPath, split: str | None, splits: list[str]) -> str:
    if split is None and len(splits) > 1:
        raise InputError(name, None, f"name one of its splits with --split: {', '.join(splits)}")
    if split is not None and split not in splits:
        raise InputError(name, None, f"there is no split {split!r}; {suggest(split, splits)}")
    return split or splits[0]


def _resolve(columns: Sequence[Column | None], names: list[str]) -> tuple[list[str | None], list[str] | None]:
    """The columns as keys, and the table's columns that hold them. None is all, for an error to list."""
    keys = []
    for column in columns:
        number = 0 if column is None or str(column) in names else column_number(column) or 0
        keys.append(
            names[number - 1] if 1 <= number <= len(names) else None if column is None else str(column)
        )
    holders = [[name for name in names if f"{key}.".startswith(f"{name}.")] for key in keys]
    return keys, sorted({name for found in holders for name in found}) if all(holders) else None


def _fields(batches: Iterable[Any], keys: list[str | None], label: StrPath) -> Iterator[tuple[str, ...]]:
    for number, row in enumerate(_rows(batches, label), start=1):
        try:
            yield tuple(find_text(row, *one)[0].replace("\n", " ") for one in zip(keys, _FLAGS, strict=False))
        except FieldError as error:
            raise InputError(label, None, f"row {number}: {error}") from None


def _rows(batches: Iterable[Any], label: StrPath) -> Iterator[Any]:
    done = 0
    for batch in batches:
        try:
            rows = batch.to_pylist()
        except UnicodeDecodeError:
            number = done + next(at for at in range(len(batch)) if not _is_utf8(batch.slice(at, 1))) + 1
            raise InputError(label, None, f"row {number}: the text is not valid UTF-8") from None
        done += len(rows)
        yield from map(_with_dicts, rows) if "map<" in str(batch.schema.types) else rows


def _is_utf8(batch: Any) -> bool:
    try:
        batch.to_pylist()
    except UnicodeDecodeError:
        return False
    return True


def _with_dicts(value: Any) -> Any:
    """Arrow gives a map as a list of (key, value) tuples."""
    if isinstance(value, dict):
        return {key: _with_dicts(item) for key, item in value.items()}
    if isinstance(value, list) and value and isinstance(value[0], tuple):
        return {str(key): _with_dicts(item) for key, item in value}
    return list(map(_with_dicts, value)) if isinstance(value, list) else value


def _first_line(error: Exception) -> str:
    return str(error).strip().partition("\n")[0]
