"""A front for programs that drive the built-in kinds run by run. `compare` itself uses `SystemKind`."""

from collections.abc import Callable, Iterator
from functools import cached_property, partial
from pathlib import Path
from typing import Any

from preorder_nn.core.runtime.stages import Stage
from preorder_nn.experiments.base.kind import Done, Run
from preorder_nn.experiments.base.scores import ScoredSystem
from preorder_nn.experiments.base.study import Study
from preorder_nn.experiments.neural.synthetic import make_synthetic
from preorder_nn.experiments.recipe import Recipe
from preorder_nn.pipeline.preordering import BASELINE, Preordered
from preorder_nn.pipeline.ribes import sentence_ribes
from preorder_nn.pipeline.scoring import TranslationScorer


class Runner(Study):
    recipe: Recipe

    def plan(self) -> list[Run]:
        """A run with neither mode nor variant pre-orders the corpus, and does any phrase-based systems."""
        own = (run for kind in self.recipe.kinds.values() for run in kind.plan())
        return list(dict.fromkeys([*map(Run, self.recipe.names), *own]))

    def __call__(self, run: Run) -> list[Stage]:
        if run.mode or run.variant:
            return _call(self.recipe, "neural" if run.mode else "treelet", "run", self, run)
        return do_phrase_based_run(self, self.preordered(run.reorderer))

    @cached_property
    def tokenizer(self) -> Stage:
        return _call(self.recipe, "neural", "tokenizer", self)


def _call(recipe: Recipe, kind: str, method: str, *arguments: Any) -> Any:
    return getattr(recipe.kinds[kind], method)(*arguments) if kind in recipe.kinds else []


def _scores(kind: str) -> Callable[..., Iterator[ScoredSystem]]:
    def score(runner: Runner, done: Done, scorer: TranslationScorer, others: Any = ()) -> Any:
        return iter(_call(runner.recipe, kind, "score", runner, done, scorer, others))

    return score


def synthesize(runner: Runner, reorderer: str, method_name: str, monolingual: Stage) -> Stage:
    return make_synthetic(runner, reorderer, method_name, monolingual, runner.recipe.neural.augmentation)


def do_phrase_based_run(runner: Runner, data: Preordered) -> list[Stage]:
    return _call(runner.recipe, "phrase-based", "translate", runner, data)


def prepare_treelet(runner: Runner, workers: int | None) -> None:
    _call(runner.recipe, "treelet", "prepare", runner, workers)


def plan_treelet(recipe: Recipe) -> list[Any]:
    return [run.variant for run in _call(recipe, "treelet", "plan")]


def treelet_stages(runner: Runner, name: str = "default") -> Any:
    return _call(runner.recipe, "treelet", "stages", runner, name)


def do_treelet_run(runner: Runner, variant: Any) -> list[Stage]:
    return runner(Run(BASELINE, variant=variant))


def export_treelet(runner: Runner, folder: Path) -> None:
    _call(runner.recipe, "treelet", "export", runner, folder)


def prepare_neural(runner: Runner) -> None:
    _call(runner.recipe, "neural", "prepare", runner, 1)


def do_neural_run(runner: Runner, run: Run) -> Stage:
    return runner(run)[0]


def import_ribes() -> Callable[..., float]:
    return sentence_ribes


phrase_based_systems, treelet_systems, neural_systems = map(_scores, ("phrase-based", "treelet", "neural"))
check_treelet = partial(_call, kind="treelet", method="check")
plan_neural = partial(_call, kind="neural", method="plan")
