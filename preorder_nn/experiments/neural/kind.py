"""Neural systems: a run trains one of them with one seed."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from preorder_nn.augment.methods import check_phrase_based
from preorder_nn.core.errors import PreorderError
from preorder_nn.core.io.output import write_lines
from preorder_nn.core.runtime.stages import Stage
from preorder_nn.experiments.base.kind import Done, Run, SystemKind
from preorder_nn.experiments.base.scores import ScoredSystem, read_translations, score_system
from preorder_nn.experiments.base.study import Study
from preorder_nn.experiments.neural import report
from preorder_nn.experiments.neural.examples import SyntheticPairs
from preorder_nn.experiments.neural.plan import PlannedSystem, Variant, plan_systems
from preorder_nn.experiments.neural.settings import BACK_TRANSLATION, NeuralSettings
from preorder_nn.experiments.neural.synthetic import make_synthetic, select_monolingual
from preorder_nn.pipeline.corpus import SentencePair, prepare_corpus
from preorder_nn.pipeline.preordering import BASELINE
from preorder_nn.pipeline.scoring import TranslationScorer
from preorder_nn.pipeline.settings import HELD_OUT, SplitName

if TYPE_CHECKING:  # here and below, torch loads only for a recipe that needs it
    from preorder_nn.experiments.neural.system import NeuralSystem


@dataclass
class NeuralKind(SystemKind[NeuralSettings]):
    name, Settings, Record = report.KIND, NeuralSettings, report.NeuralRecord
    headlines, report = staticmethod(report.headlines), staticmethod(report.tables)

    _tokenizers: dict[str, Stage] = field(default_factory=dict)  # by training set

    def complete(self) -> None:
        self.settings.complete(self.recipe.reorderers)

    def narrow(self, reorderers: Collection[str]) -> None:
        self.settings.narrow(reorderers)

    def check(self) -> None:
        from preorder_nn.experiments.neural.system import check_machine_and_model

        check_machine_and_model(self.settings)
        methods = {method for system in self.settings.systems for method in system.augment}
        if (mix := self.settings.augmentation) and "phrase-based" in methods:
            check_phrase_based(mix.phrase_based)

    def prepare(self, study: Study, workers: int | None) -> None:
        from preorder_nn.experiments.neural.system import check_targets

        for size in dict.fromkeys(one.variant.train_size for one in plan_systems(self.settings)):
            tokenizer = self.tokenizer(sized := _with_train_size(study, size))
            if self.settings.model.pretrained:
                check_targets(self.settings, tokenizer, sized.corpus)
            if self.settings.augmentation:
                select_monolingual(self.settings.augmentation.monolingual, sized.corpus, study.stages)

    def plan(self) -> list[Run]:
        """One seed of every system comes first, so that early results say more."""
        planned = plan_systems(self.settings)
        turns = [(turn, _run(one, seed)) for one, seeds in planned.items() for turn, seed in enumerate(seeds)]
        return [run for _, run in sorted(turns, key=lambda entry: entry[0])]

    def run(self, study: Study, run: Run) -> list[Stage]:
        planned = PlannedSystem(run.reorderer, run.mode, run.variant or Variant())
        sized = _with_train_size(study, planned.variant.train_size)
        return [self._system(sized, planned).translate(run.seed)]

    def score(
        self, study: Study, done: Done, scorer: TranslationScorer, others: Sequence[ScoredSystem]
    ) -> Iterable[ScoredSystem]:
        scorers = {"forward": [study.dev_scorer, scorer]}
        if "reverse" in self.settings.directions:
            scorers["reverse"] = [_reverse_scorer(study, name) for name in HELD_OUT]
        scored: dict[PlannedSystem, ScoredSystem] = {}
        for planned, seeds in plan_systems(self.settings).items():
            dev, test = scorers[planned.variant.direction]
            runs = {f"{planned.name}.seed-{seed}": done[_run(planned, seed)][0] for seed in seeds}
            fields = self._describe(study, planned) | {
                "seeds": seeds,
                "dev_bleu": np.mean([dev.bleu(read_translations(stage, "dev")) for stage in runs.values()]),
                "signatures": None if test is scorer else test.signatures,
            }
            texts = {name: read_translations(stage, "test") for name, stage in runs.items()}
            scored[planned] = score_system(fields, texts, test, scored.get(planned.baseline), self.Record)
        for planned, own in scored.items():
            control = planned._replace(reorderer=BASELINE)  # planned with it, or listed in the recipe
            if control in scored and control not in (planned, planned.baseline):
                own.add_gain("gain_over_control", scored[control])
        return scored.values()

    def export(self, study: Study, folder: Path) -> None:
        if "reverse" in self.settings.directions:
            references = (pair.source for pair in study.corpus["test"].pairs)
            write_lines(folder / "translations/reference.reverse.txt", references)

    def describe(self) -> dict[str, Any]:
        return self.settings.describe()

    def versions(self) -> dict[str, str]:
        return {name: version(name) for name in ("torch", "transformers")}

    @property
    def needs_the_machine(self) -> bool:
        return self.settings.training.device != "cpu" or self.settings.training.processes > 1

    def tokenizer(self, study: Study) -> Stage:
        from preorder_nn.experiments.neural.start import prepare_tokenizer

        if (key := study.corpus["train"].stage.key) not in self._tokenizers:
            self._tokenizers[key] = prepare_tokenizer(self.settings.model, study.corpus, study.stages)
        return self._tokenizers[key]

    def _system(self, study: Study, planned: PlannedSystem) -> "NeuralSystem":
        from preorder_nn.experiments.neural.system import NeuralSystem

        variant, mix = planned.variant, self.settings.augmentation
        # An augmented model reads ordinary text: its reorderer only makes the synthetic pairs.
        data = study.preordered(BASELINE if variant.augment else planned.reorderer)
        system = NeuralSystem(self.settings, data, planned.mode, self.tokenizer(study), study.stages, variant)
        if variant.augment and mix:
            lines = select_monolingual(mix.monolingual, study.corpus, study.stages)
            plain = self._system(study, PlannedSystem(BASELINE, "text", Variant()))
            texts = [
                plain.back_translate(lines, self.settings.seeds[0])
                if method == BACK_TRANSLATION
                else make_synthetic(study, planned.reorderer, method, lines, mix)
                for method in variant.augment
            ]
            system.synthetic, system.name = SyntheticPairs(lines, texts), planned.name
        return system

    def _describe(self, study: Study, planned: PlannedSystem) -> dict[str, Any]:
        variant = planned.variant
        mode = f"{planned.mode}, relative" if variant.relative else planned.mode
        fields: dict[str, Any] = {"kind": self.name, "reorderer": planned.reorderer, "mode": mode}
        if self.settings.studies_data:
            sized = _with_train_size(study, variant.train_size)
            fields |= {"direction": variant.direction, "train_pairs": len(sized.corpus["train"].pairs)}
            if variant.augment and (synthetic := self._system(sized, planned).synthetic):
                fields |= {"augment": list(variant.augment), "synthetic": synthetic.facts}
        return fields


def _run(planned: PlannedSystem, seed: int) -> Run:
    return Run(planned.reorderer, planned.mode, seed, planned.variant)


def _with_train_size(study: Study, size: int | None) -> Study:
    if size is None:
        return study
    if size > (available := study.corpus["train"].stage.summary["pairs"]):
        raise PreorderError(f"neural.train_sizes has {size:,}, but corpus.train has {available:,} pairs")
    cut = study.recipe.corpus.model_copy(deep=True)
    cut.train.limit = size
    return replace(study, corpus=prepare_corpus(cut, study.stages))


def _reverse_scorer(study: Study, name: SplitName) -> TranslationScorer:
    pairs = [SentencePair(b, a, b_words, a_words) for a, b, a_words, b_words in study.corpus[name].pairs]
    text = study.corpus.settings.model_copy(update={"target_language": study.corpus.settings.source_language})
    return TranslationScorer(pairs, text, study.recipe.scoring.model_copy(update={"tokenize": None}))
