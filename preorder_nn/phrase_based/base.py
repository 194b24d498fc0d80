"""What the systems of both engines share: links, the choice of a jump limit, and the test set's stage."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, ClassVar, NamedTuple, Protocol

from preorder_nn.core.runtime.stages import Stage, Stages, Work, write_rows
from preorder_nn.phrase_based.escaping import escape
from preorder_nn.phrase_based.phrase_table import AlignedPair
from preorder_nn.phrase_based.settings import CHART_MODELS, Model, PhraseBasedSettings
from preorder_nn.pipeline.alignment import read_links
from preorder_nn.pipeline.preordering import Preordered, align_training
from preorder_nn.pipeline.scoring import TranslationScorer
from preorder_nn.pipeline.settings import SplitName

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


class Decoded(NamedTuple):
    words: list[list[str]]
    seconds: float
    weights: dict[str, float]
    stuck: dict[str, str]


@dataclass
class StatisticalSystem(ABC):
    """A system trained on one order of the source. Every step is a cached stage, done when first needed."""

    prefix: ClassVar[str] = ""  # of its stages' names

    settings: PhraseBasedSettings
    data: Preordered
    dev_scorer: TranslationScorer
    stages: Stages
    model: Model = "distance"  # a chart model has no jump limit, and is asked for the limit 0

    def best_jump_limit(self) -> int:
        """The tuned limit with the best dev BLEU; of equals, the smallest. Jumps must be worth their time."""
        bleus = {limit: self.tuning(limit).summary["bleu"] for limit in self._tuned_limits}
        return max(bleus, key=lambda limit: bleus[limit] - _LEAST_GAIN_OF_JUMPS * bool(limit))

    @abstractmethod
    def tuning(self, limit: int) -> Stage:
        """Tune at this limit. The summary has `weights`, their dev `bleu`, and that of all `rounds`."""

    def translate(self, limit: int, stack_size: int | None = None) -> Stage:
        """Rows `test`. The summary has `weights`, `stuck_weights`, `dev_bleu` and `decoding_seconds`."""
        size, tuning = stack_size or self.settings.stack_size, self._tuning_for(limit)

        def work(folder: Path) -> dict[str, Any]:
            found = self._decode_test(tuning.summary, limit, size)
            write_rows(folder, "test", map(self.dev_scorer.translation, found.words))
            weights = {name: round(weight, 4) for name, weight in found.weights.items()}
            facts = {"weights": weights, "stuck_weights": found.stuck, "decoding_seconds": found.seconds}
            return facts | {"dev_bleu": self._dev_bleu(limit)}

        return self._run("decoding", limit, [tuning.key, *self._keys("test"), limit, size], work)

    @abstractmethod
    def translator(self, limit: int) -> Translator:
        """The tuned system at this limit, with tables that serve any text."""

    def _decode_test(self, tuned: dict[str, Any], limit: int, stack_size: int) -> Decoded:
        raise NotImplementedError  # not abstract, since an engine may have a `translate` of its own

    def _run(self, kind: str, limit: int, inputs: list[Any], work: Work) -> Stage:
        search = self.model if self.model in CHART_MODELS else f"{self.model}, jump limit {limit}"
        return self.stages.run(self.prefix + kind, f"{self.data.name}, {search}", inputs, work)

    @property
    def _tuned_limits(self) -> list[int]:
        return [0] if self.model in CHART_MODELS else self.settings.tuned_limits

    def _tuning_for(self, limit: int) -> Stage:
        return self.tuning(0 if self.model in CHART_MODELS else self.settings.weights_for(limit))

    def _dev_bleu(self, limit: int) -> float | None:
        is_tuned = limit in self._tuned_limits or self.model in CHART_MODELS
        return self._tuning_for(limit).summary["bleu"] if is_tuned else None

    def _tuned(self, limit: int) -> dict[str, Any]:
        """The fields that every `Translator` has."""
        tuning = self._tuning_for(limit)
        key = f"{tuning.key}-{limit}-{self.settings.stack_size}"
        return {"weights": tuning.summary["weights"], "key": key, "dev_bleu": self._dev_bleu(limit)}

    def _keys(self, name: SplitName) -> list[Any]:
        return [data.key(name) for data in self.data.offers(name)]

    def _sentences(self, *names: SplitName) -> list[list[str]]:
        return [words for name in names for data in self.data.offers(name) for words in data.tokens(name)]

    def _tuning_inputs(self, limit: int) -> list[Any]:
        own = self.settings.tuning.model_dump(exclude={"jump_limits", "stack_size"})
        return [limit, self.settings.tuning_stack_size, own, self.dev_scorer.signatures["bleu"]]

    def _escaped_pairs(self) -> list[AlignedPair]:
        rows = zip(self.data.training_pairs(), read_links(self._links, "train"), strict=True)
        return [(escape(source), escape(target), links) for (source, target), links in rows]

    @cached_property
    def _links(self) -> Stage:
        return align_training(self.data, self.settings.aligner, self.stages)
