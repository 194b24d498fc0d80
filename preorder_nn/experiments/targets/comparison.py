"""Run a recipe for each of its `targets`, and write the tables that hold them all."""

from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from itertools import combinations
from pathlib import Path
from typing import NamedTuple

from preorder_nn.core.errors import InputError, PreorderError
from preorder_nn.core.io.files import StrPath
from preorder_nn.core.io.folders import own_folder
from preorder_nn.core.io.output import write_lines
from preorder_nn.experiments.base.cells import Table
from preorder_nn.experiments.base.entries import ReordererEntry
from preorder_nn.experiments.base.target_keys import PLACEHOLDER, Keys, listed_targets, read_keys
from preorder_nn.experiments.checks import check_recipe
from preorder_nn.experiments.comparison import prepare_study, run_study
from preorder_nn.experiments.outputs import own_output
from preorder_nn.experiments.recipe import Recipe, load_recipe
from preorder_nn.experiments.report.latex import latex_report
from preorder_nn.experiments.report.markdown import markdown_report
from preorder_nn.experiments.results import Results
from preorder_nn.experiments.targets.tables import tables_of_targets

_REPORTS = {"results.md": markdown_report, "results.tex": latex_report}


@dataclass
class Targets:
    """A recipe for each target language, by its code."""

    name: str
    output: Path
    recipes: dict[str, Recipe]
    row_names: dict[str, dict[str, str]]  # by target: the shared name of each entry that has {target}

    def narrow(self, names: Sequence[str]) -> None:
        """As `Recipe.narrow`, with the names as the recipe or the table has them."""
        for code, recipe in self.recipes.items():
            own = {row: name for name, row in self.row_names[code].items()}
            recipe.narrow([own.get(name, PLACEHOLDER.sub(code, name)) for name in names])


class ResultsOfTargets(NamedTuple):
    by_target: dict[str, Results]
    tables: list[Table]  # the first is the answer


def lists_targets(path: StrPath, overrides: Sequence[str] = (), encoding: str | None = None) -> bool:
    """Whether the recipe lists `targets`, and no `target` chooses one of them."""
    content = read_keys(path, overrides, encoding)
    return "targets" in content and "target" not in content


def load_targets(path: StrPath, overrides: Sequence[str] = (), encoding: str | None = None) -> Targets:
    """Read and check a recipe that lists `targets`. The arguments are those of `load_recipe`."""
    content = read_keys(path, overrides, encoding)
    try:
        listed = listed_targets({"targets": None} | content)
    except ValueError as error:
        raise InputError(path, None, str(error)) from None
    recipes = {code: load_recipe(path, [*overrides, f"target='{code}'"], encoding) for code in listed}
    for (code, one), (other_code, other) in combinations(recipes.items(), 2):
        if (one.corpus.dataset, one.corpus.test) == (other.corpus.dataset, other.corpus.test):
            cause = f"{code} and {other_code} have the same corpus.test; put {{target}} in its path or column"
            raise InputError(path, None, f"targets: {cause}")
        if one.scoring.metric != other.scoring.metric:
            raise InputError(path, None, "targets: they share one table, so they need one scoring.metric")
    row_names = {code: _row_names(content | own, code) for code, own in listed.items()}
    output = next(iter(recipes.values())).output.parent
    return Targets(str(content.get("name", Path(path).stem)), output, recipes, row_names)


def compare_targets(targets: Targets, workers: int | None = None) -> ResultsOfTargets:
    """Every language is checked before the first one trains. Each gets a folder with its own report."""
    with ExitStack() as locks:
        whole = locks.enter_context(own_folder(targets.output, writes=_REPORTS))
        runs = {}
        for code, recipe in targets.recipes.items():
            try:
                check_recipe(recipe)
                runs[code] = locks.enter_context(own_output(recipe)), prepare_study(recipe)
            except PreorderError as error:
                raise PreorderError(f"targets: {code}: {error}") from error
        results = {}
        for code, recipe in targets.recipes.items():
            output, study = runs.pop(code)  # so that only one corpus stays in memory
            results[code] = run_study(study, recipe, output, workers)
        tables = tables_of_targets(results, targets.row_names)
        with whole.replacing() as folder:
            for name, report in _REPORTS.items():
                write_lines(folder / name, [report(targets.name, tables)])
    return ResultsOfTargets(results, tables)


def _row_names(content: Keys, code: str) -> dict[str, str]:
    """`en-xx:{target}` has the row `en-xx`, and `child-order-{target}` the row `child-order-*`."""
    written = (ReordererEntry.model_validate(entry).name for entry in content["reorderers"])
    return {
        PLACEHOLDER.sub(code, name): PLACEHOLDER.sub("*", name.removesuffix(":{target}"))
        for name in written
        if PLACEHOLDER.search(name)
    }
