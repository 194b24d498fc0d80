"""One treelet system, from the corpus to tuned translations of its test set."""

import time
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from preorder_nn.core.runtime.progress import progress
from preorder_nn.core.runtime.stages import Stage, Stages, write_rows
from preorder_nn.core.translation_systems import SystemPlugin, TextSettings, TranslationSystem, system_plugin
from preorder_nn.experiments.treelet.settings import MAIN, PLUGIN, TreeletSection
from preorder_nn.phrase_based.mert import Candidate, Feature, Pool, find_stuck, tune
from preorder_nn.pipeline.corpus import PreparedCorpus
from preorder_nn.pipeline.scoring import TranslationScorer
from preorder_nn.pipeline.settings import SplitName

_WARM_UP = "Nothing that is loaded or compiled on first use is timed ."


@dataclass
class TreeletStages:
    """Systems share each stage that the settings in which they differ do not reach."""

    section: TreeletSection
    name: str
    corpus: PreparedCorpus
    dev_scorer: TranslationScorer
    stages: Stages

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
        return self.stages.run("treelet-models", self.name, inputs, work)

    @cached_property
    def tuning(self) -> Stage:
        if self.section.tuned_as(self.name) != self.name:
            return TreeletStages(self.section, MAIN, self.corpus, self.dev_scorer, self.stages).tuning
        inputs = [self.models.key, self.corpus.key("dev"), self._settings, self._features]
        inputs += [self.section.tuning.model_dump(), self.dev_scorer.signatures["bleu"]]
        return self.stages.run("treelet-tuning", self.name, inputs, self._tune)

    @cached_property
    def decoding(self) -> Stage:
        """Rows `test`. Its seconds include parsing, as the paper's do."""
        inputs = [self.models.key, self.tuning.key, self.corpus.key("test"), self._settings]
        return self.stages.run("treelet-decoding", self.name, inputs, self._decode)

    def tuned_system(self) -> TranslationSystem:
        system = self._plugin.load(self.models.folder, self._settings)
        system.weights = self.tuning.summary["weights"]
        return system

    def _tune(self, folder: Path) -> dict[str, Any]:
        tuning, lines, features = self.section.tuning, self._lines("dev"), self._features
        n_best = self._plugin.load(self.models.folder, self._settings).n_best_lists(lines, tuning.n_best)

        def decode(weights: list[float]) -> list[list[Candidate]]:
            return [[Candidate(" ".join(one.words), one.features) for one in own] for own in n_best(weights)]

        pool = Pool(len(lines), self.dev_scorer.decoded_row)
        start, bounds = [one.start for one in features], [(one.low, one.high) for one in features]
        tuned = tune(decode, pool, start, bounds, tuning.rounds, np.random.default_rng(tuning.seed))
        weights = {one.name: weight for one, weight in zip(features, tuned.weights, strict=True)}
        return tuned._asdict() | {"weights": weights, "stuck_weights": find_stuck(features, tuned.weights)}

    def _decode(self, folder: Path) -> dict[str, Any]:
        system, lines = self.tuned_system(), self._lines("test")
        list(system.translate([_WARM_UP], workers=1))
        start = time.process_time()
        found = list(progress(system.translate(lines, workers=1), "decoding", len(lines)))
        seconds = time.process_time() - start
        write_rows(folder, "test", (self.dev_scorer.translation(one.words) for one in found))
        failed, greedy = sum(one.failed for one in found), sum(one.greedy for one in found)
        return {"decoding_seconds": seconds, "failed_parses": failed, "greedy_lines": greedy}

    @cached_property
    def _plugin(self) -> SystemPlugin:
        return system_plugin(PLUGIN)

    @cached_property
    def _settings(self) -> dict[str, Any]:
        return self.section.settings(self.name)

    @property
    def _features(self) -> list[Feature]:
        fixed = dict(self.section.tuning.fixed)
        if self._settings["ordering"] == "monotone":  # it has no order model to weigh
            fixed["order_model"] = 0
        return [
            Feature(name, *([fixed[name]] * 3 if name in fixed else own))
            for name, *own in self._plugin.features
        ]

    @property
    def _text(self) -> TextSettings:
        return TextSettings(**self.corpus.settings.model_dump(include=set(TextSettings.model_fields)))

    def _lines(self, name: SplitName) -> list[str]:
        return [pair.source for pair in self.corpus[name].pairs]
