"""From a system's translations to its scores, with their paired bootstrap against a baseline."""

from typing import Any, NamedTuple

import numpy as np

from preorder_nn.alignment.bootstrap import interval, p_value
from preorder_nn.core.runtime.stages import Stage
from preorder_nn.experiments.base.records import Gain, Score, System
from preorder_nn.pipeline.preordering import ORACLE
from preorder_nn.pipeline.scoring import Translation, TranslationScorer
from preorder_nn.pipeline.settings import SplitName


class ScoredSystem(NamedTuple):
    system: System
    translations: dict[str, list[Translation]]  # of the test set: one for each run, by file name
    resamples: dict[str, np.ndarray]  # as `TranslationScorer.resample` gives them

    @property
    def bleu(self) -> float:
        return self.system.scores["bleu"].value

    def add_gain(self, field: str, other: "ScoredSystem") -> None:
        """Set this field of each score to the gain over `other`."""
        for name, score in self.system.scores.items():
            setattr(score, field, summarize_scores(self.resamples[name], other.resamples[name]).gain)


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
    return ScoredSystem(system, translations, own)


def summarize_scores(own: np.ndarray, baseline: np.ndarray | None) -> Score:
    """Runs are averaged within each resample, so intervals cover the choice of sentences, not of seeds."""
    mean, runs, gain = own.mean(axis=0), own[:, 0].tolist(), None
    if baseline is not None:
        lead = mean - baseline.mean(axis=0)
        gain = Gain(value=lead[0], interval=interval(lead[1:]), p=p_value(lead[1:], lead[0]))
    deviation = float(np.std(runs, ddof=1)) if len(runs) > 1 else None
    return Score(value=mean[0], interval=interval(mean[1:]), runs=runs, deviation=deviation, gain=gain)
