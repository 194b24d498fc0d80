"""Neural systems: a run trains one of them with one seed."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace
from importlib.metadata import version
from pathlib import Path
from statistics import fmean
from typing import TYPE_CHECKING, Any

from preorder_nn.augment.translating import check_phrase_based
from preorder_nn.core.errors import PreorderError
from preorder_nn.core.io.output import write_lines
from preorder_nn.core.runtime.stages import Stage
from preorder_nn.experiments.base.kind import Done, Run, SystemKind
from preorder_nn.experiments.base.scores import ScoredSystem, read_translations, score_system
from preorder_nn.experiments.base.study import Study
from preorder_nn.experiments.neural import report
from preorder_nn.experiments.neural.plan import PlannedSystem, Variant, plan_systems
from preorder_nn.experiments.neural.settings import BACK_TRANSLATION, NeuralSettings, NeuralSystemEntry
from preorder_nn.experiments.neural.synthetic import (
    SyntheticPairs,
    back_translate,
    make_synthetic,
    select_monolingual,
)
from preorder_nn.hf.modes.registry import PLAIN
from preorder_nn.pipeline.corpus import SentencePair, prepare_corpus
from preorder_nn.pipeline.preordering import BASELINE, ORACLE
from preorder_nn.pipeline.scoring import TranslationScorer
from preorder_nn.pipeline.settings import HELD_OUT, SplitName
from preorder_nn.translators.base import TrainingJob
from preorder_nn.translators.neural.examples import Example
from preorder_nn.translators.neural.settings import NeuralTranslatorSettings
from preorder_nn.translators.registry import train_into, translator_kind

if TYPE_CHECKING:  # here and below, torch loads only for a recipe that needs it
    from preorder_nn.translators.neural.system import NeuralSystem

_OWN_SETTINGS = {"steps", "learning_rate", "dropout"}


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
        ways = {(one.mode, one.variant.options): one for one in plan_systems(self.settings)}
        for planned in ways.values():
            translator_kind(self.name).check(self._settings_of(planned, seed=1))
        methods = {method for system in self.settings.systems for method in system.augment}
        if (mix := self.settings.augmentation) and "phrase-based" in methods:
            check_phrase_based(mix.phrase_based)

    def prepare(self, study: Study, workers: int | None) -> None:
        from preorder_nn.translators.neural.checks import check_targets

        for size in dict.fromkeys(one.variant.train_size for one in plan_systems(self.settings)):
            sized = _with_train_size(study, size)
            for direction in sorted(self.settings.directions):
                pairs = sized.corpus["train"].pairs
                targets = [pair.target if direction == "forward" else pair.source for pair in pairs]
                check_targets(
                    self.settings.model, self.tokenizer(sized), sized.corpus.settings.cased(targets)
                )
            if self.settings.augmentation:
                select_monolingual(self.settings.augmentation.monolingual, sized.corpus, study.stages)

    def plan(self) -> list[Run]:
        """One seed of every system comes first, so that early results say more."""
        planned = plan_systems(self.settings)
        turns = [(turn, _run(one, seed)) for one in planned for turn, seed in enumerate(self._seeds(one))]
        return [run for _, run in sorted(turns, key=lambda entry: entry[0])]

    def run(self, study: Study, run: Run) -> list[Stage]:
        """Its translations, and its model."""
        system = self._system(
            study, PlannedSystem(run.reorderer, run.mode, run.variant or Variant()), run.seed
        )
        return [system.translate_held_out(), system.model]

    def score(
        self, study: Study, done: Done, scorer: TranslationScorer, others: Sequence[ScoredSystem]
    ) -> Iterable[ScoredSystem]:
        scorers = {"forward": [study.dev_scorer, scorer]}
        if "reverse" in self.settings.directions:
            scorers["reverse"] = [_reverse_scorer(study, name) for name in HELD_OUT]
        scored: dict[PlannedSystem, ScoredSystem] = {}
        for planned in plan_systems(self.settings):
            (dev, test), seeds = scorers[planned.variant.direction], self._seeds(planned)
            runs = {_file_name(planned, seed): done[_run(planned, seed)] for seed in seeds}
            on_dev = [read_translations(translations, "dev") for translations, _ in runs.values()]
            models = [model.summary for _, model in runs.values()]
            fields = self._describe(study, planned) | {
                "seeds": seeds,
                "dev_bleu": fmean(map(dev.bleu, on_dev)),
                "dev_score": fmean(map(dev.main_score, on_dev)),
                "curves": [model["curve"] for model in models],
                "searches": [translations.summary["search"] for translations, _ in runs.values()],
                "training_seconds": fmean(model["cpu_seconds"] for model in models),
                "counts": models[0]["counts"] or None,
                "signatures": None if test is scorer else test.signatures,
            }
            texts = {name: read_translations(stages[0], "test") for name, stages in runs.items()}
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
        for planned in plan_systems(self.settings):
            if planned.reorderer != ORACLE:  # which cannot order new text
                for seed in self._seeds(planned):
                    self._export(study, planned, seed, folder / "translators" / _file_name(planned, seed))

    def describe(self) -> dict[str, Any]:
        return self.settings.describe()

    def versions(self) -> dict[str, str]:
        return {name: version(name) for name in ("torch", "transformers")}

    @property
    def needs_the_machine(self) -> bool:
        return self.settings.training.device != "cpu" or self.settings.training.processes > 1

    def tokenizer(self, study: Study) -> Stage:
        from preorder_nn.translators.neural.start import prepare_tokenizer

        if (key := study.corpus["train"].stage.key) not in self._tokenizers:
            self._tokenizers[key] = prepare_tokenizer(self.settings.model, study.corpus, study.stages)
        return self._tokenizers[key]

    def _entry(self, planned: PlannedSystem) -> NeuralSystemEntry:
        return plan_systems(self.settings).get(planned, NeuralSystemEntry())

    def _seeds(self, planned: PlannedSystem) -> list[int]:
        return self._entry(planned).seeds or self.settings.seeds

    def _settings_of(self, planned: PlannedSystem, seed: int) -> NeuralTranslatorSettings:
        entry, model, training = self._entry(planned), self.settings.model, self.settings.training
        model = model.model_copy(update=entry.model_dump(include={"dropout"}, exclude_none=True))
        if planned.variant.direction == "reverse" and model.source_code:
            model.source_code, model.target_code = model.target_code, model.source_code
        own = entry.model_dump(include={"steps", "learning_rate"}, exclude_none=True)
        settings = NeuralTranslatorSettings(
            model=model,
            training=training.model_copy(update=own),
            decoding=self.settings.decoding,
            mode=planned.mode,
            options=dict(planned.variant.options),  # type: ignore[arg-type]
            seed=seed,
        )
        if mix := self.settings.augmentation:
            settings.tag, settings.schedule = mix.tag, mix.schedule
        return settings

    def _system(self, study: Study, planned: PlannedSystem, seed: int) -> "NeuralSystem":
        from preorder_nn.translators.neural.system import NeuralSystem

        sized, direction = _with_train_size(study, planned.variant.train_size), planned.variant.direction
        synthetic = self._synthetic(sized, planned)
        pairs = [
            pair if direction == "forward" else pair[::-1]
            for pair in (synthetic.pairs() if synthetic else ())
        ]
        return NeuralSystem(
            self._settings_of(planned, seed),
            sized.preordered(_order_read(planned)),
            self.tokenizer(sized),
            study.recipe.scoring,
            study.stages,
            label=f"{planned.name}, seed {seed}",
            direction=direction,
            synthetic=[Example.in_source_order(*sized.corpus.settings.cased(list(pair))) for pair in pairs],
        )

    def _synthetic(self, sized: Study, planned: PlannedSystem) -> SyntheticPairs | None:
        mix = self.settings.augmentation
        if not (mix and planned.variant.augment):
            return None
        lines, texts = select_monolingual(mix.monolingual, sized.corpus, sized.stages), []
        for method in planned.variant.augment:
            if method == BACK_TRANSLATION:
                forward = PlannedSystem(BASELINE, PLAIN, Variant(train_size=planned.variant.train_size))
                texts.append(
                    back_translate(self._system(sized, forward, self.settings.seeds[0]), lines, sized.stages)
                )
            else:
                texts.append(make_synthetic(sized, planned.reorderer, method, lines, mix))
        return SyntheticPairs(lines, texts)

    def _export(self, study: Study, planned: PlannedSystem, seed: int, folder: Path) -> None:
        """Training finds its stage in the cache, so this only makes the folder."""
        if planned.variant.direction == "reverse":
            self._system(study, planned, seed).copy_model(folder, reorderer=None)
            return
        sized = _with_train_size(study, planned.variant.train_size)
        name, synthetic = _order_read(planned), self._synthetic(sized, planned)
        job = TrainingJob(
            self._settings_of(planned, seed),
            sized.preordered(name),
            sized.loadable(name).for_part("test").open(sized.corpus.settings, study.stages.cache_dir),
            sized.dev_scorer,
            study.stages,
            synthetic=synthetic.pairs() if synthetic else (),
        )
        train_into(translator_kind(self.name), job, folder)

    def _describe(self, study: Study, planned: PlannedSystem) -> dict[str, Any]:
        variant = planned.variant
        fields: dict[str, Any] = {
            "kind": self.name,
            "reorderer": planned.reorderer,
            "mode": ", ".join([planned.mode, *planned.options]),
            "own_settings": self._entry(planned).model_dump(include=_OWN_SETTINGS, exclude_none=True) or None,
        }
        if self.settings.studies_data:
            sized = _with_train_size(study, variant.train_size)
            fields |= {"direction": variant.direction, "train_pairs": len(sized.corpus["train"].pairs)}
            if synthetic := self._synthetic(sized, planned):
                fields |= {"augment": list(variant.augment), "synthetic": synthetic.facts}
        return fields


def _order_read(planned: PlannedSystem) -> str:
    """An augmented model reads ordinary text: its reorderer only makes the synthetic pairs."""
    return BASELINE if planned.variant.augment else planned.reorderer


def _file_name(planned: PlannedSystem, seed: int) -> str:
    return f"{planned.name}.seed-{seed}"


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
    text.learn_target_letters(pair.source for pair in study.corpus["train"].pairs)
    return TranslationScorer(pairs, text, study.recipe.scoring.model_copy(update={"tokenize": None}))
