"""From a system's translations to its entry in the results."""

from typing import Any, NamedTuple

import numpy as np

from preorder_nn.core.runtime.stages import Stage
from preorder_nn.experiments.data.preordering import ORACLE
from preorder_nn.experiments.data.settings import SplitName
from preorder_nn.experiments.metrics.scoring import Translation, TranslationScorer, summarize_scores
from preorder_nn.experiments.results import System


class ScoredSystem(NamedTuple):
    system: System
    translations: dict[str, list[Translation]]  # of the test set: one for each run, by file name
    resamples: dict[str, np.ndarray]  # as `TranslationScorer.resample` gives them


def read_translations(stage: Stage, name: SplitName) -> list[Translation]:
    return [Translation(*row) for row in stage.rows(name)]


def score_system(
    fields: dict[str, Any],
    translations: dict[str, list[Translation]],
    scorer: TranslationScorer,
    baseline: ScoredSystem | None,
) -> ScoredSystem:
    """`fields` are those of `System` that describe it. Without a `baseline`, it is one itself."""
    own = scorer.resample(list(translations.values()))
    scores = {
        name: summarize_scores(own[name], baseline.resamples[name] if baseline else None) for name in own
    }
    system = System(**fields, is_oracle=fields["reorderer"] == ORACLE, scores=scores)
    return ScoredSystem(system, translations, own)
