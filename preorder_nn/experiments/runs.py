"""A front for programs that drive the built-in kinds run by run. `compare` itself uses `SystemKind`."""

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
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

Scored = Iterable[ScoredSystem]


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


def do_phrase_based_run(runner: Runner, data: Preordered) -> list[Stage]:
    return _call(runner.recipe, "phrase-based", "translate", runner, data)


def phrase_based_systems(runner: Runner, done: Done, scorer: TranslationScorer) -> Scored:
    return iter(_call(runner.recipe, "phrase-based", "score", runner, done, scorer, ()))


def check_treelet(recipe: Recipe) -> None:
    _call(recipe, "treelet", "check")


def prepare_treelet(runner: Runner, workers: int | None) -> None:
    _call(runner.recipe, "treelet", "prepare", runner, workers)


def plan_treelet(recipe: Recipe) -> list[Any]:
    return [run.variant for run in _call(recipe, "treelet", "plan")]


def treelet_stages(runner: Runner, name: str = "default") -> Any:
    return _call(runner.recipe, "treelet", "stages", runner, name)


def do_treelet_run(runner: Runner, variant: Any) -> list[Stage]:
    return runner(Run(BASELINE, variant=variant))


def treelet_systems(runner: Runner, done: Done, scorer: TranslationScorer, others: Sequence[Any]) -> Scored:
    return iter(_call(runner.recipe, "treelet", "score", runner, done, scorer, others))


def export_treelet(runner: Runner, folder: Path) -> None:
    _call(runner.recipe, "treelet", "export", runner, folder)


def prepare_neural(runner: Runner) -> None:
    _call(runner.recipe, "neural", "prepare", runner, 1)


def plan_neural(recipe: Recipe) -> list[Run]:
    return _call(recipe, "neural", "plan")


def do_neural_run(runner: Runner, run: Run) -> Stage:
    return runner(run)[0]


def neural_systems(runner: Runner, done: Done, scorer: TranslationScorer) -> Scored:
    return iter(_call(runner.recipe, "neural", "score", runner, done, scorer, ()))


def synthesize(runner: Runner, reorderer: str, method_name: str, monolingual: Stage) -> Stage:
    mix = runner.recipe.kinds["neural"].settings.augmentation
    return make_synthetic(runner, reorderer, method_name, monolingual, mix)


def import_ribes() -> Callable[..., float]:
    return sentence_ribes
