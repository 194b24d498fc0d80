"""`preorder-nn compare`"""

import sys
from pathlib import Path
from typing import Annotated

import typer

from preorder_nn.cli import options
from preorder_nn.core.io.output import write_lines


def compare(
    recipe: Annotated[
        Path, typer.Argument(help="A YAML recipe: a corpus, reorderers and translation systems.")
    ],
    overrides: options.Overrides = None,
    only: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="Run only the baseline and this reorderer. Repeatable."),
    ] = None,
    encoding: options.RecipeEncoding = None,
    workers: options.Workers = None,
) -> None:
    """Measure what pre-ordering does to translation. Run it again to resume."""
    from preorder_nn.experiments import comparison
    from preorder_nn.experiments.recipe import load_recipe
    from preorder_nn.experiments.report.answer import answer
    from preorder_nn.experiments.report.markdown import markdown_table
    from preorder_nn.experiments.targets.comparison import compare_targets, lists_targets, load_targets

    if lists_targets(recipe, overrides or (), encoding):
        targets = load_targets(recipe, overrides or (), encoding)
        if only:
            targets.narrow(only)
        table = compare_targets(targets, workers).tables[0]
        report = f"{targets.output / 'results.md'}, and report.html in each language's folder beside it"
    else:
        checked = load_recipe(recipe, overrides or (), encoding)
        if only:
            checked.narrow(only)
        table = answer(comparison.compare(checked, workers))
        report = f"{checked.output / 'report.html'}, and as text in results.md beside it"
    write_lines(None, [markdown_table(table), "", table.note])
    print(f"full report: {report}", file=sys.stderr)
