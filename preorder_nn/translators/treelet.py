"""Treelet translators, which read source order. The system itself comes through an entry point."""

import time
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import Field

from preorder_nn.core.io.config_files import Schema
from preorder_nn.core.runtime.progress import progress
from preorder_nn.core.runtime.stages import Stage, Stages, write_rows
from preorder_nn.core.translation_systems import (
    SystemPlugin,
    TextSettings,
    TranslationSystem,
    load_system,
    system_plugin,
)
from preorder_nn.phrase_based.mert import Candidate, Feature, Pool, find_stuck, tune
from preorder_nn.pipeline.corpus import PreparedCorpus
from preorder_nn.pipeline.scoring import Translation, TranslationScorer, word_joiner
from preorder_nn.pipeline.settings import SplitName
from preorder_nn.pipeline.writing import WRITING_FILE, Writing
from preorder_nn.translators.base import Decoding, Trained, TrainingJob
from preorder_nn.translators.statistical import StatisticalKind, StatisticalTranslator

PLUGIN = "treelet"

_WARM_UP = "Nothing that is loaded or compiled on first use is timed ."
_CHUNK_LINES = 200
_DESCRIPTION = (
    "It needs the English parser of its training. The folder has no copy of the corpus, but its treelet "
    "pairs and its language model hold pieces of it."
)


class TreeletTuning(Schema):
    """Minimum error rate training on the dev set."""

    rounds: int = Field(default=6, ge=1)  # times that the dev set is decoded
    n_best: int = Field(default=50, ge=2)
    seed: int = Field(default=1, ge=0)
    fixed: dict[str, float] = Field(default_factory=dict)  # weights that are not tuned, by feature


@dataclass(frozen=True)
class TreeletTraining:
    settings: Mapping[str, Any]  # all those of the plugin, which checks them
    tuning: TreeletTuning = field(default_factory=TreeletTuning)
    name: str = PLUGIN  # for messages
    weights_of: "TreeletTraining | None" = None  # the system whose tuning serves this one too


class Treelet(StatisticalKind[TreeletTraining]):
    """A time budget ends the tuning early. Synthetic pairs are of no use to it."""

    name = PLUGIN
    decoding = frozenset({"option", "workers"})

    def check(self, settings: TreeletTraining) -> None:
        system_plugin(PLUGIN).signature(settings.settings)

    def prepare(self, job: TrainingJob[TreeletTraining]) -> None:
        """Parse and align the training pairs, which is the one step that can use several cores."""
        TreeletStages.of(job).analysis(job.workers)

    def train(self, job: TrainingJob[TreeletTraining], folder: Path) -> Trained:
        self.prepare(job)
        stages = TreeletStages.of(job)
        stages.tuned_system().save(folder)
        Writing.learn(job.data.corpus).save(folder)
        return Trained(_DESCRIPTION, {"treelet_pairs": stages.models.summary["treelet_pairs"]})

    def translate_test(self, job: TrainingJob[TreeletTraining]) -> Stage:
        """The summary also has the sizes of the models, and counts of the lines that went wrong."""
        return TreeletStages.of(job).decoding

    def open(self, folder: Path, decoding: Decoding) -> StatisticalTranslator:
        system = load_system(folder, **decoding.option or {})
        language = "none" if system.text.pretokenized else system.text.target_language
        return StatisticalTranslator(
            folders=[folder],
            decode=partial(system.translate, workers=1),
            write=Writing.load(folder).text if (folder / WRITING_FILE).exists() else partial(_join, language),
            checked_by=None,
            splitter=None,  # the system finds the sentences itself
            chunk_lines=_CHUNK_LINES,
            workers=decoding.workers,
        )


def _join(language: str, words: list[str]) -> str:
    """For a system that was saved without the spacing of its corpus."""
    return word_joiner(language)(words)


