"""Treelet systems: the main one and its variants, all in source order."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from preorder_nn.core.errors import PreorderError
from preorder_nn.core.runtime.stages import Stage
from preorder_nn.core.translation_systems import system_plugin
from preorder_nn.experiments.base.cells import Headline
from preorder_nn.experiments.base.kind import Done, Run, SystemKind
from preorder_nn.experiments.base.records import Measurements
from preorder_nn.experiments.base.scores import ScoredSystem, read_translations, score_system
from preorder_nn.experiments.base.study import Study
from preorder_nn.experiments.treelet.report import TreeletFacts, TreeletRecord, treelet_tables
from preorder_nn.experiments.treelet.settings import MAIN, PLUGIN, TreeletSection
from preorder_nn.experiments.treelet.system import TreeletStages
from preorder_nn.pipeline.preordering import BASELINE
from preorder_nn.pipeline.scoring import TranslationScorer


class TreeletVariant(NamedTuple):
    name: str


class TreeletKind(SystemKind[TreeletSection]):
    name, Settings, Record, folders = PLUGIN, TreeletSection, TreeletRecord, (PLUGIN,)
    report = staticmethod(treelet_tables)

    def complete(self) -> None:
        self.require_english_words(self.name)

    def check(self) -> None:
        """Load each system's parser."""
        try:
            for name in self.settings.names:
                system_plugin(PLUGIN).signature(self.settings.settings(name))
        except PreorderError as error:
            raise PreorderError(f"treelet: {error}") from error

    def prepare(self, study: Study, workers: int | None) -> None:
        """Parse and align the training set on all cores, before the systems take one each."""
        for name in self.settings.names:
            self.stages(study, name).analysis(workers)

    def plan(self) -> list[Run]:
        return [Run(BASELINE, variant=TreeletVariant(name)) for name in self.settings.names]

    def run(self, study: Study, run: Run) -> list[Stage]:
        own = self.stages(study, run.variant.name)
        return [own.models, own.tuning, own.decoding]

    def score(
        self, study: Study, done: Done, scorer: TranslationScorer, others: Sequence[ScoredSystem]
    ) -> Iterable[ScoredSystem]:
        """The main system's gain is over the best of `others` in source order, and a variant's over it."""
        rivals = [one for one in others if one.system.reorderer == BASELINE]
        baseline = max(rivals, key=lambda one: one.bleu, default=None)
        for run in self.plan():
            name, (models, tuning, decoding) = run.variant.name, done[run]
            facts = TreeletFacts(
                name=name,
                changes=self.settings.changes(name),
                tuned_as=self.settings.tuned_as(name),
                gain_over=f"{baseline.system.kind}, {baseline.system.setting}" if baseline else None,
                **{key: models.summary[key] for key in ("treelet_pairs", "order_leaves", "left_out")},
                **{key: decoding.summary[key] for key in ("failed_parses", "greedy_lines")},
            )
            tuned = tuning.summary if facts.tuned_as == name else {}
            fields: dict[str, Any] = {"kind": self.name, "reorderer": BASELINE, "treelet": facts}
            fields |= {"stuck_weights": tuned.get("stuck_weights"), "dev_bleu": tuned.get("bleu")}
            fields["weights"] = {key: round(weight, 4) for key, weight in tuning.summary["weights"].items()}
            fields["decoding_seconds"] = decoding.summary["decoding_seconds"]
            texts = {f"treelet.{name}": read_translations(decoding, "test")}
            yield (scored := score_system(fields, texts, scorer, baseline, self.Record))
            baseline = scored if name == MAIN else baseline

    def export(self, study: Study, folder: Path) -> None:
        """The main system, for `translate`."""
        self.stages(study).tuned_system().save(folder / PLUGIN)

    def describe(self) -> dict[str, Any]:
        return self.settings.describe()

    @classmethod
    def headlines(cls, results: Measurements) -> list[Headline]:
        return super().headlines(results)[:1]

    def stages(self, study: Study, name: str = MAIN) -> TreeletStages:
        return TreeletStages(self.settings, name, study.corpus, study.dev_scorer, study.stages)
