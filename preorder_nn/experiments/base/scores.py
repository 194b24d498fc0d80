"""From a system's translations to its scores, with their paired bootstrap against a baseline."""

from typing import Any, NamedTuple

import numpy as np

from preorder_nn.alignment.bootstrap import interval, p_value
from preorder_nn.core.errors import PreorderError
from preorder_nn.core.runtime.stages import Stage
from preorder_nn.experiments.base.records import Gain, Score, System, seed_spread
from preorder_nn.pipeline.preordering import ORACLE
from preorder_nn.pipeline.scoring import Translation, TranslationScorer
from preorder_nn.pipeline.settings import SplitName


class ScoredSystem(NamedTuple):
    system: System
    translations: dict[str, list[Translation]]  # of the test set: one for each run, by file name
    resamples: dict[str, np.ndarray]  # as `TranslationScorer.resample` gives them
    metric: str  # the main one

    @property
    def main(self) -> float:
        return self.system.scores[self.metric].value

    def gain_over(self, other: "ScoredSystem") -> Gain:
        return measure_gain(self.resamples[self.metric], other.resamples[self.metric])

    def add_gain(self, field: str, other: "ScoredSystem") -> None:
        """Set this field of each score to the gain over `other`."""
        for name, score in self.system.scores.items():
            setattr(score, field, measure_gain(self.resamples[name], other.resamples[name]))


def read_translations(stage: Stage, name: SplitName) -> list[Translation]:
    return [Translation(*row) for row in stage.rows(name)]


def score_system(
    fields: dict[str, Any],
    translations: dict[str, list[Translation]],
    scorer: TranslationScorer,
    baseline: ScoredSystem | None,
    record: type[System] = System,
) -> ScoredSystem:
    """`fields` are those of the `record` that describe it. Without a `baseline`, it is one itself."""
    own, theirs = scorer.resample(list(translations.values())), baseline.resamples if baseline else {}
    scores = {name: summarize_scores(own[name], theirs.get(name)) for name in own}
    system = record(**fields, is_oracle=fields["reorderer"] == ORACLE, scores=scores)
    if scorer.metric != "bleu" and system.dev_bleu is not None and system.dev_score is None:
        raise PreorderError(f"{system.kind} systems give no dev_score, so scoring.metric must be bleu")
    return ScoredSystem(system, translations, own, scorer.metric)


def summarize_scores(own: np.ndarray, baseline: np.ndarray | None) -> Score:
    mean, runs = own.mean(axis=0), own[:, 0].tolist()
    gain = None if baseline is None else measure_gain(own, baseline)
    deviation = float(np.std(runs, ddof=1)) if len(runs) > 1 else None
    return Score(value=mean[0], interval=interval(mean[1:]), runs=runs, deviation=deviation, gain=gain)


def measure_gain(own: np.ndarray, other: np.ndarray) -> Gain:
    """Runs are averaged within each resample, so the interval covers the choice of sentences alone."""
    lead = own.mean(axis=0) - other.mean(axis=0)
    spread = seed_spread(own[:, 0].tolist(), other[:, 0].tolist())
    return Gain(value=lead[0], interval=interval(lead[1:]), p=p_value(lead[1:], lead[0]), seed_spread=spread)
