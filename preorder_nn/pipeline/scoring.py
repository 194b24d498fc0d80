"""BLEU, chrF and RIBES of translations, on a test set and on its resamples."""

import re
from collections.abc import Callable, Sequence
from functools import cache, cached_property
from typing import Any, Literal, NamedTuple

import numpy as np
from pydantic import Field
from sacrebleu.metrics import BLEU, CHRF

from preorder_nn.alignment.bootstrap import resampling_counts
from preorder_nn.core.io.config_files import Schema
from preorder_nn.core.languages import language as look_up
from preorder_nn.core.runtime.extras import require
from preorder_nn.pipeline.corpus import SentencePair
from preorder_nn.pipeline.ribes import SIGNATURE, sentence_ribes
from preorder_nn.pipeline.settings import PairText
from preorder_nn.pipeline.statistics import bleu_of, chrf_of, chrf_row

_SPACE_OUTSIDE_LATIN_TEXT = re.compile(r"(?<![A-Za-z0-9]) | (?![A-Za-z0-9])")
_SPACE_AT_APOSTROPHE = {"suffix": re.compile(r" (?=['’]\w)"), "prefix": re.compile(r"(?<=\w['’]) ")}


class ScoringSettings(Schema):
    tokenize: Literal["none", "13a", "intl", "char", "zh"] | None = None  # by default, by language
    resamples: int = Field(default=1000, ge=100)
    seed: int = Field(default=1, ge=0)


class Translation(NamedTuple):
    text: str
    words: list[str]


class TranslationScorer:
    """Scores against one set of references."""

    def __init__(self, pairs: Sequence[SentencePair], corpus: PairText, settings: ScoringSettings) -> None:
        self._pairs, self._corpus, self._settings = pairs, corpus, settings
        tokenize = settings.tokenize or look_up(corpus.target_words_language).bleu_tokenizer
        references = [[pair.target for pair in pairs]]
        common: dict[str, Any] = {"lowercase": corpus.lowercase, "references": references}
        self._metrics: dict[str, Any] = {"bleu": BLEU(tokenize=tokenize, force=True, **common)}
        if tokenize != "char" and look_up(corpus.target_language).bleu_tokenizer in ("char", "zh"):
            self._metrics["char_bleu"] = BLEU(tokenize="char", force=True, **common)
        self._metrics["chrf"] = CHRF(**common)

    @property
    def signatures(self) -> dict[str, str]:
        words = "given" if self._corpus.pretokenized else self._corpus.target_language
        signatures = {name: str(one.get_signature()) for name, one in self._metrics.items()}
        return signatures | {"ribes": f"{SIGNATURE}|words:{words}"}

    def join(self, words: list[str]) -> str:
        return word_joiner(self._corpus.target_words_language)(words)

    def translation(self, words: list[str]) -> Translation:
        return Translation(self.join(words), words)

    def bleu_row(self, line: int, text: str, metric: str = "bleu") -> list[float]:
        """What `bleu_of` takes, for one translation of this line."""
        score = self._metrics[metric].corpus_score([text], [[self._pairs[line].target]])
        return [score.sys_len, score.ref_len, *score.counts, *score.totals]

    def decoded_row(self, line: int, words: str) -> list[float]:
        """The same for a decoder's output, which has a space between all words."""
        return self.bleu_row(line, self.join(words.split()))

    def bleu_tokens(self, text: str) -> str:
        """The text as BLEU counts it: its tokens, joined by spaces."""
        return self._metrics["bleu"].tokenizer(*self._corpus.cased([text.rstrip()]))

    def bleu(self, translations: Sequence[Translation]) -> float:
        return self._metrics["bleu"].corpus_score([one.text for one in translations], None).score

    def resample(self, runs: Sequence[Sequence[Translation]]) -> dict[str, np.ndarray]:
        """Per metric, [run, 1 + resample]: the score of the test set, then those of its resamples."""
        names = (*self._metrics, "ribes")
        return {name: np.array([self._scores(name, run) for run in runs]) for name in names}

    @cached_property
    def _draws(self) -> np.ndarray:
        counts = resampling_counts(len(self._pairs), self._settings.resamples, self._settings.seed)
        return np.vstack([np.ones(len(self._pairs)), counts])

    def _scores(self, name: str, run: Sequence[Translation]) -> np.ndarray:
        lines = list(zip(self._pairs, run, strict=True))
        if name == "ribes":  # it leaves out the lines that have no reference
            scores = [sentence_ribes([pair.target_words], one.words) for pair, one in lines]
            counted = self._draws @ [bool(pair.target_words) for pair in self._pairs]
            return 100 * self._draws @ scores / np.maximum(counted, 1)
        if name == "chrf":
            rows = [chrf_row(*self._corpus.cased([one.text, pair.target])) for pair, one in lines]
            return chrf_of(self._draws @ rows)
        return bleu_of(self._draws @ [self.bleu_row(line, one.text, name) for line, one in enumerate(run)])


@cache
def word_joiner(language: str) -> Callable[[list[str]], str]:
    """Undoes the word splitter, as far as that can be done."""
    own = look_up(language)
    if own.moses:
        moses = require("sacremoses", f"joining {own.name}", 'pip install "preorder-nn[moses]"')
        detokenizer = moses.MosesDetokenizer(own.code)
        return lambda words: detokenizer.detokenize(words, unescape=False)
    unwanted = _SPACE_AT_APOSTROPHE.get(str(own.apostrophe)) if own.spaced else _SPACE_OUTSIDE_LATIN_TEXT
    return (lambda words: unwanted.sub("", " ".join(words))) if unwanted else " ".join
