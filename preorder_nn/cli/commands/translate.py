"""`preorder-nn translate`"""

import warnings
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any

import typer

from preorder_nn.alignment.examples import parse_order
from preorder_nn.cli import options
from preorder_nn.cli.sharding import rank_count
from preorder_nn.core.catalog.registry import load
from preorder_nn.core.errors import InputError, PreorderError, PreorderWarning
from preorder_nn.core.io.corpora.formats import TEXT, CorpusFormat, format_suffix
from preorder_nn.core.io.corpora.reader import read_sentences
from preorder_nn.core.io.files import StrPath, read_lines
from preorder_nn.core.io.output import refuse_overwriting, write_lines
from preorder_nn.core.runtime.progress import progress

_BATCH_SIZE = 32
_NOT_LINES = (".tmx", ".parquet")


def translate(
    model: Annotated[
        str,
        typer.Argument(
            help="The folder or Hub id of a translation model, or the folder of a treelet system."
        ),
    ],
    file: Annotated[Path, typer.Argument(help="Default: standard input.", show_default=False)] = Path("-"),
    output: options.Output = None,
    reorderer: Annotated[
        str | None, typer.Option("--reorderer", "-m", help="Default: the one that the model records.")
    ] = None,
    option: Annotated[
        list[str] | None,
        typer.Option(
            metavar="KEY=VALUE", help="An option of the reorderer, or a treelet system's setting. Repeatable."
        ),
    ] = None,
    order: Annotated[
        Path | None, typer.Option(help="One permutation a line, in place of a reorderer.")
    ] = None,
    beams: Annotated[int | None, typer.Option(min=1, help="Default: the model's own setting.")] = None,
    max_new_tokens: Annotated[int | None, typer.Option(min=1, help="The longest translation.")] = None,
    batch_size: Annotated[int, typer.Option(min=1)] = _BATCH_SIZE,
    device: Annotated[str, typer.Option(help="cpu, cuda, cuda:1 or mps.")] = "cpu",
    truncate: Annotated[
        bool, typer.Option("--truncate", help="Cut lines that are too long for the model, with a warning.")
    ] = False,
    encoding: options.Encoding = None,
    workers: Annotated[
        int | None, typer.Option(min=1, help="Processes for a treelet system. Default: one a core.")
    ] = None,
    input_format: options.CorpusInputFormat = None,
    column: options.Column = None,
    header: options.Header = None,
    quoting: options.Quoting = None,
    split: options.Split = None,
    subset: options.Subset = None,
    dtype: Annotated[
        str | None,
        typer.Option(
            help="float32, bfloat16, float16, or auto for the saved one. Default: float32 on a CPU."
        ),
    ] = None,
    revision: Annotated[str | None, typer.Option(help="A branch, tag or commit on the Hub.")] = None,
    prefix: Annotated[
        str | None, typer.Option(help="For a model with no record: the text before each source, as T5 needs.")
    ] = None,
    prompt: Annotated[
        str | None, typer.Option(help="For a decoder-only model with no record: text with {source} in it.")
    ] = None,
    chat: Annotated[
        bool | None,
        typer.Option("--chat/--no-chat", help="Put the prompt into the chat template.", show_default=False),
    ] = None,
    spacing: Annotated[
        str | None,
        typer.Option(help="For a model with no record: tokens or natural, for the reordered text."),
    ] = None,
    source_code: Annotated[
        str | None, typer.Option(help="A multilingual model's code for the source, such as eng_Latn.")
    ] = None,
    target_code: Annotated[str | None, typer.Option(help="Its code for the target language.")] = None,
) -> None:
    """Translate, with the pre-ordering that the model was trained with, or with a treelet system."""
    from preorder_nn.core.translation_systems import is_system  # pydantic is slow to import

    if rank_count() > 1:
        raise PreorderError("translate runs in one process; start it without torchrun")
    corpus_format = CorpusFormat(
        input_format, column, header=header, quoting=quoting, split=split, subset=subset, encoding=encoding
    )
    is_text = corpus_format.checked_for(file) == TEXT
    inputs: list[StrPath] = [one for one in (file, Path(model), order, reorderer) if one is not None]
    if output is not None:  # before a model takes its time to load
        refuse_overwriting(output, inputs)
        if (suffix := format_suffix(output)) in _NOT_LINES:
            raise InputError(output, None, f"the output is one translation a line, which is no {suffix} file")
    reading = {"prefix": prefix, "prompt": prompt, "chat": chat, "spacing": spacing}
    loading = {"dtype": dtype, "revision": revision, "source_code": source_code, "target_code": target_code}
    settings: dict[str, Any] = reading | loading
    if is_system(model):
        is_given = {
            "--reorderer": reorderer is not None,
            "--order": order is not None,
            "--beams": beams is not None,
            "--max-new-tokens": max_new_tokens is not None,
            "--batch-size": batch_size != _BATCH_SIZE,
            "--device": device != "cpu",
            "--truncate": truncate,
            **{"--" + name.replace("_", "-"): value is not None for name, value in settings.items()},
        }
        for flag in filter(is_given.get, is_given):
            raise PreorderError(f"{flag} is for neural models, and {model} is a treelet system")
        texts = _translate_with_system(model, option, read_sentences(file, corpus_format), workers)
        write_lines(output, progress(texts, "translating"), inputs)
        return
    if workers is not None:
        raise PreorderError("--workers is for treelet systems; a neural model uses all cores by itself")
    if option and reorderer is None:
        raise PreorderError("--option belongs to the reorderer that -m names")
    if str(file) == str(order) == "-":
        raise PreorderError("only one of the files can be standard input")
    chosen = None if reorderer is None else load(reorderer, **options.parse_options(option))

    from transformers.utils import logging

    from preorder_nn.hf.translation import SentenceError, Translator

    logging.disable_progress_bar()
    translator = Translator(
        model,
        reorderer=chosen,
        batch_size=batch_size,
        device=device,
        truncate=truncate,
        **settings,
        **options.parse_options(None, num_beams=beams, max_new_tokens=max_new_tokens),
    )
    orders = None
    if order is not None:
        numbered = enumerate(read_lines(order, encoding), start=1)
        orders = (parse_order(line, order, number) for number, line in numbered)
    translations = translator.stream(read_sentences(file, corpus_format), orders)
    # A byte-level model can write a line break.
    lines = (" ".join((text or "").splitlines()) for text in translations)
    try:
        write_lines(output, progress(lines, "translating"), inputs + translator.folders)
    except SentenceError as error:
        if is_text:
            raise InputError(file, error.number, f"the line {error.cause}") from None
        # A header or a cell with line breaks comes between a row's number and its line's.
        raise InputError(file, None, f"the source of row {error.number} {error.cause}") from None


def _translate_with_system(
    folder: str, settings: list[str] | None, lines: Iterator[str], workers: int | None
) -> Iterator[str]:
    from preorder_nn.core.translation_systems import load_system
    from preorder_nn.pipeline.scoring import word_joiner

    system = load_system(folder, **options.parse_options(settings))
    join = word_joiner("none" if system.text.pretokenized else system.text.target_language)
    failed: Counter[bool] = Counter()
    for line in system.translate(lines, workers):
        failed[line.failed] += 1
        yield join(line.words)
    if failed[True]:
        message = (
            f"{failed[True]} of {failed.total()} lines had a sentence with no usable parse, "
            "which was translated in source order"
        )
        warnings.warn(message, PreorderWarning, stacklevel=1)