@dataclass
class TreeletStages:
    """Systems share each stage that the settings in which they differ do not reach."""

    training: TreeletTraining
    corpus: PreparedCorpus
    dev_scorer: TranslationScorer
    stages: Stages
    deadline: float | None = None

    @classmethod
    def of(cls, job: TrainingJob[TreeletTraining]) -> "TreeletStages":
        deadline = job.seconds and time.monotonic() + job.seconds
        return cls(job.settings, job.data.corpus, job.dev_scorer, job.stages, deadline)

    def analysis(self, workers: int | None = 1) -> Stage:
        def work(folder: Path) -> dict[str, Any]:
            pairs = list(zip(self._lines("train"), self.corpus.target_words("train"), strict=True))
            arguments = self._text, self._settings, folder, self.stages.cache_dir, workers
            return {"left_out": self._plugin.analyse(pairs, *arguments)}

        inputs = [self.corpus.key("train"), self._plugin.signature(self._settings)]
        inputs += [self._settings[key] for key in self._plugin.analysis_settings]
        return self.stages.run("treelet-analysis", "parses, links and Model 1", inputs, work)

    @cached_property
    def models(self) -> Stage:
        analysis = self.analysis()

        def work(folder: Path) -> dict[str, Any]:
            sizes = self._plugin.train(analysis.folder, self._text, self._settings, folder)
            return {**sizes, "left_out": analysis.summary["left_out"]}

        inputs = [analysis.key, *(self._settings[key] for key in self._plugin.training_settings)]
        return self.stages.run("treelet-models", self.training.name, inputs, work)

    @cached_property
    def tuning(self) -> Stage:
        if self.training.weights_of:
            return replace(self, training=self.training.weights_of).tuning
        inputs = [self.models.key, self.corpus.key("dev"), self._settings, self._features]
        inputs += [self.training.tuning.model_dump(), self.dev_scorer.signatures["bleu"]]
        return self.stages.run("treelet-tuning", self.training.name, inputs, self._tune)

    @cached_property
    def decoding(self) -> Stage:
        """Rows `test`. Its seconds include parsing, as the paper's do."""
        inputs: list[Any] = [self.models.key, self.tuning.key, self.corpus.key("test"), self._settings]
        inputs += [self.training.weights_of is None, self.dev_scorer.signatures[self.dev_scorer.metric]]
        return self.stages.run("treelet-decoding", self.training.name, inputs, self._decode)

    def tuned_system(self) -> TranslationSystem:
        system = self._plugin.load(self.models.folder, self._settings)
        system.weights = self.tuning.summary["weights"]
        return system

    def _tune(self, folder: Path) -> dict[str, Any]:
        tuning, lines, features = self.training.tuning, self._lines("dev"), self._features
        n_best = self._plugin.load(self.models.folder, self._settings).n_best_lists(lines, tuning.n_best)

        def decode(weights: list[float]) -> list[list[Candidate]]:
            return [[Candidate(" ".join(one.words), one.features) for one in own] for own in n_best(weights)]

        pool = Pool(len(lines), self.dev_scorer.decoded_row)
        start, bounds = [one.start for one in features], [(one.low, one.high) for one in features]
        tuned = tune(
            decode, pool, start, bounds, tuning.rounds, np.random.default_rng(tuning.seed), self.deadline
        )
        weights = {one.name: weight for one, weight in zip(features, tuned.weights, strict=True)}
        return tuned._asdict() | {"weights": weights, "stuck_weights": find_stuck(features, tuned.weights)}

    def _decode(self, folder: Path) -> dict[str, Any]:
        system, lines = self.tuned_system(), self._lines("test")
        list(system.translate([_WARM_UP], workers=1))
        start = time.process_time()
        found = list(progress(system.translate(lines, workers=1), "decoding", len(lines)))
        seconds = time.process_time() - start
        writing = Writing.learn(self.corpus)
        write_rows(folder, "test", (Translation(writing.text(one.words), one.words) for one in found))
        tuned = {} if self.training.weights_of else self.tuning.summary
        score = tuned.get("bleu")
        if tuned and self.dev_scorer.metric != "bleu":
            dev = system.translate(self._lines("dev"), workers=1)
            score = self.dev_scorer.main_score(
                [Translation(writing.text(one.words), one.words) for one in dev]
            )
        return {
            **{key: self.models.summary[key] for key in ("treelet_pairs", "order_leaves", "left_out")},
            "weights": {name: round(weight, 4) for name, weight in system.weights.items()},
            "stuck_weights": tuned.get("stuck_weights"),
            "dev_bleu": tuned.get("bleu"),
            "dev_score": score,
            "decoding_seconds": seconds,
            "failed_parses": sum(one.failed for one in found),
            "greedy_lines": sum(one.greedy for one in found),
        }

    @cached_property
    def _plugin(self) -> SystemPlugin:
        return system_plugin(PLUGIN)

    @cached_property
    def _settings(self) -> dict[str, Any]:
        return dict(self.training.settings)

    @property
    def _features(self) -> list[Feature]:
        fixed = dict(self.training.tuning.fixed)
        if self._settings["ordering"] == "monotone":  # it has no order model to weigh
            fixed["order_model"] = 0
        return [
            Feature(name, *([fixed[name]] * 3 if name in fixed else own))
            for name, *own in self._plugin.features
        ]

    @property
    def _text(self) -> TextSettings:
        own = self.corpus.settings
        return TextSettings(
            target_language=own.target_language,
            pretokenized=own.pretokenized,
            lowercase=own.lowercase,
            splitter_version=own.splitter.version,
        )

    def _lines(self, name: SplitName) -> list[str]:
        return [pair.source for pair in self.corpus[name].pairs]
