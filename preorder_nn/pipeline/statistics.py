"""Corpus scores from summed sentence statistics, for many sums at once."""

import numpy as np
from sacrebleu.metrics import CHRF
from sacrebleu.metrics.helpers import extract_all_char_ngrams

_BLEU_ORDER = 4


def bleu_of(totals: np.ndarray) -> np.ndarray:
    """sacreBLEU's default BLEU, along the last axis: both lengths, four match counts, four n-gram counts."""
    length, reference_length = totals[..., 0], totals[..., 1]
    matches, counts = totals[..., 2 : 2 + _BLEU_ORDER], totals[..., 2 + _BLEU_ORDER :]
    smoothed = np.where(matches > 0, matches, 0.5 ** np.cumsum(matches == 0, axis=-1))
    precision = np.exp(np.log(smoothed / np.maximum(counts, 1)).mean(axis=-1))
    brevity = np.exp(np.minimum(0, 1 - reference_length / np.maximum(length, 1)))
    return np.where((counts > 0).all(axis=-1) & (matches > 0).any(axis=-1), 100 * brevity * precision, 0)


def chrf_row(text: str, reference: str) -> list[int]:
    """For each order, the character n-grams of the text, of the reference, and of both."""
    own, wanted = (extract_all_char_ngrams(one, CHRF.CHAR_ORDER) for one in (text, reference))
    orders = zip(own, wanted, strict=True)
    return [n for a, b in orders for n in (a.total() if b else 0, b.total(), (a & b).total())]


def chrf_of(totals: np.ndarray) -> np.ndarray:
    """sacreBLEU's default chrF, for each row of summed `chrf_row`s."""
    own, wanted, matches = totals.reshape(len(totals), -1, 3).T
    orders = np.maximum(((own > 0) & (wanted > 0)).sum(axis=0), 1)
    precision, recall = ((matches / np.maximum(counts, 1)).sum(axis=0) / orders for counts in (own, wanted))
    weight = CHRF.BETA**2
    return 100 * (1 + weight) * precision * recall / np.maximum(weight * precision + recall, 1e-16)
