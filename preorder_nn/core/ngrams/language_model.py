"""An n-gram model with interpolated modified Kneser-Ney smoothing (Chen and Goodman 1998)."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from preorder_nn.core.ngrams.hashing import extend_key, slot_of
from preorder_nn.core.ngrams.vocabulary import END, START, UNKNOWN
from preorder_nn.core.runtime.compiled import compiled

_DISCOUNTS_FOR_LITTLE_TEXT = (0.5, 1, 1.5)


class LanguageModel(NamedTuple):
    """An n-gram's key is that of its words from last to first."""

    keys: np.ndarray
    values: np.ndarray  # natural logarithms of its probability and of its back-off weight


class _Level(NamedTuple):
    """The n-grams of one length."""

    keys: np.ndarray
    counts: np.ndarray
    ends: np.ndarray  # where in the text each first ends
    ending_at: np.ndarray  # which of them ends at each place of the text


def train_language_model(sentences: Iterable[Sequence[int]], order: int) -> LanguageModel:
    text = np.array([word for sentence in sentences for word in (START, *sentence, END)])
    levels = _count(text, order)
    values: list[np.ndarray] = []
    for length, level in enumerate(levels, start=1):
        counts = level.counts
        if length < order:
            # Below the top, an n-gram counts once for each word that has preceded it.
            preceded = np.bincount(level.ending_at[levels[length].ends], minlength=len(counts))
            counts = np.where(text[level.ends - length + 1] == START, counts, preceded)
        if length == 1:
            counts = np.where(text[level.ends] == START, 0, counts)
            contexts, lower = np.zeros(len(counts), int), np.array(1 / len(counts))
        else:
            shorter = levels[length - 2].ending_at
            contexts, lower = shorter[level.ends - 1], values[-1][shorter[level.ends], 0]
        taken = _discounts(counts)[np.minimum(counts, 3)]
        totals = np.bincount(contexts, counts)
        spared = np.divide(np.bincount(contexts, taken), totals, out=np.ones(len(totals)), where=totals > 0)
        if length == 1:
            unknown = [[spared[0] * lower, 1]]
        else:
            values[-1][: len(spared), 1] = spared
        probabilities = (counts - taken) / totals[contexts] + spared[contexts] * lower
        values.append(np.stack([probabilities, np.ones(len(counts))], axis=1))
    keys = [*(level.keys for level in levels), extend_key(0, np.array([UNKNOWN]))]
    return LanguageModel(np.concatenate(keys), np.log(np.concatenate([*values, unknown])).astype("f4"))


def _count(text: np.ndarray, order: int) -> list[_Level]:
    places, keys = np.arange(len(text)), np.zeros(len(text), np.int64)
    levels = []
    for back in range(order):
        keys = extend_key(keys, text[places - back])
        distinct, first, inverse, counts = np.unique(keys, True, True, True)
        ending_at = np.zeros(len(text), int)
        ending_at[places] = inverse
        levels.append(_Level(distinct, counts, places[first], ending_at))
        goes_on = text[places - back] != START
        places, keys = places[goes_on], keys[goes_on]
    return levels


def _discounts(counts: np.ndarray) -> np.ndarray:
    """What is taken off a count of 0, 1, 2, and 3 or more."""
    seen, times = np.bincount(np.minimum(counts, 5), minlength=5)[1:5], np.arange(1, 4)
    if seen.all():
        discounts = times - (times + 1) * seen[0] / (seen[0] + 2 * seen[1]) * seen[1:] / seen[:-1]
        if (discounts > 0).all():
            return np.append(0, discounts)
    return np.append(0, _DISCOUNTS_FOR_LITTLE_TEXT)


@compiled
def log_probability(table: np.ndarray, words: np.ndarray, place: int, reach: int) -> float:
    """Of `words[place]`, after the `reach` words before it. `table` is the model's `hash_table`."""
    key, found, total = 0, 0, 0.0
    while found <= reach:
        key = extend_key(key, words[place - found])
        entry = table[slot_of(table, key)]
        if entry.key == 0:
            break
        found, total = found + 1, entry.first
    if found <= reach:
        key = 0
        for length in range(1, reach + 1):
            key = extend_key(key, words[place - length])
            if length >= found:
                entry = table[slot_of(table, key)]
                if entry.key == 0:
                    break
                total += entry.second
    return total
