"""`preorder-nn reorder`"""

import json
from collections.abc import Callable, Iterable, Iterator
from enum import Enum
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

from preorder_nn.cli import options
from preorder_nn.cli.sharding import cores_of_rank, rank_count, run_sharded
from preorder_nn.core.errors import InputError
from preorder_nn.core.io.corpora.formats import LINE_FORMATS, CorpusFormat, format_suffix
from preorder_nn.core.io.corpora.reader import read_records, read_sentences
from preorder_nn.core.io.output import write_lines
from preorder_nn.core.n_best import WithNBest
from preorder_nn.core.registry import DEFAULT_REORDERER, load, read_trees
from preorder_nn.core.reordering import Reordering
from preorder_nn.core.runtime.parallel import collect_garbage_rarely
from preorder_nn.core.runtime.progress import progress
from preorder_nn.core.streaming import reorder_records, reorder_stream


class OutputFormat(str, Enum):
    text = "text"
    tokens = "tokens"
    order = "order"
    jsonl = "jsonl"


def _as_text(result: Reordering) -> str:
    return result.text


def _as_tokens(result: Reordering) -> str:
    return result.spaced_text


def _as_order(result: Reordering) -> str:
    return " ".join(map(str, result.order))


def _as_json(result: Reordering) -> str:
    return json.dumps(result.to_dict(), ensure_ascii=False)


_RENDERERS: dict[OutputFormat, Callable[[Reordering], str]] = {
    OutputFormat.text: _as_text,
    OutputFormat.tokens: _as_tokens,
    OutputFormat.order: _as_order,
    OutputFormat.jsonl: _as_json,
}


def reorder(
    file: Annotated[Path, typer.Argument(help="Default: standard input.", show_default=False)] = Path("-"),
    model: options.Model = DEFAULT_REORDERER,
    output: options.Output = None,
    pretokenized: options.Pretokenized = False,
    markers: Annotated[bool, typer.Option("--markers", help="Insert the teacher's markers.")] = False,
    input_format: options.InputFormat = None,
    output_format: Annotated[OutputFormat, typer.Option("--format")] = OutputFormat.text,
    protect: Annotated[
        list[str] | None, typer.Option(metavar="REGEX", help="Matches move as one. Repeatable.")
    ] = None,
    option: options.ReordererOptions = None,
    cache_dir: options.CacheDir = None,
    encoding: options.Encoding = None,
    workers: options.Workers = None,
    column: options.Column = None,
    header: options.Header = None,
    quoting: options.Quoting = None,
    split: options.Split = None,
    subset: options.Subset = None,
    n_best: Annotated[
        int | None,
        typer.Option(
            min=1, metavar="N", help="List each line's N best orders, with scores. Needs --format jsonl."
        ),
    ] = None,
) -> None:
    """Reorder text, one field of a bitext, or trees: one line out for each line, or tree, in."""
    collect_garbage_rarely()
    corpus_format = CorpusFormat(
        input_format, column, header=header, quoting=quoting, split=split, subset=subset, encoding=encoding
    )
    trees = options.names_trees(corpus_format)
    if n_best is not None and output_format is not OutputFormat.jsonl:
        raise typer.BadParameter("--n-best needs --format jsonl, which keeps one line out for each line in")
    if n_best is not None and trees:
        raise typer.BadParameter("--n-best reads text, not trees")
    if output and format_suffix(output) in (".tmx", ".parquet"):
        raise InputError(
            output, None, "the output is lines of text; TMX and Parquet are read, but not written"
        )
    if markers and output_format is OutputFormat.order:
        raise typer.BadParameter("an order cannot show markers; use --format text or jsonl")
    reorderer = load(
        model,
        **options.parse_options(
            option, pretokenized=pretokenized, markers=markers, protect=protect, cache_dir=cache_dir
        ),
    )
    if n_best is not None:
        reorderer = WithNBest(reorderer, n_best)
    if rank_count() > 1:
        workers = workers or cores_of_rank()
    items: Iterable[Any]
    process: Callable[[Iterable[Any]], Iterator[str]]
    if output_format is OutputFormat.text and corpus_format.name_for(file) in LINE_FORMATS:
        items = read_records(file, corpus_format)
        process = partial(reorder_records, reorderer, workers=workers)
    else:
        items = (
            read_trees(file, str(input_format), encoding) if trees else read_sentences(file, corpus_format)
        )
        render = _RENDERERS[output_format]
        process = partial(reorder_stream, reorderer, render=render, trees=trees, workers=workers)

    def write(lines: Iterable[str]) -> None:
        write_lines(output, progress(lines, "reordering"), inputs=[file, model])

    if rank_count() > 1:
        run_sharded(file, items, process, write, f"{reorderer.signature}|format:{output_format.value}")
    else:
        write(process(items))
