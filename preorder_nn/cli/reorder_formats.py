"""What `reorder` reads and writes, from its flags and from the suffixes of its files."""

from enum import Enum
from pathlib import Path
from typing import NamedTuple

from preorder_nn.cli import options
from preorder_nn.core.errors import InputError, PreorderError
from preorder_nn.core.io.corpora.formats import LINE_FORMATS, CorpusFormat, format_named_by, format_suffix
from preorder_nn.core.io.corpora.reader import REWRITTEN_AS


class OutputFormat(str, Enum):
    text = "text"
    natural = "natural"
    tokens = "tokens"
    order = "order"
    jsonl = "jsonl"
    bio = "bio"
    conllu = "conllu"


# These write a file of their own format again, with its labels.
LABELLED = (OutputFormat.bio, OutputFormat.conllu)


class Formats(NamedTuple):
    input: str | None  # None leaves it to `CorpusFormat`
    result: OutputFormat
    rewritten_as: str | None  # the format in which a table comes back, with its other fields


def choose_formats(
    file: Path, input_format: str | None, output: Path | None, asked: OutputFormat | None
) -> Formats:
    """A file comes back in its own format, unless `--format` or the output's suffix names another."""
    named = format_named_by(output or "")
    source = options.format_of(file, input_format)
    is_table = CorpusFormat(source).name_for(file) in LINE_FORMATS
    result = asked or OutputFormat.text
    if asked is None:
        if named in LABELLED:
            result = OutputFormat(named)
        elif named in ("jsonl", "json") and not is_table:
            result = OutputFormat.jsonl
        elif source in LABELLED and input_format is None and named is None:
            result = OutputFormat(source)

    if result in LABELLED:
        if (source or result.value) != result.value or (is_table and not asked):
            flag = f"--format {result.value}" if asked else f"an output named {format_suffix(output or '')}"
            raise PreorderError(f"{flag} needs an input of the same format")
        _refuse_other_suffix(output, (result.value,))
        return Formats(result.value, result, None)
    if is_table and result in (OutputFormat.text, OutputFormat.natural):
        own = CorpusFormat(source).name_for(file)
        _refuse_other_suffix(output, REWRITTEN_AS[own])
        return Formats(source, result, named or own)
    _refuse_other_suffix(
        output, ("jsonl", "json") if result is OutputFormat.jsonl else ("text", "tsv", "csv")
    )
    return Formats(source, result, None)


def _refuse_other_suffix(output: Path | None, possible: tuple[str, ...]) -> None:
    if output is not None and format_named_by(output) not in (None, *possible):
        suffixes = " or ".join(".txt" if name in ("text", "fast-align") else f".{name}" for name in possible)
        cause = f"this output would be {possible[0]}, and no {format_suffix(output)} file"
        raise InputError(output, None, f"{cause}; name it {suffixes}")
