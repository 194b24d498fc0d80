"""`preorder-nn train`"""

from pathlib import Path
from typing import Annotated, Any

import typer

from preorder_nn.cli import language_options, options
from preorder_nn.cli.sharding import rank_count
from preorder_nn.core.errors import PreorderError
from preorder_nn.core.io.output import write_lines


def train(
    recipe: Annotated[
        Path | None,
        typer.Argument(help="A YAML recipe for a student or a learned teacher, in place of --source."),
    ] = None,
    overrides: options.Overrides = None,
    encoding: Annotated[
        str | None, typer.Option(help="Encoding of the recipe, or of --source, --target and --text.")
    ] = None,
    workers: options.Workers = None,
    source: options.OptionalSource = None,
    target: options.Target = None,
    output: Annotated[Path | None, typer.Option("--output", "-o", help="A new folder; -m takes it.")] = None,
    text: Annotated[
        Path | None, typer.Option(help="More source sentences, untranslated. They make a fast student.")
    ] = None,
    source_language: language_options.SourceLanguage = None,
    target_language: language_options.TargetLanguage = None,
    pretokenized: options.Pretokenized = False,
    aligner: Annotated[
        str | None,
        typer.Option(help="As in `align`. Default: joint up to 20,000 pairs or with a GPU, else eflomal."),
    ] = None,
    encoder: language_options.Encoder = None,
    init: Annotated[
        str | None,
        typer.Option(help="A student to go on from, or none. Default: the best bundled one for the source."),
    ] = None,
    steps: Annotated[int | None, typer.Option(min=1, help="Default: by the size of the corpus.")] = None,
    cache_dir: Annotated[
        Path | None, typer.Option(help="Keep the pairs, links, parses and labels here. Default: runs/cache.")
    ] = None,
    input_format: options.CorpusInputFormat = None,
    column: options.Column = None,
    target_column: options.TargetColumn = None,
    header: options.Header = None,
    quoting: options.Quoting = None,
    split: options.Split = None,
    subset: options.Subset = None,
    device: Annotated[
        str | None,
        typer.Option(help="Where to align and train: cpu, cuda, cuda:1 or mps. Default: the best."),
    ] = None,
) -> None:
    """Make a reorderer from parallel text, or from a recipe. Run it again to resume."""
    settings: dict[str, Any] = {
        "source": source,
        "target": target,
        "output": output,
        "text": text,
        "source_language": source_language,
        "target_language": target_language,
        "pretokenized": pretokenized or None,
        "aligner": aligner,
        "encoder": encoder,
        "init": init,
        "steps": steps,
        "cache_dir": cache_dir,
        "input_format": input_format,
        "column": column,
        "target_column": target_column,
        "header": header,
        "quoting": quoting,
        "split": split,
        "subset": subset,
        "device": device,
    }
    given = {name: value for name, value in settings.items() if value is not None}
    if recipe is not None:
        for name in given:
            raise PreorderError(
                f"--{name.replace('_', '-')} has no effect with a recipe; use --set KEY=VALUE"
            )
        _run_recipe(recipe, overrides or [], encoding, workers)
        return
    if source is None or output is None:
        raise PreorderError("give --source, its translations and -o FOLDER; or give a recipe")
    if overrides or rank_count() > 1:
        raise PreorderError(
            "--set and torchrun need a recipe, such as the recipe.yaml that a short run writes"
        )
    from preorder_nn.student.from_pairs.training import train as train_from_pairs

    write_lines(None, [str(train_from_pairs(**given, encoding=encoding, workers=workers))])


def _run_recipe(recipe: Path, overrides: list[str], encoding: str | None, workers: int | None) -> None:
    from preorder_nn.core.io.config_files import load_document, read_recipe

    if "teacher" in read_recipe(recipe, encoding):
        from preorder_nn.alignment.teacher_recipe import FORMAT_VERSION, TeacherRecipe

        load_document(
            recipe, TeacherRecipe, newest_version=FORMAT_VERSION, overrides=overrides, encoding=encoding
        ).run(workers)
    else:
        from preorder_nn.student.train.recipe import load_recipe

        checked = load_recipe(recipe, overrides, encoding)
        from preorder_nn.student.train.training import train_student  # torch loads only for a sound recipe

        write_lines(None, map(str, train_student(checked, workers)))
