"""BLEU, chrF, chrF++ and RIBES of translations, on a test set and on its resamples."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from functools import cache, cached_property
from typing import Literal, NamedTuple

import numpy as np
from pydantic import Field, field_validator
from sacrebleu.metrics import BLEU, CHRF

from preorder_nn.alignment.bootstrap import resampling_counts
from preorder_nn.core.errors import PreorderError, suggest
from preorder_nn.core.io.config_files import Schema
from preorder_nn.core.languages import language as look_up
from preorder_nn.core.runtime.extras import require
from preorder_nn.pipeline.corpus import SentencePair
from preorder_nn.pipeline.ribes import SIGNATURE, sentence_ribes
from preorder_nn.pipeline.settings import PairText
from preorder_nn.pipeline.statistics import bleu_of, chrf_of, chrf_row

_SPACE_OUTSIDE_LATIN_TEXT = re.compile(r"(?<![A-Za-z0-9]) | (?![A-Za-z0-9])")
_SPACE_AT_APOSTROPHE = {"suffix": re.compile(r" (?=['’]\w)"), "prefix": re.compile(r"(?<=\w['’]) ")}
_ONE_REFERENCE = [[""]]  # sacreBLEU signs a metric only once it knows their number
_CHRF_WORD_ORDERS = {"chrf++": 2, "chrf": 0}

MainMetric = Literal["bleu", "chrf++", "chrf", "ribes"]


class ScoringSettings(Schema):
    metric: MainMetric = "bleu"  # chooses among systems on dev, and gives the verdict
    tokenize: str | None = None  # BLEU's, by its name in sacreBLEU; by default, by language
    resamples: int = Field(default=1000, ge=100)
    seed: int = Field(default=1, ge=0)

    @field_validator("metric", mode="before")
    @classmethod
    def _in_any_case(cls, metric: object) -> object:
        return metric.lower() if isinstance(metric, str) else metric

    @field_validator("tokenize")
    @classmethod
    def _known(cls, name: str | None) -> str | None:
        if name is not None and name not in BLEU.TOKENIZERS:
            raise ValueError(f"sacreBLEU has no tokeniser {name!r}; {suggest(name, BLEU.TOKENIZERS)}")
        return name


def scored_text(text: str) -> str:
    """Text as it is scored and written: on one line, and in Unicode's composed form."""
    return unicodedata.normalize("NFC", " ".join(text.splitlines()))


def load_bleu(tokenize: str, lowercase: bool = False) -> BLEU:
    """Some of sacreBLEU's tokenisers need a library, or download a model."""
    try:
        return BLEU(tokenize=tokenize, force=True, lowercase=lowercase, references=_ONE_REFERENCE)
    except (ImportError, OSError, RuntimeError) as error:
        cause = " ".join(str(error).split())
        raise PreorderError(f"scoring.tokenize: sacreBLEU cannot load {tokenize}: {cause}") from error


class Translation(NamedTuple):
    text: str
    words: list[str]


