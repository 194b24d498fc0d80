"""The neural systems of a comparison: which runs there are, how each is done, and their scores."""

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from preorder_nn.core.errors import PreorderError
from preorder_nn.core.runtime.stages import Stage
from preorder_nn.experiments.augmentation.synthetic import select_monolingual, synthesize
from preorder_nn.experiments.data.corpus import SentencePair, prepare_corpus
from preorder_nn.experiments.data.preordering import BASELINE
from preorder_nn.experiments.data.settings import SplitName
from preorder_nn.experiments.metrics.scoring import TranslationScorer, summarize_scores
from preorder_nn.experiments.metrics.systems import ScoredSystem, read_translations, score_system
from preorder_nn.experiments.neural.plan import BACK_TRANSLATION, PlannedSystem, Variant, plan_systems
from preorder_nn.experiments.recipe import Recipe

if TYPE_CHECKING:
    from preorder_nn.experiments.neural.system import NeuralSystem
    from preorder_nn.experiments.runs import Run, Runner


def prepare_neural(runner: "Runner") -> None:
    """Find the faults that need the corpus, before any training."""
    if not (neural := runner.recipe.neural):
        return
    planned = plan_systems(neural)
    if any("phrase-based" in one.variant.augment for one in planned):
        from preorder_nn.experiments.phrase_based.engines import check_engine

        assert neural.augmentation
        check_engine(neural.augmentation.phrase_based)
    for size in dict.fromkeys(one.variant.train_size for one in planned):
        sized = _with_train_size(runner, size)
        _ = sized.tokenizer
        if neural.augmentation:
            _monolingual(sized)


def plan_neural(recipe: Recipe) -> list[tuple[str, Any, int, Variant]]:
    """The fields of each `Run`. One seed of every system comes first, so that early results say more."""
    planned = plan_systems(recipe.neural) if recipe.neural else {}
    turns = [(turn, one, seed) for one, seeds in planned.items() for turn, seed in enumerate(seeds)]
    turns.sort(key=lambda entry: entry[0])
    return [(one.reorderer, one.mode, seed, one.variant) for _, one, seed in turns]


def do_neural_run(runner: "Runner", run: "Run") -> Stage:
    assert run.mode
    variant = run.variant if isinstance(run.variant, Variant) else Variant()
    sized = _with_train_size(runner, variant.train_size)
    return _system(sized, PlannedSystem(run.reorderer, run.mode, variant)).translate(run.seed)


def _with_train_size(runner: "Runner", size: int | None) -> "Runner":
    if size is None:
        return runner
    if size > (available := runner.corpus["train"].stage.summary["pairs"]):
        raise PreorderError(f"neural.train_sizes has {size:,}, but corpus.train has {available:,} pairs")
    settings = runner.corpus.settings
    cut = settings.model_copy(update={"train": settings.train.model_copy(update={"limit": size})})
    return replace(runner, corpus=prepare_corpus(cut, runner.stages))


def _monolingual(runner: "Runner") -> Stage:
    assert runner.recipe.neural and runner.recipe.neural.augmentation
    return select_monolingual(runner.recipe.neural.augmentation.monolingual, runner.corpus, runner.stages)


def _system(runner: "Runner", planned: PlannedSystem) -> "NeuralSystem":
    from preorder_nn.experiments.neural.examples import SyntheticPairs
    from preorder_nn.experiments.neural.system import NeuralSystem

    neural, variant = runner.recipe.neural, planned.variant
    assert neural
    # An augmented model reads ordinary text: its reorderer only makes the synthetic pairs.
    data = runner.preordered(BASELINE if variant.augment else planned.reorderer)
    system = NeuralSystem(neural, data, planned.mode, runner.tokenizer, runner.stages, variant)
    if variant.augment:
        monolingual = _monolingual(runner)
        texts = [
            _system(runner, PlannedSystem(BASELINE, "text", Variant())).back_translate(
                monolingual, neural.seeds[0]
            )
            if method == BACK_TRANSLATION
            else synthesize(runner, planned.reorderer, method, monolingual)
            for method in variant.augment
        ]
        system.synthetic, system.name = SyntheticPairs(monolingual, texts), planned.name
    return system


def neural_systems(
    runner: "Runner", done: dict["Run", list[Stage]], scorer: TranslationScorer
) -> Iterator[ScoredSystem]:
    if not (neural := runner.recipe.neural):
        return
    scorers = {"forward": (runner.dev_scorer, scorer)}
    if any(entry.direction == "reverse" for entry in neural.systems):
        scorers["reverse"] = _reverse_scorer(runner, "dev"), _reverse_scorer(runner, "test")
    stages = {(run.reorderer, run.mode, run.variant, run.seed): own for run, own in done.items()}
    scored: dict[PlannedSystem, ScoredSystem] = {}
    for planned, seeds in plan_systems(neural).items():
        dev_scorer, test_scorer = scorers[planned.variant.direction]
        runs = {seed: stages[planned.reorderer, planned.mode, planned.variant, seed][0] for seed in seeds}
        fields = _describe(runner, planned) | {
            "seeds": seeds,
            "dev_bleu": np.mean(
                [dev_scorer.bleu(read_translations(stage, "dev")) for stage in runs.values()]
            ),
        }
        tests = {f"{planned.name}.seed-{seed}": read_translations(one, "test") for seed, one in runs.items()}
        scored[planned] = own = score_system(fields, tests, test_scorer, scored.get(planned.baseline))
        if test_scorer is not scorer:
            own.system.signatures = test_scorer.signatures
        if planned.control:
            for name, score in own.system.scores.items():
                control = scored[planned.control].resamples[name]
                score.gain_over_control = summarize_scores(own.resamples[name], control).gain
        yield own


def _reverse_scorer(runner: "Runner", name: SplitName) -> TranslationScorer:
    pairs = [
        SentencePair(pair.target, pair.source, pair.target_words, pair.source_words)
        for pair in runner.corpus[name].pairs
    ]
    settings = runner.corpus.settings.model_copy(update={"target_language": "en"})
    return TranslationScorer(pairs, settings, runner.recipe.scoring.model_copy(update={"tokenize": None}))


def _describe(runner: "Runner", planned: PlannedSystem) -> dict[str, Any]:
    variant = planned.variant
    mode = f"{planned.mode}, relative" if variant.relative else planned.mode
    fields: dict[str, Any] = {"kind": "neural", "reorderer": planned.reorderer, "mode": mode}
    if runner.recipe.neural and runner.recipe.neural.studies_data:
        sized = _with_train_size(runner, variant.train_size)
        fields |= {
            "direction": variant.direction,
            "train_pairs": sized.corpus["train"].stage.summary["pairs"],
        }
        if variant.augment and (synthetic := _system(sized, planned).synthetic):
            fields |= {"augment": list(variant.augment), "synthetic": synthetic.facts}
    return fields
