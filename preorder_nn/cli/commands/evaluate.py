"""`preorder-nn evaluate` and `preorder-nn oracle`"""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any

import typer

from preorder_nn.alignment.evaluation import SOURCE_ORDER, OrderRow, orders_of, score_orders, score_table
from preorder_nn.alignment.examples import (
    read_aligned_orders,
    read_checked_orders,
    split_beside_links,
)
from preorder_nn.alignment.link_files import LinkFile
from preorder_nn.alignment.links import LinkFormat
from preorder_nn.alignment.metrics import SentenceScores
from preorder_nn.alignment.oracle import oracle_order, reselect
from preorder_nn.alignment.sides import peek, read_source
from preorder_nn.cli import language_options, options
from preorder_nn.cli.tables import aligned
from preorder_nn.core.catalog.registry import load
from preorder_nn.core.errors import PreorderError
from preorder_nn.core.io.corpora.formats import CorpusFormat
from preorder_nn.core.io.output import write_lines
from preorder_nn.core.languages import ENGLISH, GENERIC
from preorder_nn.core.languages.scripts import check_script
from preorder_nn.core.reorderer import Reorderer
from preorder_nn.core.runtime.progress import progress
from preorder_nn.core.text.words import WordSplitter
from preorder_nn.core.version import __version__


