"""Treelet systems: the main one and its variants, all in source order."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from preorder_nn.core.errors import PreorderError
from preorder_nn.core.runtime.stages import Stage
from preorder_nn.experiments.base.cells import Headline
from preorder_nn.experiments.base.kind import Done, Run, SystemKind
from preorder_nn.experiments.base.records import Measurements
from preorder_nn.experiments.base.scores import ScoredSystem, read_translations, score_system
from preorder_nn.experiments.base.study import Study
from preorder_nn.experiments.treelet.report import TreeletFacts, TreeletRecord, treelet_tables
from preorder_nn.experiments.treelet.settings import MAIN, TreeletSection
from preorder_nn.pipeline.preordering import BASELINE
from preorder_nn.pipeline.scoring import TranslationScorer
from preorder_nn.translators.base import TrainingJob
from preorder_nn.translators.registry import train_into
from preorder_nn.translators.treelet import PLUGIN, Treelet, TreeletTraining

_FACTS = ("treelet_pairs", "order_leaves", "left_out", "failed_parses", "greedy_lines")
_FIELDS = ("weights", "stuck_weights", "dev_bleu", "dev_score", "decoding_seconds")


class TreeletVariant(NamedTuple):
    name: str


class TreeletKind(SystemKind[TreeletSection]):
    name, Settings, Record, folders = PLUGIN, TreeletSection, TreeletRecord, (PLUGIN, "translators")
    report = staticmethod(treelet_tables)

    def complete(self) -> None:
        self.require_english_words(self.name)

    def check(self) -> None:
        """Load each system's parser."""
        try:
            for name in self.settings.names:
                Treelet().check(self.settings.training(name))
        except PreorderError as error:
            raise PreorderError(f"treelet: {error}") from error

    def prepare(self, study: Study, workers: int | None) -> None:
        """Parse and align the training set on all cores, before the systems take one each."""
        for name in self.settings.names:
            Treelet().prepare(self.job(study, name, workers))

    def plan(self) -> list[Run]:
        return [Run(BASELINE, variant=TreeletVariant(name)) for name in self.settings.names]

    def run(self, study: Study, run: Run) -> list[Stage]:
        return [Treelet().translate_test(self.job(study, run.variant.name))]

    def score(
        self, study: Study, done: Done, scorer: TranslationScorer, others: Sequence[ScoredSystem]
    ) -> Iterable[ScoredSystem]:
        """The main system's gain is over the best of `others` in source order, and a variant's over it."""
        rivals = [one for one in others if one.system.reorderer == BASELINE]
        baseline = max(rivals, key=lambda one: one.main, default=None)
        for run in self.plan():
            name, [decoding] = run.variant.name, done[run]
            facts = TreeletFacts(
                name=name,
                changes=self.settings.changes(name),
                tuned_as=self.settings.tuned_as(name),
                gain_over=f"{baseline.system.kind}, {baseline.system.setting}" if baseline else None,
                **{key: decoding.summary[key] for key in _FACTS},
            )
            fields: dict[str, Any] = {"kind": self.name, "reorderer": BASELINE, "treelet": facts}
            fields |= {key: decoding.summary[key] for key in _FIELDS}
            texts = {f"treelet.{name}": read_translations(decoding, "test")}
            yield (scored := score_system(fields, texts, scorer, baseline, self.Record))
            baseline = scored if name == MAIN else baseline

    def export(self, study: Study, folder: Path) -> None:
        """Each system under its name, and the main one in the folder `treelet` too."""
        train_into(Treelet(), self.job(study), folder / PLUGIN)
        for name in self.settings.names:
            train_into(Treelet(), self.job(study, name), folder / "translators" / f"treelet.{name}")

    def describe(self) -> dict[str, Any]:
        return self.settings.describe()

    @classmethod
    def headlines(cls, results: Measurements) -> list[Headline]:
        return super().headlines(results)[:1]

    def job(self, study: Study, name: str = MAIN, workers: int | None = 1) -> TrainingJob[TreeletTraining]:
        reorderer = study.loadable(BASELINE).open(study.corpus.settings)
        data, training = study.preordered(BASELINE), self.settings.training(name)
        return TrainingJob(training, data, reorderer, study.dev_scorer, study.stages, workers=workers)
