"""Statistical systems: a run builds all those of one reorderer, which share their tables."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from preorder_nn.core.errors import suggest
from preorder_nn.core.runtime.parallel import chunked
from preorder_nn.core.runtime.stages import Stage
from preorder_nn.experiments.base.entries import file_name
from preorder_nn.experiments.base.kind import Done, Run, SystemKind
from preorder_nn.experiments.base.scores import ScoredSystem, read_translations, score_system
from preorder_nn.experiments.base.study import Study
from preorder_nn.experiments.phrase_based import report
from preorder_nn.phrase_based.moses.installation import find_moses
from preorder_nn.phrase_based.settings import CHART_MODELS, OTHERS, Model, PhraseBasedSettings
from preorder_nn.pipeline.preordering import BASELINE, ORACLE, Preordered
from preorder_nn.pipeline.scoring import TranslationScorer
from preorder_nn.translators.base import TrainingJob
from preorder_nn.translators.phrase_based import PhraseBased, PhraseBasedTraining
from preorder_nn.translators.registry import train_into

_FROM_THE_SUMMARY = ("weights", "stuck_weights", "dev_bleu", "dev_score", "decoding_seconds")


class PhraseBasedKind(SystemKind[PhraseBasedSettings]):
    name, Settings, Record = report.KIND, PhraseBasedSettings, report.PhraseBasedRecord
    headlines, report = staticmethod(report.headlines), staticmethod(report.tables)
    folders = ("translators",)

    def complete(self) -> None:
        for name in self.settings.only:
            if name == BASELINE:
                raise ValueError(f"phrase_based.only: {BASELINE} has every system, since gains are over it")
            if name not in (OTHERS, *self.recipe.names):
                hint = suggest(name, self.recipe.names)
                raise ValueError(f"phrase_based.only: no reorderer {name!r}; {hint}")
        if "tree-to-string" in self.settings.models:
            self.require_english_words("tree-to-string")

    def check(self) -> None:
        PhraseBased().check(PhraseBasedTraining(self.settings))

    def plan(self) -> list[Run]:
        return list(map(Run, self.recipe.names))

    def run(self, study: Study, run: Run) -> list[Stage]:
        return self.translate(study, study.preordered(run.reorderer))

    def translate(self, study: Study, data: Preordered) -> list[Stage]:
        """The test translations of each system in this order, at each stack size."""
        systems = (
            PhraseBasedTraining(self.settings, model, limit or 0, size)
            for model, limit in self.settings.systems(data.name)
            for size in self.settings.stack_sizes(data.name)
        )
        jobs = (TrainingJob(one, data, None, study.dev_scorer, study.stages) for one in systems)
        return list(map(PhraseBased().translate_test, jobs))

    def score(
        self, study: Study, done: Done, scorer: TranslationScorer, others: Sequence[ScoredSystem]
    ) -> Iterable[ScoredSystem]:
        """Each with its gain over source order in the same system, and over the best one in source order."""
        by_system: dict[tuple[Model, int | None], list[ScoredSystem]] = {}
        for name in self.recipe.names:
            sizes = self.settings.stack_sizes(name)
            systems = zip(self.settings.systems(name), chunked(done[Run(name)], len(sizes)), strict=True)
            for (model, limit), (*smaller, stage) in systems:
                fields = {"kind": self.name, "reorderer": name, "model": model, "jump_limit": limit}
                fields |= {key: stage.summary[key] for key in _FROM_THE_SUMMARY}
                searches = [_search(*one, scorer) for one in zip(sizes[:-1], smaller, strict=True)]
                texts = {self._file_name(name, model, limit): read_translations(stage, "test")}
                alike = by_system.setdefault((model, limit), [])
                own = fields | {"smaller_searches": searches or None}
                alike.append(score_system(own, texts, scorer, alike[0] if alike else None, self.Record))
        best = max((baseline for baseline, *_ in by_system.values()), key=lambda one: one.main)
        for one in (one for alike in by_system.values() for one in alike):
            if one is not best:
                one.add_gain("gain_over_best", best)
            yield one

    def export(self, study: Study, folder: Path) -> None:
        """Each system that can take new text. The unfiltered rules of a chart model would fill the disk."""
        for name in self.recipe.names:
            if name == ORACLE or self.recipe.entry(name).select:
                continue
            data, reorderer = (
                study.preordered(name),
                study.loadable(name).for_part("test").open(study.corpus.settings),
            )
            for model, limit in self.settings.systems(name):
                if model not in CHART_MODELS:
                    training = PhraseBasedTraining(self.settings, model, limit)
                    job = TrainingJob(training, data, reorderer, study.dev_scorer, study.stages)
                    place = folder / "translators" / file_name(self._file_name(name, model, limit))
                    train_into(PhraseBased(), job, place)

    def describe(self) -> dict[str, Any]:
        return self.settings.model_dump(mode="json", exclude={"moses": {"path"}}, exclude_none=True)

    def versions(self) -> dict[str, str]:
        return {"moses": f"build {find_moses(self.settings).fingerprint}"} if self.settings.moses else {}

    @property
    def selects(self) -> bool:
        return self.settings.engine == "moses"

    def _file_name(self, reorderer: str, model: Model, limit: int | None) -> str:
        if limit is None:
            return f"{reorderer}.{model}"
        is_the_lesser = model == "distance" and "lexicalized" in self.settings.models
        return f"{reorderer}{'.distance' * is_the_lesser}.jumps-{limit}"


def _search(stack_size: int, stage: Stage, scorer: TranslationScorer) -> report.Search:
    bleu = scorer.bleu(read_translations(stage, "test"))
    return report.Search(stack_size=stack_size, decoding_seconds=stage.summary["decoding_seconds"], bleu=bleu)
