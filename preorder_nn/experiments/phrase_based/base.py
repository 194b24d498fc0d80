"""What the systems of both engines share: links, the choice of a jump limit, and the test set's stage."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

from preorder_nn.core.runtime.stages import Stage, Stages
from preorder_nn.experiments.data.preordering import Preordered, align_training
from preorder_nn.experiments.metrics.scoring import Translation, TranslationScorer
from preorder_nn.experiments.phrase_based.settings import PhraseBasedSettings


class Translator(Protocol):
    """A tuned system for any text. It can be pickled, and loads nothing until it is called."""

    @property
    def key(self) -> str:
        """Stands for all that decides the translations, in the keys of later stages."""

    @property
    def dev_bleu(self) -> float | None:
        """None if the weights were tuned at another jump limit."""

    def __call__(self, sentences: Sequence[Sequence[str]]) -> list[list[str]]:
        """The target words of each sentence, which is given as `Preordered.tokens` gives it."""


@dataclass
class StatisticalSystem(ABC):
    """A system trained on one order of the source. Every step is a cached stage, done when first needed.

    Args:
        settings: The engine's sizes and how it is tuned.
        data: The corpus, in this system's order.
        dev_scorer: Scores translations of the dev set.
        stages: The cache.
    """

    settings: PhraseBasedSettings
    data: Preordered
    dev_scorer: TranslationScorer
    stages: Stages

    def best_jump_limit(self) -> int:
        """The tuned limit with the best dev BLEU; of equals, the smallest."""
        return max(self.settings.tuned_limits, key=lambda limit: self.tuning(limit).summary["bleu"])

    @abstractmethod
    def tuning(self, limit: int) -> Stage:
        """Tune at this limit. The summary has `weights`, their dev `bleu`, and that of all `rounds`."""

    @abstractmethod
    def translate(self, limit: int, stack_size: int | None = None) -> Stage:
        """Rows `test`. The summary has `weights`, `stuck_weights`, `dev_bleu` and `decoding_seconds`.

        Args:
            limit: The jump limit.
            stack_size: In place of that of the settings. The weights stay the same.
        """

    @abstractmethod
    def translator(self, limit: int) -> Translator:
        """The tuned system at this limit, with tables that serve any text."""

    def _dev_bleu(self, limit: int) -> float | None:
        return self.tuning(limit).summary["bleu"] if limit in self.settings.tuned_limits else None

    def _translation(self, words: list[str]) -> Translation:
        return Translation(self.dev_scorer.join(words), words)

    @cached_property
    def _links(self) -> Stage:
        return align_training(self.data, self.settings.aligner, self.stages)
