"""The statistical systems of a comparison: how a reorderer's are built, and their scores."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from preorder_nn.core.runtime.parallel import chunked
from preorder_nn.core.runtime.stages import Stage
from preorder_nn.experiments.data.preordering import Preordered
from preorder_nn.experiments.metrics.scoring import TranslationScorer, summarize_scores
from preorder_nn.experiments.metrics.systems import ScoredSystem, read_translations, score_system
from preorder_nn.experiments.phrase_based.engines import open_system
from preorder_nn.experiments.phrase_based.settings import Model, PhraseBasedSettings
from preorder_nn.experiments.results import Search

if TYPE_CHECKING:
    from preorder_nn.experiments.runs import Run, Runner

_FROM_THE_SUMMARY = ("weights", "stuck_weights", "dev_bleu", "decoding_seconds")


def do_phrase_based_run(runner: "Runner", data: Preordered) -> list[Stage]:
    """The test translations of each of this reorderer's systems, at each stack size."""
    if not (settings := runner.recipe.phrase_based):
        return []
    common = settings, data, runner.dev_scorer, runner.stages
    systems = {model: open_system(*common, model) for model in settings.models}
    return [
        systems[model].translate(limit or 0, size)
        for model, limit in settings.systems(data.name)
        for size in settings.stack_sizes(data.name)
    ]


def phrase_based_systems(
    runner: "Runner", done: dict["Run", list[Stage]], scorer: TranslationScorer
) -> Iterator[ScoredSystem]:
    """Each with its gain over source order in the same system, and over the best one in source order."""
    if not (settings := runner.recipe.phrase_based):
        return
    stages = {}
    for run, own in done.items():
        if run.mode is None and run.variant is None:
            sizes = settings.stack_sizes(run.reorderer)
            for kind, chunk in zip(settings.systems(run.reorderer), chunked(own, len(sizes)), strict=True):
                stages[run.reorderer, kind] = list(zip(sizes, chunk, strict=True))
    scored, baselines = [], []
    for model, limit in settings.systems():
        baseline = None
        for name in (entry.name for entry in runner.recipe.reorderers):
            if (name, (model, limit)) in stages:
                *smaller, (_, stage) = stages[name, (model, limit)]
                fields: dict[str, Any] = {
                    "kind": "phrase-based",
                    "reorderer": name,
                    "model": model,
                    "jump_limit": limit,
                }
                fields |= {key: stage.summary[key] for key in _FROM_THE_SUMMARY}
                fields["smaller_searches"] = [_search(*one, scorer) for one in smaller] or None
                translations = {_file_name(settings, name, model, limit): read_translations(stage, "test")}
                scored.append(score_system(fields, translations, scorer, baseline))
                if baseline is None:
                    baselines.append(baseline := scored[-1])
    best = max(baselines, key=lambda one: one.system.scores["bleu"].value)
    for one in scored:
        if one is not best:
            for metric, score in one.system.scores.items():
                score.gain_over_best = summarize_scores(one.resamples[metric], best.resamples[metric]).gain
        yield one


def _search(stack_size: int, stage: Stage, scorer: TranslationScorer) -> Search:
    bleu = scorer.bleu(read_translations(stage, "test"))
    return Search(stack_size=stack_size, decoding_seconds=stage.summary["decoding_seconds"], bleu=bleu)


def _file_name(settings: PhraseBasedSettings, reorderer: str, model: Model, limit: int | None) -> str:
    if limit is None:
        return f"{reorderer}.{model}"
    is_the_lesser = model == "distance" and "lexicalized" in settings.models
    return f"{reorderer}{'.distance' * is_the_lesser}.jumps-{limit}"
