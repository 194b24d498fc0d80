"""`preorder-nn train-translator`"""

from pathlib import Path
from typing import Annotated

import typer

from preorder_nn.cli import language_options, options
from preorder_nn.cli.sharding import rank_count
from preorder_nn.core.errors import PreorderError
from preorder_nn.core.io.output import write_lines


def train_translator(
    source: options.Source,
    output: Annotated[Path, typer.Option("--output", "-o", help="A new folder; `translate` takes it.")],
    target: options.Target = None,
    minutes: Annotated[float, typer.Option(help="The time to aim for.")] = 30,
    dev_source: Annotated[
        Path | None, typer.Option(help="Pairs to tune and choose on. Default: some are held out.")
    ] = None,
    dev_target: Annotated[Path | None, typer.Option(help="The translations of --dev-source.")] = None,
    text: Annotated[
        Path | None, typer.Option(help="More source sentences, untranslated, for synthetic pairs.")
    ] = None,
    model: Annotated[
        str | None, typer.Option(help="A pretrained translation model to fine-tune: a folder or a Hub id.")
    ] = None,
    reorderer: Annotated[
        str | None, typer.Option("--reorderer", "-m", help="Or identity. Default: the one that fits best.")
    ] = None,
    source_language: language_options.SourceLanguage = None,
    target_language: language_options.TargetLanguage = None,
    pretokenized: options.Pretokenized = False,
    source_code: Annotated[
        str | None,
        typer.Option(help="A multilingual --model's code for the source. Default: by its language."),
    ] = None,
    target_code: Annotated[str | None, typer.Option(help="Likewise for the target.")] = None,
    device: Annotated[str, typer.Option(help="Of the neural model: cpu, cuda or auto.")] = "auto",
    workers: options.Workers = None,
    input_format: options.CorpusInputFormat = None,
    column: options.Column = None,
    target_column: options.TargetColumn = None,
    header: options.Header = None,
    quoting: options.Quoting = None,
    split: options.Split = None,
    subset: options.Subset = None,
    encoding: options.Encoding = None,
) -> None:
    """Make a translator from parallel text: the best of several orders and kinds. Run it again to resume."""
    from preorder_nn.translator_training.training import train_translator as train

    if rank_count() > 1:
        raise PreorderError("train-translator runs in one process; start it without torchrun")
    verdict = train(
        source,
        target,
        output=output,
        minutes=minutes,
        dev_source=dev_source,
        dev_target=dev_target,
        text=text,
        model=model,
        reorderer=reorderer,
        source_language=source_language,
        target_language=target_language,
        pretokenized=pretokenized,
        source_code=source_code,
        target_code=target_code,
        device=device,
        workers=workers,
        input_format=input_format,
        column=column,
        target_column=target_column,
        header=header,
        quoting=quoting,
        split=split,
        subset=subset,
        encoding=encoding,
    )
    write_lines(None, [str(verdict)])
