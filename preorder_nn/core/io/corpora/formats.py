"""The formats of a corpus, and the options that say where in it the sentences are."""

from dataclasses import dataclass, replace
from pathlib import Path

from preorder_nn.core.errors import PreorderError, suggest
from preorder_nn.core.io.files import StrPath

Column = int | str

TEXT = "text"
LINE_FORMATS = ("tsv", "csv", "fast-align", "jsonl", "json")  # `reorder` can write these back
FORMATS = (TEXT, *LINE_FORMATS, "tmx", "parquet", "dataset")
QUOTINGS = ("none", "spreadsheet")

_NEVER_TEXT = {".tmx": "tmx", ".parquet": "parquet"}
_WITH_COLUMNS = {".tsv": "tsv", ".csv": "csv", ".json": "json", ".jsonl": "jsonl", ".ndjson": "jsonl"}
_COMPRESSED = (".gz", ".xz", ".bz2")
_FORMATS_THAT_TAKE = {
    "column": FORMATS[1:],
    "target_column": FORMATS[1:],
    "header": ("tsv", "csv", "fast-align"),
    "quoting": ("tsv", "csv"),
    "split": ("dataset",),
    "subset": ("dataset",),
}


@dataclass(frozen=True)
class CorpusFormat:
    """How to find the sentences in a corpus. Each argument has a flag and a recipe key of the same name.

    Args:
        input_format: One of `FORMATS`. By default a .tmx or .parquet file and a folder are known by
            themselves, and so are .tsv, .csv, .json and .jsonl files once a column is named. All else is
            plain text.
        column: Where the source is: a number from 1, a header name, a dotted key or a TMX language.
        target_column: Where the target is, given in the same way.
        align_column: Where the links are, if the alignment file has this format too.
        header: Whether a table's first row names the columns. By default it does if a column is a name.
        quoting: "spreadsheet" if quotation marks around a cell are no part of it, "none" if they are.
            By default the file decides.
        split: The split of a dataset that has several.
        subset: The configuration of a dataset that has several, such as "en-ja".
        encoding: The encoding of files that have no byte-order mark. By default UTF-8.
    """

    input_format: str | None = None
    column: Column | None = None
    target_column: Column | None = None
    align_column: Column | None = None
    header: bool | None = None
    quoting: str | None = None
    split: str | None = None
    subset: str | None = None
    encoding: str | None = None

    @property
    def columns(self) -> list[Column]:
        """All the columns that are given."""
        return [one for one in (self.column, self.target_column, self.align_column) if one is not None]

    def name_for(self, path: StrPath) -> str:
        """The format that `path` is read in.

        >>> CorpusFormat().name_for("a.tsv"), CorpusFormat(column=2).name_for("a.tsv.gz")
        ('text', 'tsv')
        """
        if self.input_format:
            return self.input_format
        if Path(path).is_dir():
            return "dataset"
        known = _NEVER_TEXT | _WITH_COLUMNS if self.columns or self.header else _NEVER_TEXT
        return known.get(format_suffix(path), TEXT)

    def checked_for(self, path: StrPath) -> str:
        """`name_for`, once it is sure that the format exists and that no option would be ignored."""
        name = self.name_for(path)
        if name not in FORMATS:
            raise PreorderError(f"unknown input format {name!r}; {suggest(name, FORMATS)}")
        self.refuse_unused(name)
        return name

    def refuse_unused(self, name: str) -> None:
        """Raise an error for an option that the format `name` has no use for."""
        for option, formats in _FORMATS_THAT_TAKE.items():
            if getattr(self, option) is not None and name not in formats:
                flag = "--" + option.replace("_", "-")
                raise PreorderError(
                    f"{flag} has no effect on the format {name}; it needs --input-format {', '.join(formats)}"
                )
        if self.quoting not in (None, *QUOTINGS):
            raise PreorderError(f"unknown --quoting {self.quoting!r}; {suggest(str(self.quoting), QUOTINGS)}")

    def plain(self) -> "CorpusFormat":
        """The format of a plain file that stands beside this corpus."""
        return CorpusFormat(TEXT if self.input_format == TEXT else None, encoding=self.encoding)

    def of_links(self) -> "CorpusFormat":
        """The format that reads `align_column` as its one column."""
        return replace(self, column=self.align_column, align_column=self.column)


def format_suffix(path: StrPath) -> str:
    """The suffix under any compression's: ".tmx" for "a.TMX.gz"."""
    suffixes = [suffix for suffix in map(str.lower, Path(path).suffixes) if suffix not in _COMPRESSED]
    return suffixes[-1] if suffixes else ""


def column_number(column: Column) -> int | None:
    """The column as a number, or None if it is a name."""
    text = str(column)
    return int(text) if text.isascii() and text.removeprefix("-").isdigit() and len(text) < 10 else None
