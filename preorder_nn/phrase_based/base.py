"""What the systems of all engines share: links, the choice of a jump limit, and the test set's stage."""

import os
import shutil
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, ClassVar, NamedTuple

from pydantic import NonNegativeInt

from preorder_nn.core.errors import InputError
from preorder_nn.core.io.config_files import Schema
from preorder_nn.core.io.output import write_lines
from preorder_nn.core.runtime.stages import Stage, Stages, Work, write_rows
from preorder_nn.phrase_based.escaping import escape
from preorder_nn.phrase_based.phrase_table import AlignedPair
from preorder_nn.phrase_based.settings import CHART_MODELS, Model, PhraseBasedSettings
from preorder_nn.pipeline.alignment import read_links
from preorder_nn.pipeline.preordering import Preordered, align_training
from preorder_nn.pipeline.scoring import Translation, TranslationScorer
from preorder_nn.pipeline.settings import SplitName
from preorder_nn.pipeline.writing import Writing

SYSTEM_FILE, TABLES, LANGUAGE_MODEL = "phrase-based.json", "tables", "language-model"

_LEAST_GAIN_OF_JUMPS = 0.5  # in BLEU; a monotone search is several times faster


class SavedSystem(Schema):
    settings: PhraseBasedSettings
    model: Model
    jump_limit: NonNegativeInt
    weights: dict[str, float]


@dataclass
class Translator(ABC):
    """A tuned system for any text. It loads nothing until it is called, and its pickle holds no tables."""

    chunk_lines: ClassVar[int]  # how many sentences are worth one call

    settings: PhraseBasedSettings
    model: Model
    jump_limit: int
    weights: dict[str, float]
    tables: Path  # this and the next are folders, and may be the same
    language_model: Path

    @abstractmethod
    def __call__(self, sentences: Sequence[Sequence[str]]) -> list[list[str]]:
        """The target words of each sentence, which is given as `Preordered.tokens` gives it."""

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_decoder"}

    def weights_of(self, features: Sequence[str]) -> list[float]:
        if self.weights.keys() != set(features):
            cause = f"weights must have one for each of {', '.join(features)}"
            raise InputError(self.tables.parent / SYSTEM_FILE, None, cause)
        return [self.weights[name] for name in features]

    def save(self, folder: Path) -> None:
        """For `engines.open_saved`."""
        saved = SavedSystem(
            settings=self.settings, model=self.model, jump_limit=self.jump_limit, weights=self.weights
        )
        of_this_machine: Any = {"moses": {"path"}, "aligner": True, "only": True}
        write_lines(
            folder / SYSTEM_FILE, [saved.model_dump_json(indent=1, exclude={"settings": of_this_machine})]
        )
        for origin, name in {self.language_model: LANGUAGE_MODEL, self.tables: TABLES}.items():
            ignore = shutil.ignore_patterns("summary.json")
            shutil.copytree(origin, folder / name, ignore=ignore, copy_function=_link_or_copy)


def _link_or_copy(origin: str, place: str) -> None:
    """The systems of a comparison share their large tables."""
    try:
        os.link(origin, place)
    except OSError:
        shutil.copyfile(origin, place)


class Decoded(NamedTuple):
    words: list[list[str]]
    seconds: float
    weights: dict[str, float]
    stuck: dict[str, str]


@dataclass
class StatisticalSystem(ABC):
    """A system trained on one order of the source. Every step is a cached stage, done when first needed."""

    prefix: ClassVar[str] = ""  # of its stages' names
    translator_type: ClassVar[type[Translator]]

    settings: PhraseBasedSettings
    data: Preordered
    dev_scorer: TranslationScorer
    stages: Stages
    model: Model = "distance"  # a chart model has no jump limit, and is asked for the limit 0
    workers: int | None = 1  # for the aligner
    deadline: float | None = None  # of `time.monotonic`, for the tuning

    def best_jump_limit(self) -> int:
        """The tuned limit with the best dev BLEU; of equals, the smallest. Jumps must be worth their time."""
        bleus = {limit: self.tuning(limit).summary["bleu"] for limit in self._tuned_limits}
        return max(bleus, key=lambda limit: bleus[limit] - _LEAST_GAIN_OF_JUMPS * bool(limit))

    @abstractmethod
    def tuning(self, limit: int) -> Stage:
        """Tune at this limit. The summary has `weights`, their dev `bleu`, and that of all `rounds`."""

    def translate(self, limit: int, stack_size: int | None = None) -> Stage:
        """Rows `test`, and the summary that `StatisticalKind.translate_test` describes."""
        size, tuning, scorer = (
            stack_size or self.settings.stack_size,
            self._tuning_for(limit),
            self.dev_scorer,
        )

        def work(folder: Path) -> dict[str, Any]:
            found = self._decode("test", tuning.summary, limit, size)
            write_rows(folder, "test", map(self._natural, found.words))
            weights = {name: round(weight, 4) for name, weight in found.weights.items()}
            facts = {"weights": weights, "stuck_weights": found.stuck, "decoding_seconds": found.seconds}
            score = bleu = self.dev_bleu(limit)
            if bleu is not None and scorer.metric != "bleu":
                dev = self._decode("dev", tuning.summary, limit, size)
                score = scorer.main_score(list(map(self._natural, dev.words)))
            return facts | {"dev_bleu": bleu, "dev_score": score}

        inputs = [tuning.key, *self._keys("test"), limit, size, scorer.signatures[scorer.metric]]
        return self._run("decoding", limit, inputs, work)

    def translator(self, limit: int) -> Translator:
        """The tuned system at this limit, with tables that serve any text."""
        weights = self._named(self._tuning_for(limit).summary["weights"])
        return self.translator_type(self.settings, self.model, limit, weights, *self._folders())

    @cached_property
    def writing(self) -> Writing:
        return Writing.learn(self.data.corpus)

    @abstractmethod
    def _folders(self) -> tuple[Path, Path]:
        """Those of the tables for any text, and of the language model."""

    @abstractmethod
    def _named(self, weights: Any) -> dict[str, float]:
        """The weights of a tuning's summary, by feature."""

    @abstractmethod
    def _decode(self, name: SplitName, tuned: dict[str, Any], limit: int, stack_size: int) -> Decoded: ...

    def _natural(self, words: list[str]) -> Translation:
        return Translation(self.writing.text(words), words)

    def _run(self, kind: str, limit: int, inputs: list[Any], work: Work) -> Stage:
        search = self.model if self.model in CHART_MODELS else f"{self.model}, jump limit {limit}"
        return self.stages.run(self.prefix + kind, f"{self.data.name}, {search}", inputs, work)

    @property
    def _tuned_limits(self) -> list[int]:
        return [0] if self.model in CHART_MODELS else self.settings.tuned_limits

    def _tuning_for(self, limit: int) -> Stage:
        return self.tuning(0 if self.model in CHART_MODELS else self.settings.weights_for(limit))

    def dev_bleu(self, limit: int) -> float | None:
        """None if the weights were tuned at another jump limit."""
        is_tuned = limit in self._tuned_limits or self.model in CHART_MODELS
        return self._tuning_for(limit).summary["bleu"] if is_tuned else None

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
        return align_training(self.data, self.settings.aligner, self.stages, self.workers)
