"""`preorder-nn reorder`"""

import json
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from enum import Enum
from functools import partial
from itertools import chain, islice, tee
from operator import attrgetter
from pathlib import Path
from typing import Annotated, Any

import typer

from preorder_nn.cli import options
from preorder_nn.cli.reorder_formats import LABELLED, OutputFormat, choose_formats
from preorder_nn.cli.sharding import cores_of_rank, rank_count, run_sharded
from preorder_nn.core.catalog.registry import load, read_trees
from preorder_nn.core.errors import PreorderError
from preorder_nn.core.io.corpora.formats import CorpusFormat, column_number, format_named_by
from preorder_nn.core.io.corpora.reader import read_records, read_sentences
from preorder_nn.core.io.corpora.records import Record
from preorder_nn.core.io.corpora.writer import as_json_array, write_texts
from preorder_nn.core.io.output import write_lines
from preorder_nn.core.labels.bio_files import BioBlock, read_bio
from preorder_nn.core.labels.conllu_files import read_conllu_blocks
from preorder_nn.core.labels.rewriting import BlockReorderer
from preorder_nn.core.languages.scripts import SAMPLE_LINES, check_script
from preorder_nn.core.n_best import WithNBest
from preorder_nn.core.reorderer import Reorderer
from preorder_nn.core.reordering import Reordering
from preorder_nn.core.runtime.parallel import collect_garbage_rarely
from preorder_nn.core.runtime.progress import progress
from preorder_nn.core.streaming import reorder_stream


class InsideSpans(str, Enum):
    keep = "keep"
    reorder = "reorder"


def _as_text(result: Reordering) -> str:
    return result.text


def _as_natural_text(result: Reordering) -> str:
    return result.natural_text


def _as_tokens(result: Reordering) -> str:
    return result.spaced_text


def _as_order(result: Reordering) -> str:
    return " ".join(map(str, result.order))


def _as_json(result: Reordering) -> str:
    return json.dumps(result.to_dict(), ensure_ascii=False)


_RENDERERS: dict[OutputFormat, Callable[[Reordering], str]] = {
    OutputFormat.text: _as_text,
    OutputFormat.natural: _as_natural_text,
    OutputFormat.tokens: _as_tokens,
    OutputFormat.order: _as_order,
    OutputFormat.jsonl: _as_json,
}


