"""`preorder-nn translate`"""

from pathlib import Path
from typing import Annotated

import typer

from preorder_nn.alignment.examples import parse_order
from preorder_nn.cli import options
from preorder_nn.cli.sharding import rank_count
from preorder_nn.core.catalog.registry import load
from preorder_nn.core.errors import InputError, PreorderError
from preorder_nn.core.io.corpora.formats import TEXT, CorpusFormat
from preorder_nn.core.io.corpora.reader import read_sentences
from preorder_nn.core.io.corpora.writer import refuse_unwritable, write_texts
from preorder_nn.core.io.files import StrPath, read_lines
from preorder_nn.core.io.output import refuse_overwriting
from preorder_nn.core.reordering import check_spacing
from preorder_nn.core.runtime.progress import progress
from preorder_nn.core.text.carrying import SentenceError


def translate(
    model: Annotated[
        str,
        typer.Argument(help="A translator's folder, or a Hugging Face translation model's folder or Hub id."),
    ],
    file: Annotated[Path, typer.Argument(help="Default: standard input.", show_default=False)] = Path("-"),
    output: options.Output = None,
    reorderer: Annotated[
        str | None, typer.Option("--reorderer", "-m", help="Default: the one that the model records.")
    ] = None,
    option: Annotated[
        list[str] | None,
        typer.Option(
            metavar="KEY=VALUE",
            help="An option of the reorderer, or a setting of a statistical translator. Repeatable.",
        ),
    ] = None,
    order: Annotated[
        Path | None, typer.Option(help="One permutation a line, in place of a reorderer.")
    ] = None,
    beams: Annotated[int | None, typer.Option(min=1, help="Default: the model's own setting.")] = None,
    max_new_tokens: Annotated[int | None, typer.Option(min=1, help="The longest translation.")] = None,
    batch_size: Annotated[
        int | None,
        typer.Option(min=1, help="Sentences at once, with up to 128 tokens for each. Default: 32."),
    ] = None,
    device: Annotated[
        str | None, typer.Option(help="cpu, cuda, cuda:1 or mps. Default: auto, a GPU if there is one.")
    ] = None,
    truncate: Annotated[
        bool, typer.Option("--truncate", help="Cut lines that are too long for the model, with a warning.")
    ] = False,
    encoding: options.Encoding = None,
    workers: Annotated[
        int | None,
        typer.Option(min=1, help="Processes for a phrase-based or treelet translator. Default: one a core."),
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
    whole_lines: Annotated[
        bool | None,
        typer.Option(
            "--whole-lines/--sentences",
            help="Translate a line at once. Default: as in training.",
            show_default=False,
        ),
    ] = None,
) -> None:
    """Translate raw lines with a translator of any kind, and the pre-ordering that it was trained with."""
    from preorder_nn.translators.base import Decoding
    from preorder_nn.translators.hugging_face import NEURAL
    from preorder_nn.translators.registry import kind_in, open_translator  # pydantic is slow to import

    if rank_count() > 1:
        raise PreorderError("translate runs in one process; start it without torchrun")
    corpus_format = CorpusFormat(
        input_format, column, header=header, quoting=quoting, split=split, subset=subset, encoding=encoding
    )
    is_text = corpus_format.checked_for(file) == TEXT
    inputs: list[StrPath] = [one for one in (file, Path(model), order, reorderer) if one is not None]
    if output is not None:  # before a model takes its time to load
        refuse_overwriting(output, inputs)
        refuse_unwritable(output)
    if str(file) == str(order) == "-":
        raise PreorderError("only one of the files can be standard input")
    if option and reorderer is None and kind_in(model) == NEURAL:
        raise PreorderError("--option belongs to the reorderer that -m names")
    settings = options.parse_options(option)
    orders = None
    if order is not None:
        numbered = enumerate(read_lines(order, encoding), start=1)
        orders = (parse_order(line, order, number) for number, line in numbered)
    decoding = Decoding(
        reorderer=None if reorderer is None else load(reorderer, **settings),
        order=orders,
        option=settings if settings and reorderer is None else None,
        workers=workers,
        whole_lines=whole_lines,
        beams=beams,
        max_new_tokens=max_new_tokens,
        batch_size=batch_size,
        device=device,
        truncate=truncate or None,
        dtype=dtype,
        revision=revision,
        prefix=prefix,
        prompt=prompt,
        chat=chat,
        spacing=None if spacing is None else check_spacing(spacing),  # type: ignore[arg-type]
        source_code=source_code,
        target_code=target_code,
    )
    translator = open_translator(model, decoding)
    translations = progress(translator.stream(read_sentences(file, corpus_format)), "translating")
    try:
        write_texts(output, translations, "translation", [*inputs, *translator.folders])
    except SentenceError as error:
        if is_text:
            raise InputError(file, error.number, f"the line {error.cause}") from None
        # A header or a cell with line breaks comes between a row's number and its line's.
        raise InputError(file, None, f"the source of row {error.number} {error.cause}") from None
