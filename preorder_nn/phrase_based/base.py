"""What the systems of both engines share: links, the choice of a jump limit, and the test set's stage."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Protocol

from preorder_nn.core.runtime.stages import Stage, Stages
from preorder_nn.phrase_based.escaping import escape
from preorder_nn.phrase_based.phrase_table import AlignedPair
from preorder_nn.phrase_based.settings import PhraseBasedSettings
from preorder_nn.pipeline.alignment import read_links
from preorder_nn.pipeline.preordering import Preordered, align_training
from preorder_nn.pipeline.scoring import TranslationScorer

_LEAST_GAIN_OF_JUMPS = 0.5  # in BLEU; a monotone search is several times faster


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
        """The tuned limit with the best dev BLEU; of equals, the smallest. Jumps must be worth their time."""
        bleus = {limit: self.tuning(limit).summary["bleu"] for limit in self.settings.tuned_limits}
        return max(bleus, key=lambda limit: bleus[limit] - _LEAST_GAIN_OF_JUMPS * bool(limit))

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

    def _tuning_inputs(self, limit: int) -> list[Any]:
        own = self.settings.tuning.model_dump(exclude={"jump_limits", "stack_size"})
        return [limit, self.settings.tuning_stack_size, own, self.dev_scorer.signatures["bleu"]]

    def _escaped_pairs(self) -> list[AlignedPair]:
        rows = zip(self.data.training_pairs(), read_links(self._links, "train"), strict=True)
        return [(escape(source), escape(target), links) for (source, target), links in rows]

    @cached_property
    def _links(self) -> Stage:
        return align_training(self.data, self.settings.aligner, self.stages)
