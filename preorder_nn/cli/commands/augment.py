"""`preorder-nn augment`"""

import shutil
from pathlib import Path
from typing import Annotated, Any

import typer

from preorder_nn.cli import options
from preorder_nn.core.catalog.registry import load
from preorder_nn.core.errors import InputError, PreorderError
from preorder_nn.core.io.corpora.formats import CorpusFormat
from preorder_nn.core.io.corpora.reader import read_sentences
from preorder_nn.core.io.corpora.writer import open_pairs
from preorder_nn.core.io.output import refuse_overwriting, refuse_same_outputs
from preorder_nn.core.languages import ENGLISH
from preorder_nn.core.reorderer import Reorderer
from preorder_nn.core.runtime.progress import progress


def augment(
    monolingual: Annotated[
        Path, typer.Argument(help="Source text, one segment a line; - for standard input.")
    ],
    model: options.Model = "en-sov",
    source: Annotated[
        Path | None, typer.Option(help="The source side of the real pairs, or both sides.")
    ] = None,
    target: Annotated[Path | None, typer.Option(help="Their translations.")] = None,
    method: Annotated[
        str | None, typer.Option(help="phrase-based, or gloss, which is the default for a dictionary alone.")
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            help="TSV, unless it ends in .csv, .jsonl, .json or .parquet. Default: standard output.",
        ),
    ] = None,
    pretokenized: options.Pretokenized = False,
    target_language: Annotated[
        str | None,
        typer.Option(help="Any ISO 639 or FLORES code. Default: by the file's suffix, else its script."),
    ] = None,
    dictionary: Annotated[
        Path | None,
        typer.Option(
            help="For gloss: a table of words or phrases and translations, which beat learned entries."
        ),
    ] = None,
    save_dictionary: Annotated[
        Path | None, typer.Option(help="For gloss: also write the dictionary.")
    ] = None,
    markers: Annotated[
        bool, typer.Option("--markers", help="Let the teacher's markers become particles.")
    ] = False,
    engine: Annotated[
        str | None, typer.Option(help="For phrase-based: thot, moses or monotone. Default: thot.")
    ] = None,
    settings: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="KEY=VALUE", help="A phrase-based setting, by dotted key. Repeatable."),
    ] = None,
    dev_source: Annotated[
        Path | None, typer.Option(help="Pairs to tune on. Default: some are held out.")
    ] = None,
    dev_target: Annotated[Path | None, typer.Option(help="The translations of --dev-source.")] = None,
    input_format: options.CorpusInputFormat = None,
    column: options.Column = None,
    target_column: options.TargetColumn = None,
    header: options.Header = None,
    quoting: options.Quoting = None,
    split: options.Split = None,
    subset: options.Subset = None,
    option: options.ReordererOptions = None,
    cache_dir: Annotated[
        Path | None, typer.Option(help="Keeps what was learned. Default for phrase-based: runs/cache.")
    ] = None,
    encoding: options.Encoding = None,
    workers: options.Workers = None,
    source_language: Annotated[
        str | None, typer.Option(help="Any such code. Default: the reorderer's; identity reads any.")
    ] = None,
    aligner: Annotated[
        str | None, typer.Option(help="eflomal, hmm, fast_align, neural or joint. Default: eflomal.")
    ] = None,
) -> None:
    """Turn source text into synthetic training pairs: one `source<TAB>synthetic` line for each line.

    The format options are for the real pairs. After a kill, run the same command again to resume.
    """
    from preorder_nn.alignment.sides import peek
    from preorder_nn.augment.dictionary import read_dictionary, write_dictionary
    from preorder_nn.augment.glossing import Glossing
    from preorder_nn.augment.learning import DEFAULT_CACHE, learn_synthesizer
    from preorder_nn.augment.translating import Translating
    from preorder_nn.core.languages.scripts import check_script

    form = CorpusFormat(
        input_format,
        column,
        target_column,
        header=header,
        quoting=quoting,
        split=split,
        subset=subset,
        encoding=encoding,
    )
    if not source and (target or form != form.plain()):
        raise PreorderError("--target and the format options need --source")
    if dev_target and not dev_source:
        raise PreorderError("--dev-target needs --dev-source")
    if save_dictionary and (method or ("phrase-based" if source else "gloss")) != "gloss":
        raise PreorderError("--save-dictionary needs --method gloss")
    refuse_same_outputs(output or "-", save_dictionary)
    files = (monolingual, source, target, dev_source, dev_target, dictionary)
    inputs: list[Path | str] = [model, *filter(None, files)]
    if save_dictionary:
        refuse_overwriting(save_dictionary, inputs)
    if sum(str(path) == "-" for path in inputs) > 1:
        raise PreorderError("only one of the files can be standard input")
    reorderer = load(model, **options.parse_options(option, pretokenized=pretokenized, markers=markers))
    with open_pairs(output, inputs) as write:
        sample, lines = peek(
            read_sentences(monolingual, form.plain())
        )  # a fault must show before the learning
        check_script(reorderer, sample, monolingual)
        source_language, pairs, dev = source_language or _language_of(reorderer), None, None
        if source:
            pairs, target_language = _read(source, target, form, source_language, target_language)
            check_script(reorderer, (line for line, _ in pairs), source)
        if dev_source:
            dev, _ = _read(dev_source, dev_target, form, source_language, target_language)
        entries = (
            read_dictionary(dictionary, encoding, source_language, target_language) if dictionary else None
        )
        synthesizer = learn_synthesizer(
            pairs,
            reorderer,
            method,
            target_language=target_language,
            dictionary=entries,
            dev=dev,
            phrase_based=_phrase_based(engine, settings or []),
            cache_dir=cache_dir,
            workers=workers,
            source_language=source_language,
            aligner=aligner,
        )
        finished_chunks = None
        if isinstance(synthesizer, Translating):
            name = f"{synthesizer.key}-{Path(output or 'stream').name}"
            finished_chunks = synthesizer.resume_folder = (cache_dir or DEFAULT_CACHE) / "augment" / name
        elif save_dictionary and isinstance(synthesizer, Glossing):
            write_dictionary(save_dictionary, synthesizer.method.dictionary, inputs)
        for pair in progress(synthesizer.stream(lines, workers), "augmenting"):
            write(*pair)
    if finished_chunks:
        shutil.rmtree(finished_chunks, ignore_errors=True)


def _language_of(reorderer: Reorderer) -> str:
    return getattr(getattr(reorderer, "splitter", None), "language", ENGLISH)


def _read(
    source: Path, target: Path | None, form: CorpusFormat, source_language: str, target_language: str | None
) -> tuple[list[tuple[str, str]], str]:
    """The pairs, and the language of their targets."""
    from preorder_nn.alignment.pairs.reading import read_checked_pairs

    corpus = read_checked_pairs(source, target, form, source_language, target_language)
    pairs = list(corpus.pairs)
    for path, side in ((source, 0), (target or source, 1)):
        if not any(pair[side].strip() for pair in pairs):
            raise InputError(path, 1, "there is no text to learn from")
    return pairs, corpus.target_language


def _phrase_based(engine: str | None, overrides: list[str]) -> dict[str, Any] | None:
    from preorder_nn.core.io.config_files import apply_override

    settings: dict[str, Any] = {"engine": engine} if engine else {}
    for override in overrides:
        apply_override(settings, override)
    return settings or None
