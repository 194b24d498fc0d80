"""`preorder-nn align`"""

from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Annotated, TextIO

import typer

from preorder_nn.alignment.links import format_links
from preorder_nn.alignment.pairs.reading import read_checked_pairs
from preorder_nn.alignment.sides import peek
from preorder_nn.alignment.target_words import Splitter, learn_letter_marks, target_splitter
from preorder_nn.cli import language_options, options
from preorder_nn.core.errors import PreorderError
from preorder_nn.core.io.corpora.formats import TEXT, CorpusFormat
from preorder_nn.core.io.output import open_output, refuse_same_outputs
from preorder_nn.core.languages import NONE


def align(
    source: options.Source,
    target: options.Target = None,
    output: options.Output = None,
    pretokenized: options.Pretokenized = False,
    target_language: language_options.TargetLanguage = None,
    model: Annotated[
        str,
        typer.Option(
            "--aligner",
            help="eflomal, hmm or fast_align, which learn from the corpus; neural, which needs none; "
            "or joint, which is neural and eflomal together.",
        ),
    ] = "eflomal",
    symmetrize: Annotated[str, typer.Option(help="intersection or grow-diag-final-and.")] = "intersection",
    seed: int = 1,
    samplers: Annotated[int, typer.Option(help="eflomal's chains; more are slower and steadier.")] = 1,
    stem: Annotated[int | None, typer.Option(help="Compare words by this many first characters.")] = None,
    preorder: Annotated[
        str, typer.Option(help="Align after this reorderer; links index the source order.")
    ] = "identity",
    learn_source: Annotated[
        Path | None, typer.Option(help="Learn from this corpus, not from --source.")
    ] = None,
    learn_target: Annotated[Path | None, typer.Option(help="The translations of --learn-source.")] = None,
    target_words: Annotated[Path | None, typer.Option(help="Also write the target as it was split.")] = None,
    cache_dir: options.CacheDir = None,
    encoding: options.Encoding = None,
    workers: options.Workers = None,
    input_format: options.CorpusInputFormat = None,
    column: options.Column = None,
    target_column: options.TargetColumn = None,
    header: options.Header = None,
    quoting: options.Quoting = None,
    split: options.Split = None,
    subset: options.Subset = None,
    learn_split: Annotated[
        str | None, typer.Option(help="The split of the dataset in --learn-source.")
    ] = None,
    source_language: language_options.SourceLanguage = None,
    encoder: language_options.Encoder = None,
    encoder_layers: Annotated[
        int | None, typer.Option(help="Compare the vectors of this layer. Default: the best one known.")
    ] = None,
    device: language_options.Device = None,
) -> None:
    """Word-align parallel text. The links index the words that `reorder` and `learn` see."""
    from preorder_nn.alignment.aligner import Aligner, AlignerSettings
    from preorder_nn.alignment.models.base import NEURAL
    from preorder_nn.core.io.config_files import check_options

    corpus_format = CorpusFormat(
        input_format, column, target_column, None, header, quoting, split, subset, encoding
    )
    if learn_source is None and learn_split:
        raise PreorderError("--learn-split has no effect without --learn-source")
    is_plain = learn_source is None or corpus_format.name_for(learn_source) == TEXT
    if is_plain and (learn_source is None) != (learn_target is None):
        raise PreorderError("--learn-source and --learn-target go together")
    given = {"model": model, "symmetrize": symmetrize, "seed": seed, "samplers": samplers, "stem": stem}
    given |= {"preorder": preorder, "encoder": encoder, "encoder_layers": encoder_layers, "device": device}
    settings = check_options(AlignerSettings, given, "align")
    if learn_source and model == NEURAL:
        raise PreorderError("--learn-source has no effect with the neural aligner, which learns nothing")
    refuse_same_outputs(output or "-", target_words)
    inputs = [path for path in (source, target, learn_source, learn_target, encoder) if path]
    with ExitStack() as files:
        stream = files.enter_context(open_output(output, inputs))
        read = partial(
            read_checked_pairs,
            source_language=source_language,
            target_language=target_language,
            assume_english=False,
            compose_source=False,
        )
        corpus = read(source, target, corpus_format)
        code = NONE if pretokenized and not target_language else corpus.target_language
        if learn_source:
            layout = replace(corpus_format, split=learn_split)
            sample, training = peek(read(learn_source, learn_target, layout).pairs)
            pairs = corpus.pairs
        else:
            sample, pairs = peek(corpus.pairs)
        marks = learn_letter_marks(code, (line for _, line in sample))
        if target_words:
            copy = files.enter_context(open_output(target_words, inputs))
            pairs = _copying_words(pairs, target_splitter(code, marks), copy)
        aligner = Aligner(code, pretokenized, settings, cache_dir, workers, corpus.source_language, marks)
        alignments = (
            aligner.align(training, pairs, only_held_out=True) if learn_source else aligner.align(pairs)
        )
        stream.writelines(format_links(links) + "\n" for links in alignments)


def _copying_words(
    pairs: Iterator[tuple[str, str]], split: Splitter, copy: TextIO
) -> Iterator[tuple[str, str]]:
    for pair in pairs:
        copy.write(" ".join(split(pair[1])) + "\n")
        yield pair
