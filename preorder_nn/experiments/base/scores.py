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
    own = scorer.resample(list(translations.values()))
    scores = {
        name: summarize_scores(own[name], baseline.resamples[name] if baseline else None) for name in own
    }
    return ScoredSystem(
        record(**fields, is_oracle=fields["reorderer"] == ORACLE, scores=scores), translations, own
    )


def summarize_scores(own: np.ndarray, baseline: np.ndarray | None) -> Score:
    """Runs are averaged within each resample, so intervals cover the choice of sentences, not of seeds."""
    mean, gain = own.mean(axis=0), None
    if baseline is not None:
        difference = mean - baseline.mean(axis=0)
        gain = Gain(
            value=difference[0], interval=interval(difference[1:]), p=p_value(difference[1:], difference[0])
        )
    deviation = float(own[:, 0].std(ddof=1)) if len(own) > 1 else None
    return Score(
        value=mean[0], interval=interval(mean[1:]), runs=own[:, 0].tolist(), deviation=deviation, gain=gain
    )
