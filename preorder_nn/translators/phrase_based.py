"""Phrase-based translators, on any of the engines."""

import time
from dataclasses import dataclass
from pathlib import Path

from preorder_nn.core.reorderer import Reorderer
from preorder_nn.core.runtime.stages import Stage
from preorder_nn.core.text.words import WordSplitter
from preorder_nn.core.translation_systems import TranslatedLine
from preorder_nn.phrase_based.base import StatisticalSystem, Translator
from preorder_nn.phrase_based.engines import check_engine, open_saved, open_system
from preorder_nn.phrase_based.settings import Model, PhraseBasedSettings
from preorder_nn.pipeline.writing import Writing
from preorder_nn.translators.base import Decoding, Facts, Trained, TrainingJob
from preorder_nn.translators.folder import Manifest
from preorder_nn.translators.statistical import StatisticalKind, StatisticalTranslator

_DESCRIPTION = (
    "The folder has no copy of the corpus, but its phrase table and its language model hold pieces of it, of "
    "up to {} words. Much of the text can be put together from them, so share it as you would the corpus."
)


@dataclass(frozen=True)
class PhraseBasedTraining:
    """One of the systems that `settings` lists."""

    settings: PhraseBasedSettings
    model: Model | None = None  # by default the first
    jump_limit: int | None = None  # by default the best on the dev pairs
    stack_size: int | None = None  # for `translate_test`, a smaller one


class PhraseBased(StatisticalKind[PhraseBasedTraining]):
    """A time budget ends the tuning early, except that of Moses. Synthetic pairs are of no use to it."""

    name = "phrase-based"
    decoding = frozenset({"reorderer", "option", "workers", "whole_lines"})

    def check(self, settings: PhraseBasedTraining) -> None:
        check_engine(settings.settings)

    def train(self, job: TrainingJob[PhraseBasedTraining], folder: Path) -> Trained:
        system, limit = _system(job)
        own = job.settings.settings
        system.translator(limit).save(folder)
        system.writing.save(folder)
        facts: Facts = {"engine": own.engine, "jump_limit": limit}
        if (bleu := system.dev_bleu(limit)) is not None:
            facts["dev_bleu"] = round(bleu, 2)
        return Trained(_DESCRIPTION.format(max(own.max_phrase_words, own.lm_order)), facts)

    def translate_test(self, job: TrainingJob[PhraseBasedTraining]) -> Stage:
        system, limit = _system(job)
        return system.translate(limit, job.settings.stack_size)

    def open(self, folder: Path, decoding: Decoding) -> StatisticalTranslator:
        manifest, system = Manifest.read(folder), open_saved(folder.resolve(), decoding.option or {})
        reorderer = manifest.open_reorderer(folder.resolve(), decoding.reorderer)
        splitter = WordSplitter(
            manifest.pretokenized, (), manifest.splitter_version, manifest.source_language
        )
        return StatisticalTranslator(
            folders=[folder],
            decode=_OrderAndDecode(reorderer, system, manifest.lowercase),
            write=Writing.load(folder).text,
            checked_by=reorderer,
            splitter=None if decoding.whole_lines else splitter,
            chunk_lines=system.chunk_lines,
            workers=decoding.workers,
        )


@dataclass
class _OrderAndDecode:
    reorderer: Reorderer
    system: Translator
    lowercase: bool

    def __call__(self, sentences: list[str]) -> list[TranslatedLine]:
        results = self.reorderer.reorder(sentences)
        sources = [[word.lower() for word in one.tokens] if self.lowercase else one.tokens for one in results]
        found = zip(self.system(sources), results, strict=True)
        return [TranslatedLine(words, result.failed, greedy=False) for words, result in found]


def _system(job: TrainingJob[PhraseBasedTraining]) -> tuple[StatisticalSystem, int]:
    own = job.settings
    system = open_system(own.settings, job.data, job.dev_scorer, job.stages, own.model)
    system.workers, system.deadline = job.workers, job.seconds and time.monotonic() + job.seconds
    return system, system.best_jump_limit() if own.jump_limit is None else own.jump_limit
