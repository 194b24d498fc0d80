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

SEPARATOR_OF = {"tsv": "\t", "csv": ","}

# Formats that only some commands read, with readers of their own.
ANNOTATED = {".bio": "bio", ".iob": "bio", ".iob2": "bio", ".conllu": "conllu", ".mrg": "ptb", ".ptb": "ptb"}
UNREAD = {
    **dict.fromkeys([".xml", ".sgm", ".sgml"], "XML"),
    **dict.fromkeys([".html", ".htm"], "HTML"),
    **dict.fromkeys([".xlf", ".xliff", ".sdlxliff", ".mqxliff"], "XLIFF"),
    **dict.fromkeys([".po", ".pot"], "a gettext catalogue (PO)"),
    **dict.fromkeys([".srt", ".vtt"], "subtitles with their times"),
    **dict.fromkeys([".yaml", ".yml"], "YAML"),
}
_CORPORA = {f".{name}": name for name in ("tsv", "csv", "json", "jsonl", "tmx", "parquet")} | {
    ".ndjson": "jsonl"
}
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
        input_format: One of `FORMATS`. By default the suffix decides, and a folder is a dataset. All else
            is plain text.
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

        >>> CorpusFormat().name_for("a.en"), CorpusFormat().name_for("a.tsv.gz")
        ('text', 'tsv')
        """
        if self.input_format:
            return self.input_format
        if Path(path).is_dir():
            return "dataset"
        return _CORPORA.get(format_suffix(path), TEXT)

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


def format_named_by(path: StrPath) -> str | None:
    """The format that the suffix stands for, whether or not we read it."""
    return (_CORPORA | ANNOTATED | UNREAD).get(format_suffix(path))


def column_number(column: Column) -> int | None:
    """The column as a number, or None if it is a name."""
    text = str(column)
    return int(text) if text.isascii() and text.removeprefix("-").isdigit() and len(text) < 10 else None