def evaluate(
    align: options.Align,
    order: Annotated[
        Path | None, typer.Option(help="One permutation a line, from `reorder --format order` or `jsonl`.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
    resamples: Annotated[
        int, typer.Option(min=0, help="For the 95% bootstrap intervals; 0 for none.")
    ] = 1000,
    seed: Annotated[int, typer.Option(min=0)] = 1,
    one_based: options.OneBased = False,
    swapped: options.Swapped = False,
    possible: options.Possible = False,
    encoding: options.Encoding = None,
    source: Annotated[
        Path | None, typer.Option(help="The sentences: to reorder with --model, or to check --order against.")
    ] = None,
    model: Annotated[
        list[str] | None,
        typer.Option(
            "--model", "-m", help="Score this reorderer on --source, in place of --order. Repeatable."
        ),
    ] = None,
    pretokenized: options.Pretokenized = False,
    input_format: options.CorpusInputFormat = None,
    column: options.Column = None,
    align_column: options.AlignColumn = None,
    header: options.Header = None,
    quoting: options.Quoting = None,
    split: options.Split = None,
    subset: options.Subset = None,
    workers: options.Workers = None,
    source_language: language_options.SourceLanguage = None,
    to: options.To = None,
) -> None:
    """Score orders, or reorderers, against word alignments, beside source order."""
    corpus_format = CorpusFormat(
        input_format, column, None, align_column, header, quoting, split, subset, encoding
    )
    link_format = LinkFormat(one_based, swapped, possible)
    link_file = LinkFile(align, link_format, corpus_format)
    names = list(dict.fromkeys([model] if isinstance(model, str) else model or ()))
    rows: Iterator[OrderRow]
    if source and (names or to) and not order:
        splitter, sentences = read_source(source, corpus_format, pretokenized, source_language)
        guessed = None if splitter.language == ENGLISH else splitter.language
        if to and (chosen := options.chosen_for(to, source_language or guessed)) not in names:
            names.append(chosen)
        reorderers = [_load_for(name, splitter) for name in names]
        sample, sentences = peek(sentences)
        for reorderer in reorderers:
            check_script(reorderer, sample, source)
        lines = split_beside_links(link_file, source, sentences, splitter)
        rows = orders_of(reorderers, lines, workers)
    elif source and order and not (names or to):
        splitter, sentences = read_source(source, corpus_format, pretokenized, source_language)
        checked = read_checked_orders(order, source, link_file, splitter, corpus_format, sentences)
        rows = (([one], links) for one, links in checked)
    elif order and not (names or to):
        _refuse_source_options(corpus_format, pretokenized, source_language)
        rows = read_aligned_orders([order], align, link_format, encoding, corpus_format)
    else:
        raise PreorderError("give either --order, or --source with --model")
    summaries = score_orders(names or [str(order)], progress(rows, "scoring"), resamples, seed)
    links = "sure+possible" if possible else "sure"
    signature = f"rank:mean|links:{links}|mean:sentence|bs:{resamples}|seed:{seed}|version:{__version__}"
    write_lines(None, _report(summaries, signature, as_json))


def _report(summaries: dict[str, dict[str, Any]], signature: str, as_json: bool) -> list[str]:
    baseline, *systems = summaries.values()
    last: dict[str, Any] = systems[-1] | {"signature": signature}
    if as_json:
        by_name = {name: one for name, one in summaries.items() if name != SOURCE_ORDER}
        return [json.dumps(last | {"source_order": baseline, "reorderers": by_name})]
    counts = [f"{name:<14}{last[name]:>7}" for name in ("sentences", "skipped", "signature")]
    if len(systems) > 1:
        return [*aligned(score_table(summaries)), *counts]
    lines = []
    for name in SentenceScores._fields:
        digits = 3 if name.startswith("isozaki") else 2
        bounds = ", ".join(f"{bound:.{digits}f}" for bound in last.get("intervals", {}).get(name, ()))
        own = f"{name:<14}{last[name]:>7.{digits}f}" + (f"  [{bounds}]" if bounds else "")
        lines.append(f"{own:<{41 if bounds else 21}}  {SOURCE_ORDER} {baseline[name]:.{digits}f}")
    return lines + counts


def _load_for(name: str, splitter: WordSplitter) -> Reorderer:
    """One that reads any language is told which this is."""
    reorderer = load(name, **options.parse_options(None, pretokenized=splitter.pretokenized))
    reads_any = name == "identity" or getattr(reorderer, "own_language", None) == GENERIC
    if reads_any and splitter.language != ENGLISH:
        return load(name, pretokenized=splitter.pretokenized, source_language=splitter.language)
    return reorderer


def oracle(
    align: options.Align,
    source: Annotated[
        Path | None, typer.Option(help="Write the order that the links imply for these.")
    ] = None,
    order: Annotated[
        list[Path] | None, typer.Option(help="Or choose, per line, the least crossing of these. Repeatable.")
    ] = None,
    output: options.Output = None,
    pretokenized: options.Pretokenized = False,
    one_based: options.OneBased = False,
    swapped: options.Swapped = False,
    possible: options.Possible = False,
    encoding: options.Encoding = None,
    input_format: options.CorpusInputFormat = None,
    column: options.Column = None,
    align_column: options.AlignColumn = None,
    header: options.Header = None,
    quoting: options.Quoting = None,
    split: options.Split = None,
    subset: options.Subset = None,
    source_language: language_options.SourceLanguage = None,
) -> None:
    """Write orders that are taken from the reference translation: upper bounds, never systems."""
    corpus_format = CorpusFormat(
        input_format, column, None, align_column, header, quoting, split, subset, encoding
    )
    link_format = LinkFormat(one_based, swapped, possible)
    chosen: Iterator[list[int]]
    if source and not order:
        splitter, sentences = read_source(source, corpus_format, pretokenized, source_language)
        lines = split_beside_links(LinkFile(align, link_format, corpus_format), source, sentences, splitter)
        chosen = (oracle_order(links, len(line.words)) for line, links in lines)
    elif order and not source:
        _refuse_source_options(corpus_format, False, source_language)
        rows = read_aligned_orders(order, align, link_format, encoding, corpus_format)
        chosen = (orders[reselect(links, orders)] for orders, links in rows)
    else:
        raise PreorderError("give either --source, or --order once for each teacher")
    inputs = [align, *filter(None, [source]), *(order or [])]
    write_lines(output, (" ".join(map(str, one)) for one in progress(chosen, "ordering")), inputs)


def _refuse_source_options(corpus_format: CorpusFormat, pretokenized: bool, language: str | None) -> None:
    if language:
        raise PreorderError("--source-language has no effect without --source")
    if pretokenized or corpus_format.column is not None:
        raise PreorderError("--pretokenized and --column have no effect without --source")
    if corpus_format.align_column is None and corpus_format != CorpusFormat(encoding=corpus_format.encoding):
        raise PreorderError(
            "--input-format and its options have no effect without --source or --align-column"
        )