class TranslationScorer:
    """Scores against one set of references."""

    def __init__(self, pairs: Sequence[SentencePair], corpus: PairText, settings: ScoringSettings) -> None:
        self._pairs, self._corpus, self._settings = pairs, corpus, settings
        tokenize = settings.tokenize or look_up(corpus.target_words_language).bleu_tokenizer
        self.references = [scored_text(pair.target) for pair in pairs]
        self.counts_our_words = settings.tokenize is None and _tears_words(tokenize, corpus)
        self._bleus = {"bleu": load_bleu("none" if self.counts_our_words else tokenize, corpus.lowercase)}
        if tokenize != "char" and look_up(corpus.target_language).bleu_tokenizer in ("char", "zh"):
            self._bleus["char_bleu"] = load_bleu("char", corpus.lowercase)

    @property
    def settings(self) -> ScoringSettings:
        return self._settings

    @property
    def metric(self) -> MainMetric:
        """The recipe's main one."""
        return self._settings.metric

    @property
    def signatures(self) -> dict[str, str]:
        words = "given" if self._corpus.pretokenized else self._corpus.target_language
        signatures = {name: str(one.get_signature()) for name, one in self._bleus.items()}
        if self.counts_our_words:
            signatures["bleu"] += f"|words:{words}"
        for name, order in _CHRF_WORD_ORDERS.items():
            chrf = CHRF(word_order=order, lowercase=self._corpus.lowercase, references=_ONE_REFERENCE)
            signatures[name] = str(chrf.get_signature())
        return signatures | {"ribes": f"{SIGNATURE}|words:{words}"}

    def join(self, words: list[str]) -> str:
        return word_joiner(self._corpus.target_words_language)(words)

    def translation(self, words: list[str]) -> Translation:
        return Translation(self.join(words), words)

    def bleu_text(self, text: str) -> str:
        """The text as sacreBLEU is given it."""
        text = scored_text(text)
        return " ".join(self._corpus.split_target(text)) if self.counts_our_words else text

    def bleu_row(self, line: int, text: str, metric: str = "bleu") -> list[float]:
        """What `bleu_of` takes, for one translation of this line."""
        form = self.bleu_text if metric == "bleu" else scored_text
        score = self._bleus[metric].corpus_score([form(text)], [[form(self.references[line])]])
        return [score.sys_len, score.ref_len, *score.counts, *score.totals]

    def chrf_row(self, line: int, text: str, metric: str = "chrf++") -> list[float]:
        """What `chrf_of` takes, for one translation of this line."""
        own, reference = self._corpus.cased([scored_text(text), self.references[line]])
        return chrf_row(own, reference, _CHRF_WORD_ORDERS[metric])

    def decoded_row(self, line: int, words: str) -> list[float]:
        """`bleu_row` for a decoder's output, which has a space between all words."""
        return self.bleu_row(line, self.join(words.split()))

    def bleu_tokens(self, text: str) -> str:
        """The text as BLEU counts it: its tokens, joined by spaces."""
        return self._bleus["bleu"].tokenizer(*self._corpus.cased([self.bleu_text(text).rstrip()]))

    def bleu(self, translations: Sequence[Translation]) -> float:
        return float(self._scores("bleu", translations, np.ones((1, len(self._pairs))))[0])

    def main_score(self, run: Sequence[Translation] | Sequence[str]) -> float:
        """A run's score in the main metric, from 0 to 100, for choosing on dev. Plain lines will do."""
        translations = [self._with_words(one) if isinstance(one, str) else one for one in run]
        return float(self._scores(self.metric, translations, np.ones((1, len(self._pairs))))[0])

    def resample(self, runs: Sequence[Sequence[Translation]]) -> dict[str, np.ndarray]:
        """Per metric, [run, 1 + resample]: the score of the test set, then those of its resamples."""
        names = (*self._bleus, *_CHRF_WORD_ORDERS, "ribes")
        return {name: np.array([self._scores(name, run, self._draws) for run in runs]) for name in names}

    def _with_words(self, text: str) -> Translation:
        """Only RIBES reads words, and splitting them may be slow."""
        return Translation(text, self._corpus.split_target(text) if self.metric == "ribes" else [])

    @cached_property
    def _draws(self) -> np.ndarray:
        counts = resampling_counts(len(self._pairs), self._settings.resamples, self._settings.seed)
        return np.vstack([np.ones(len(self._pairs)), counts])

    def _scores(self, name: str, run: Sequence[Translation], draws: np.ndarray) -> np.ndarray:
        """A score for each row of `draws`, which says how often each line counts."""
        lines = list(zip(self._pairs, run, strict=True))
        if name == "ribes":  # it leaves out the lines that have no reference
            scores = [
                sentence_ribes([_composed(pair.target_words)], _composed(one.words)) for pair, one in lines
            ]
            counted = draws @ [bool(pair.target_words) for pair in self._pairs]
            return 100 * draws @ scores / np.maximum(counted, 1)
        if name in _CHRF_WORD_ORDERS:
            return chrf_of(draws @ [self.chrf_row(line, one.text, name) for line, one in enumerate(run)])
        return bleu_of(draws @ [self.bleu_row(line, one.text, name) for line, one in enumerate(run)])


def _tears_words(tokenize: str, corpus: PairText) -> bool:
    """Where `+` is a letter, a word cut at it counts as three that are in the right order."""
    marks = "".join(corpus.target_letter_marks or ())
    if not marks or tokenize in ("char", "zh"):
        return False
    return any(" " in load_bleu(tokenize).tokenizer(f"a{mark}a") for mark in marks)


def _composed(words: list[str]) -> list[str]:
    return list(map(scored_text, words))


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
