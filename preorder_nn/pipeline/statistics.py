"""Corpus scores from summed sentence statistics, for many sums at once."""

from collections import Counter
from string import punctuation
from typing import Any

import numpy as np
from sacrebleu.metrics import CHRF
from sacrebleu.metrics.helpers import extract_all_char_ngrams, extract_word_ngrams

_BLEU_ORDER = 4


def bleu_of(totals: np.ndarray) -> np.ndarray:
    """sacreBLEU's default BLEU, along the last axis: both lengths, four match counts, four n-gram counts."""
    length, reference_length = totals[..., 0], totals[..., 1]
    matches, counts = totals[..., 2 : 2 + _BLEU_ORDER], totals[..., 2 + _BLEU_ORDER :]
    smoothed = np.where(matches > 0, matches, 0.5 ** np.cumsum(matches == 0, axis=-1))
    precision = np.exp(np.log(smoothed / np.maximum(counts, 1)).mean(axis=-1))
    brevity = np.exp(np.minimum(0, 1 - reference_length / np.maximum(length, 1)))
    return np.where((counts > 0).all(axis=-1) & (matches > 0).any(axis=-1), 100 * brevity * precision, 0)


def chrf_row(text: str, reference: str, word_order: int = 0) -> list[float]:
    """For each order, the n-grams of the text, of the reference, and of both. chrF++ has word order 2."""
    orders = zip(_chrf_ngrams(text, word_order), _chrf_ngrams(reference, word_order), strict=True)
    return [n for a, b in orders for n in (a.total() if b else 0, b.total(), (a & b).total())]


def chrf_of(totals: np.ndarray) -> np.ndarray:
    """sacreBLEU's chrF or chrF++, along the last axis of summed `chrf_row`s."""
    own, wanted, matches = totals[..., 0::3], totals[..., 1::3], totals[..., 2::3]
    orders = np.maximum(((own > 0) & (wanted > 0)).sum(axis=-1), 1)
    precision, recall = ((matches / np.maximum(counts, 1)).sum(axis=-1) / orders for counts in (own, wanted))
    weight = CHRF.BETA**2
    return 100 * (1 + weight) * precision * recall / np.maximum(weight * precision + recall, 1e-16)


def _chrf_ngrams(text: str, word_order: int) -> list[Counter[Any]]:
    words = [part for word in text.split() for part in _part_from_mark(word)]
    of_words = [extract_word_ngrams(words, order + 1) for order in range(word_order)]
    return [*extract_all_char_ngrams(text, CHRF.CHAR_ORDER), *of_words]


def _part_from_mark(word: str) -> list[str]:
    """chrF++ takes one ASCII mark off a word: the last, or else the first."""
    if len(word) > 1 and word[-1] in punctuation:
        return [word[:-1], word[-1]]
    if len(word) > 1 and word[0] in punctuation:
        return [word[0], word[1:]]
    return [word]
