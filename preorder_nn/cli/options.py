"""Options that several sub-commands share."""

from collections.abc import Sequence
from importlib.metadata import entry_points
from pathlib import Path
from typing import Annotated, Any

import typer

from preorder_nn.core.catalog.recommendations import DOWNLOADS
from preorder_nn.core.catalog.registry import TREE_READER_GROUP, best_reorderer
from preorder_nn.core.errors import PreorderError, suggest
from preorder_nn.core.io.corpora.formats import ANNOTATED, FORMATS, CorpusFormat, format_suffix

_MODEL = typer.Option(
    "--model", "-m", help="A name from `preorder-nn list`, a rule file, a folder or a Hub id."
)
Model = Annotated[str, _MODEL]
OptionalModel = Annotated[str | None, _MODEL]
To = Annotated[
    str | None,
    typer.Option(
        metavar="LANGUAGE", help="Take the best bundled reorderer for this target, such as ja or tam."
    ),
]
_SOURCE = typer.Option(help="Source sentences, or a corpus that holds both sides.")
Source = Annotated[Path, _SOURCE]
OptionalSource = Annotated[Path | None, _SOURCE]
Target = Annotated[Path | None, typer.Option(help="Their translations, unless --source holds them.")]
Output = Annotated[
    Path | None, typer.Option("--output", "-o", help="Written whole or not at all. Default: standard output.")
]
Pretokenized = Annotated[
    bool, typer.Option("--pretokenized", help="Words are what white space separates; a line is one sentence.")
]
Encoding = Annotated[
    str | None, typer.Option(help="Encoding of input files that have no byte-order mark. Default: UTF-8.")
]
RecipeEncoding = Annotated[
    str | None, typer.Option(help="Encoding of the recipe. A corpus has its own key, encoding.")
]
Workers = Annotated[int | None, typer.Option(min=1, help="Processes to use. Default: one a core.")]
ReordererOptions = Annotated[
    list[str] | None,
    typer.Option("--option", metavar="KEY=VALUE", help="An option of the reorderer's own. Repeatable."),
]
_CORPORA = "text, tsv, csv, fast-align, jsonl, json, tmx, parquet or dataset"
_BY_DEFAULT = "Default: by the suffix, else text."
InputFormat = Annotated[
    str | None,
    typer.Option(
        help=f"{_CORPORA}; or trees: conllu, ptb or enju. {_BY_DEFAULT} "
        "In reorder, bio reads tagged words, and --format bio or conllu writes those formats back."
    ),
]
CorpusInputFormat = Annotated[str | None, typer.Option(help=f"{_CORPORA}. {_BY_DEFAULT}")]
Column = Annotated[
    str | None,
    typer.Option(
        "--column",
        "--source-column",
        help="The source's field: a number from 1, a header name, a dotted key or a TMX language. "
        "Default: 1, or the TMX header's language.",
    ),
]
TargetColumn = Annotated[
    str | None, typer.Option(help="The target's field. Default: 2, or a TMX file's other language.")
]
AlignColumn = Annotated[
    str | None, typer.Option(help="The links' field, if --align is a corpus in --input-format.")
]
Header = Annotated[
    bool | None,
    typer.Option(
        "--header/--no-header",
        help="The first row names the columns. Default: if a column is given by name.",
        show_default=False,
    ),
]
Quoting = Annotated[
    str | None,
    typer.Option(
        help="spreadsheet if quotation marks enclose cells, none if they are text. Default: by the file."
    ),
]
Split = Annotated[str | None, typer.Option(help="The split of a dataset that has several.")]
Subset = Annotated[str | None, typer.Option(help="The configuration of a dataset, such as en-ja.")]
CacheDir = Annotated[
    Path | None, typer.Option(help="Keep parses here, so that a corpus is parsed once for all teachers.")
]
Align = Annotated[Path, typer.Option(help="Word alignments: Pharaoh's `i-j`, Lader, GIZA++ A3 or NAACL.")]
OneBased = Annotated[bool, typer.Option("--one-based", help="Links count from 1.")]
Swapped = Annotated[bool, typer.Option("--swapped", help="Links are target-source.")]
Possible = Annotated[
    bool, typer.Option("--possible", help="Use possible links (`ipj`) as well as sure ones.")
]
Overrides = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Override a recipe setting, by dotted key. Repeatable."),
]


def parse_options(settings: Sequence[str] | None, **flags: Any) -> dict[str, Any]:
    """`--option` values, and those flags that were given: a third party's reorderer may not take the rest."""
    options = {name: value for name, value in flags.items() if value}
    if settings:
        from preorder_nn.core.io.config_files import parse_setting

        for key, value in map(parse_setting, settings):
            if options.setdefault(key, value) != value:
                raise PreorderError(
                    f"{key} is given twice, as {options[key]!r} and as {value!r}; give it once"
                )
    return options


def chosen_for(target: str, source_language: str | None = None) -> str:
    """The name that `--to` stands for, which the user is told."""
    name = best_reorderer(target, source_language)
    download = f", which {DOWNLOADS[name]}" if name in DOWNLOADS else ""
    typer.echo(f"preorder-nn: --to {target} is -m {name}{download}", err=True)
    return name


def format_of(path: Path | None, input_format: str | None) -> str | None:
    """For a command that also reads trees or tags: `--input-format`, or else theirs if the suffix says so."""
    return input_format or ANNOTATED.get(format_suffix(path or ""))


def names_trees(corpus_format: CorpusFormat) -> bool:
    """Whether `--input-format` is a format of trees, which takes none of a corpus's options."""
    name = corpus_format.input_format
    if name is None or name in FORMATS:
        return False
    if name not in (trees := entry_points(group=TREE_READER_GROUP).names):
        raise PreorderError(f"unknown input format {name!r}; {suggest(name, [*FORMATS, *trees])}")
    if corpus_format.align_column is not None:
        raise PreorderError("--align-column has no effect with trees; keep the links in a file of their own")
    corpus_format.refuse_unused(name)
    return True
