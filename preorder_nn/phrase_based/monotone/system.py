"""From a pre-ordered corpus to a tuned system on our own decoder."""

import time
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, ClassVar

import numpy as np

from preorder_nn.core.errors import PreorderError
from preorder_nn.core.runtime.parallel import rare_collections
from preorder_nn.core.runtime.stages import Stage
from preorder_nn.phrase_based.base import Decoded, StatisticalSystem, Translator
from preorder_nn.phrase_based.mert import Pool, find_stuck, tune
from preorder_nn.phrase_based.monotone.decoder import (
    LETTERS_FILE,
    MAX_WORDS,
    WORDS_FILE,
    MonotoneDecoder,
    source_forms,
)
from preorder_nn.phrase_based.monotone.features import FEATURES
from preorder_nn.phrase_based.monotone.model import PhraseModel
from preorder_nn.phrase_based.monotone.overlap import chrf_row, chrf_without_padding, ngrams
from preorder_nn.phrase_based.monotone.transliteration import Transliterator
from preorder_nn.pipeline.alignment import read_links
from preorder_nn.pipeline.settings import SplitName

_VERSION = 2  # of the stages below; raise it when they compute something else from the same inputs


@dataclass
class MonotoneTranslator(Translator):
    chunk_lines: ClassVar[int] = 500

    def __call__(self, sentences: Sequence[Sequence[str]]) -> list[list[str]]:
        weights = self.weights_of([feature.name for feature in FEATURES])
        return [self._decoder.translate(words, weights) for words in sentences]

    @cached_property
    def _decoder(self) -> MonotoneDecoder:
        return MonotoneDecoder(self.tables, self.settings.stack_size)


class MonotoneSystem(StatisticalSystem):
    prefix, translator_type = "monotone-", MonotoneTranslator

    def tuning(self, limit: int) -> Stage:
        def work(folder: Path) -> dict[str, Any]:
            tuning, sources, decoder = self.settings.tuning, self.data.tokens("dev"), self._decoder
            usable = [line for line, words in enumerate(sources) if 0 < len(words) <= MAX_WORDS]
            if not usable:
                raise PreorderError(f"corpus.dev has no line of 1 to {MAX_WORDS} words to tune on")
            targets = self.data.corpus.target_words("dev")
            sentences = [decoder.prepare(sources[line]) for line in usable]
            references = [ngrams(self.writing.uncapitalized(targets[line])) for line in usable]
            pool = Pool(
                len(usable),
                lambda at, text: chrf_row(ngrams(text.split()), references[at]),
                chrf_without_padding,
            )
            with rare_collections():
                tuned = tune(
                    lambda weights: [decoder.candidates(one, weights, tuning.n_best) for one in sentences],
                    pool,
                    [feature.start for feature in FEATURES],
                    [(feature.low, feature.high) for feature in FEATURES],
                    tuning.rounds,
                    np.random.default_rng(tuning.seed),
                    self.deadline,
                )
            best = [self._natural(decoder.translate(words, tuned.weights)) for words in sources]
            return tuned._asdict() | {"bleu": self.dev_scorer.bleu(best)}

        inputs = [self._model.key, self.data.key("dev"), FEATURES, *self._tuning_inputs(limit)]
        return self._run("tuning", limit, inputs, work)

    def _folders(self) -> tuple[Path, Path]:
        return self._model.folder, self._model.folder

    def _named(self, weights: Any) -> dict[str, float]:
        return {feature.name: weight for feature, weight in zip(FEATURES, weights, strict=True)}

    def _decode(self, name: SplitName, tuned: dict[str, Any], limit: int, stack_size: int) -> Decoded:
        decoder, weights = MonotoneDecoder(self._model.folder, stack_size), tuned["weights"]
        sources = self._sentences(name)
        decoder.translate(["warm"], weights)
        start = time.process_time()
        words = [decoder.translate(one, weights) for one in sources]
        return Decoded(
            words, time.process_time() - start, self._named(weights), find_stuck(FEATURES, weights)
        )

    @cached_property
    def _decoder(self) -> MonotoneDecoder:
        return MonotoneDecoder(self._model.folder, self.settings.tuning_stack_size)

    @cached_property
    def _model(self) -> Stage:
        own = self.settings
        sizes = own.max_phrase_words, own.translation_options, own.pair_discount, own.lm_order

        def work(folder: Path) -> dict[str, Any]:
            rows = zip(self.data.training_pairs(), read_links(self._links, "train"), strict=True)
            pairs = [(source_forms(a), self.writing.uncapitalized(b), links) for (a, b), links in rows]
            with rare_collections():
                model = PhraseModel.learn(pairs, *sizes)
            model.save(folder / WORDS_FILE)
            if transliterator := Transliterator.learn(pairs):
                transliterator.letters.save(folder / LETTERS_FILE)
            return {"phrase_pairs": len(model.table.keys)}

        return self.stages.run("monotone-tables", self.data.name, [_VERSION, self._links.key, *sizes], work)
