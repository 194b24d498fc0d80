"""From a pre-ordered corpus to a tuned system on Thot's decoder."""

import time
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, ClassVar

import numpy as np

from preorder_nn.core.runtime.stages import Stage
from preorder_nn.phrase_based.base import Decoded, StatisticalSystem, Translator
from preorder_nn.phrase_based.decoder import FEATURES, Decoder, write_side_files
from preorder_nn.phrase_based.escaping import escape
from preorder_nn.phrase_based.language_model import train_language_model
from preorder_nn.phrase_based.mert import Feature, Pool, find_stuck, tune
from preorder_nn.phrase_based.phrase_table import write_lexicons, write_phrase_table
from preorder_nn.pipeline.settings import HELD_OUT, SPLITS, SplitName

_VERSION = 2  # of the stages below; raise it when they compute something else from the same inputs


def _bounds(limit: int) -> list[tuple[float, float]]:
    # A monotone search says nothing about the cost of a jump.
    return [(f.low, f.high) if limit or f.name != "jump" else (f.start, f.start) for f in FEATURES]


def stuck_weights(weights: Sequence[float], limit: int) -> dict[str, str]:
    """The weights that tuning at this limit was free to move, and left at their `start` or on a `bound`."""
    features = [Feature(one.name, one.start, *own) for one, own in zip(FEATURES, _bounds(limit), strict=True)]
    return find_stuck(features, weights)


@dataclass
class ThotTranslator(Translator):
    chunk_lines: ClassVar[int] = 100

    def __call__(self, sentences: Sequence[Sequence[str]]) -> list[list[str]]:
        weights = self.weights_of([feature.name for feature in FEATURES])
        lists = self._decoder.n_best(sentences, weights, self.jump_limit, self.settings.stack_size, 1)
        return [best.text.split() for best, *_ in lists]

    @cached_property
    def _decoder(self) -> Decoder:
        return Decoder(self.tables / "tm", self.language_model / "lm", self.settings)


class PhraseBasedSystem(StatisticalSystem):
    """The embedded system: our own tables, language model and tuning around Thot's decoder."""

    translator_type = ThotTranslator

    def tuning(self, limit: int) -> Stage:
        def work(folder: Path) -> dict[str, Any]:
            tuning, sources = self.settings.tuning, self.data.tokens("dev")
            search = limit, self.settings.tuning_stack_size, tuning.n_best
            return tune(
                lambda weights: self._decoder.n_best(sources, weights, *search),
                Pool(len(sources), self.dev_scorer.decoded_row),
                [feature.start for feature in FEATURES],
                _bounds(limit),
                tuning.rounds,
                np.random.default_rng(tuning.seed),
                self.deadline,
            )._asdict()

        inputs = [*self._table_inputs, self._language_model.key, self.data.key("dev"), FEATURES]
        return self._run("tuning", limit, inputs + self._tuning_inputs(limit), work)

    def _folders(self) -> tuple[Path, Path]:
        return self._tables(None).folder, self._language_model.folder

    def _named(self, weights: Any) -> dict[str, float]:
        return {one.name: weight for one, weight in zip(FEATURES, weights, strict=True)}

    def _decode(self, name: SplitName, tuned: dict[str, Any], limit: int, stack_size: int) -> Decoded:
        decoder, sources, weights = self._decoder, self._sentences(name), tuned["weights"]
        start = time.process_time()
        words = [best.text.split() for best, *_ in decoder.n_best(sources, weights, limit, stack_size, 1)]
        stuck = stuck_weights(weights, self.settings.weights_for(limit))
        return Decoded(words, time.process_time() - start, self._named(weights), stuck)

    @cached_property
    def _language_model(self) -> Stage:
        corpus, order = self.data.corpus, self.settings.lm_order

        def work(folder: Path) -> dict[str, Any]:
            train, dev = (list(map(escape, corpus.target_words(name))) for name in SPLITS[:2])
            return {"perplexity": train_language_model(train, dev, order, folder / "lm")}

        inputs = [_VERSION, corpus.key("train", "dev"), order]
        return self.stages.run("language-model", f"order {order}", inputs, work)

    @cached_property
    def _decoder(self) -> Decoder:
        tables = self._tables(self._sentences(*HELD_OUT))
        return Decoder(tables.folder / "tm", self._language_model.folder / "lm", self.settings)

    @property
    def _table_inputs(self) -> list[Any]:
        sizes = self.settings.max_phrase_words, self.settings.translation_options
        return [_VERSION, self._links.key, *sizes, *filter(None, [self.settings.pair_discount])]

    def _tables(self, sentences: list[list[str]] | None) -> Stage:
        """The tables for these sentences, or for any."""

        def work(folder: Path) -> dict[str, Any]:
            pairs = self._escaped_pairs()
            wanted = None if sentences is None else map(escape, sentences)
            sizes = self.settings.max_phrase_words, self.settings.translation_options
            write_lexicons(pairs, folder / "tm")
            write_side_files(folder / "tm")
            count = write_phrase_table(pairs, wanted, *sizes, folder / "tm", self.settings.pair_discount)
            return {"phrase_pairs": count}

        return self.stages.run("phrases", self.data.name, [*self._table_inputs, sentences], work)
