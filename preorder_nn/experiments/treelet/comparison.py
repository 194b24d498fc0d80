"""The treelet systems of a comparison: which runs there are, how each is done, and their scores."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from preorder_nn.core.errors import PreorderError
from preorder_nn.core.runtime.stages import Stage
from preorder_nn.core.translation_systems import system_plugin
from preorder_nn.experiments.data.preordering import BASELINE
from preorder_nn.experiments.metrics.scoring import TranslationScorer
from preorder_nn.experiments.metrics.systems import ScoredSystem, read_translations, score_system
from preorder_nn.experiments.recipe import Recipe
from preorder_nn.experiments.treelet.facts import TreeletFacts
from preorder_nn.experiments.treelet.settings import MAIN, PLUGIN
from preorder_nn.experiments.treelet.system import TreeletStages

if TYPE_CHECKING:
    from preorder_nn.experiments.runs import Run, Runner


class TreeletVariant(NamedTuple):
    """The `variant` of a run that is a treelet system."""

    name: str


def check_treelet(recipe: Recipe) -> None:
    """Load each system's parser."""
    for name in recipe.treelet.names if recipe.treelet else ():
        assert recipe.treelet
        try:
            system_plugin(PLUGIN).signature(recipe.treelet.settings(name))
        except PreorderError as error:
            raise PreorderError(f"treelet: {error}") from error


def prepare_treelet(runner: "Runner", workers: int | None) -> None:
    """Parse and align the training set on all cores, before the systems take one each."""
    for variant in plan_treelet(runner.recipe):
        treelet_stages(runner, variant.name).analysis(workers)


def plan_treelet(recipe: Recipe) -> list[TreeletVariant]:
    return list(map(TreeletVariant, recipe.treelet.names)) if recipe.treelet else []


def treelet_stages(runner: "Runner", name: str = MAIN) -> TreeletStages:
    assert runner.recipe.treelet
    return TreeletStages(runner.recipe.treelet, name, runner.corpus, runner.dev_scorer, runner.stages)


def do_treelet_run(runner: "Runner", variant: TreeletVariant) -> list[Stage]:
    own = treelet_stages(runner, variant.name)
    return [own.models, own.tuning, own.decoding]


def treelet_systems(
    runner: "Runner",
    done: dict["Run", list[Stage]],
    scorer: TranslationScorer,
    others: Sequence[ScoredSystem],
) -> Iterator[ScoredSystem]:
    """The main system's gain is over the best of `others` in source order. It is its variants' baseline."""
    if not (section := runner.recipe.treelet):
        return
    rivals = [one for one in others if one.system.reorderer == BASELINE]
    baseline = max(rivals, key=lambda one: one.system.scores["bleu"].value, default=None)
    stages = {run.variant: own for run, own in done.items() if isinstance(run.variant, TreeletVariant)}
    for name in section.names:
        models, tuning, decoding = stages[TreeletVariant(name)]
        is_tuned = section.tuned_as(name) == name
        facts = TreeletFacts(
            name=name,
            changes=section.changes(name),
            tuned_as=section.tuned_as(name),
            gain_over=f"{baseline.system.kind}, {baseline.system.setting}" if baseline else None,
            **{key: models.summary[key] for key in ("treelet_pairs", "order_leaves", "left_out")},
            **{key: decoding.summary[key] for key in ("failed_parses", "greedy_lines")},
        )
        fields: dict[str, Any] = {
            "kind": "treelet",
            "reorderer": BASELINE,
            "treelet": facts,
            "weights": {feature: round(weight, 4) for feature, weight in tuning.summary["weights"].items()},
            "stuck_weights": tuning.summary["stuck_weights"] if is_tuned else None,
            "dev_bleu": tuning.summary["bleu"] if is_tuned else None,
            "decoding_seconds": decoding.summary["decoding_seconds"],
        }
        scored = score_system(
            fields, {f"treelet.{name}": read_translations(decoding, "test")}, scorer, baseline
        )
        if name == MAIN:
            baseline = scored
        yield scored


def export_treelet(runner: "Runner", folder: Path) -> None:
    """Write the main system into the output folder, for `translate`."""
    if runner.recipe.treelet:
        treelet_stages(runner).tuned_system().save(folder / "treelet")