def reorder(
    file: Annotated[Path, typer.Argument(help="Default: standard input.", show_default=False)] = Path("-"),
    model: options.OptionalModel = None,
    output: options.Output = None,
    pretokenized: options.Pretokenized = False,
    markers: Annotated[bool, typer.Option("--markers", help="Insert the teacher's markers.")] = False,
    input_format: options.InputFormat = None,
    output_format: Annotated[
        OutputFormat | None,
        typer.Option(
            "--format",
            help="natural is spaced as the input was. bio and conllu rewrite such a file. "
            "Default: by the suffixes of the files, else text.",
        ),
    ] = None,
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
    source_language: Annotated[
        str | None,
        typer.Option(metavar="CODE", help="Split words as this language. Default: the reorderer's own."),
    ] = None,
    inside: Annotated[
        InsideSpans | None, typer.Option(help="The order of the words in a tagged span. Default: keep.")
    ] = None,
    to: options.To = None,
) -> None:
    """Reorder text, one field of a bitext, tagged words or trees: one result for each line or sentence."""
    collect_garbage_rarely()
    input_format, output_format, rewritten_as = choose_formats(file, input_format, output, output_format)
    is_labelled = output_format in LABELLED or input_format == "bio"
    if inside and not is_labelled:
        raise typer.BadParameter("--inside is for spans: it needs --input-format bio or --format conllu")
    corpus_format = CorpusFormat(
        input_format, column, header=header, quoting=quoting, split=split, subset=subset, encoding=encoding
    )
    trees = input_format != "bio" and options.names_trees(corpus_format)
    if n_best is not None and output_format is not OutputFormat.jsonl:
        raise typer.BadParameter("--n-best needs --format jsonl, which keeps one line out for each line in")
    if n_best is not None and (trees or is_labelled):
        raise typer.BadParameter("--n-best reads text, not trees or tags")
    if markers and output_format is OutputFormat.order:
        raise typer.BadParameter("an order cannot show markers; use --format text or jsonl")
    if to is not None:
        if model is not None:
            raise typer.BadParameter("--to chooses the reorderer; with -m, use --option target=LANGUAGE")
        if "target" in options.parse_options(option):
            raise typer.BadParameter("--to already names the target")
        model = options.chosen_for(to, source_language)
    elif model is None:
        raise PreorderError("name the target language, as in --to ja, or a reorderer, as in -m en-ja")
    reorderer = load(
        model,
        **options.parse_options(
            option,
            pretokenized=pretokenized,
            markers=markers,
            protect=protect,
            cache_dir=cache_dir,
            source_language=source_language,
        ),
    )
    loaded = reorderer
    if n_best is not None:
        reorderer = WithNBest(reorderer, n_best)
    if rank_count() > 1:
        workers = workers or cores_of_rank()
    items: Iterable[Any]
    process: Callable[[Iterable[Any]], Iterator[str]]
    if is_labelled:
        if getattr(reorderer, "markers", False) and output_format in LABELLED:
            raise typer.BadParameter("markers add and drop words, which would have no labels; leave them out")
        reorderer = BlockReorderer(reorderer, "reorder" if inside is InsideSpans.reorder else "keep")
        items = read_conllu_blocks(file, encoding) if trees else _read_tagged(file, corpus_format)
        if output_format in LABELLED:
            # Deep trees cannot be pickled for a worker.
            process = partial(_rewrite, reorderer, None, attrgetter("order"), 1 if trees else workers)
        else:
            items = (block for block in items if block.words)
            process = partial(reorder_stream, reorderer, render=_RENDERERS[output_format], workers=workers)
    elif rewritten_as:
        items = read_records(file, corpus_format, rewritten_as)
        process = partial(_rewrite, reorderer, attrgetter("text"), _RENDERERS[output_format], workers)
    else:
        items = (
            read_trees(file, str(input_format), encoding) if trees else read_sentences(file, corpus_format)
        )
        render = _RENDERERS[output_format]
        process = partial(reorder_stream, reorderer, render=render, trees=trees, workers=workers)
    if not (trees and getattr(loaded, "reads_trees", False)):
        items = _in_its_script(loaded, items, file)

    def write(lines: Iterable[str]) -> None:
        lines = progress(lines, "reordering")
        if output_format is OutputFormat.jsonl and format_named_by(output or "") == "json":
            write_lines(output, as_json_array(lines), inputs=[file, model])
        elif rewritten_as or output_format in (*LABELLED, OutputFormat.jsonl):
            write_lines(output, lines, inputs=[file, model])
        else:
            write_texts(output, lines, "text", inputs=[file, model])

    if rank_count() > 1:
        run_sharded(file, items, process, write, f"{reorderer.signature}|format:{output_format.value}")
    else:
        write(process(items))


def _in_its_script(reorderer: Reorderer, items: Iterable[Any], file: Path) -> Iterator[Any]:
    """The same items, unless the first of them are in a script that the reorderer does not read."""
    items = iter(items)
    first = list(islice(items, SAMPLE_LINES))
    texts = (
        one if isinstance(one, str) else one.text if isinstance(one, Record) else one.words for one in first
    )
    check_script(reorderer, texts, file)
    yield from chain(first, items)


def _read_tagged(file: Path, corpus_format: CorpusFormat) -> Iterator[BioBlock]:
    replace(corpus_format, column=None).refuse_unused("bio")
    column = None if corpus_format.column is None else column_number(corpus_format.column)
    if column is None and corpus_format.column is not None:
        raise typer.BadParameter("for bio, --column is the number of the column that holds the words")
    return read_bio(file, corpus_format.encoding, column)


def _rewrite(
    reorderer: Reorderer,
    sentence_of: Callable[[Any], Any] | None,
    render: Callable[[Reordering], Any],
    workers: int | None,
    items: Iterable[Any],
) -> Iterator[str]:
    """Each item of a file, filled with its result. With no `sentence_of`, the reorderer gets it whole."""
    sent, kept = tee(items)
    results = reorder_stream(
        reorderer, map(sentence_of, sent) if sentence_of else sent, render, workers=workers
    )
    for result, item in zip(results, kept, strict=True):
        yield item.filled(result)
