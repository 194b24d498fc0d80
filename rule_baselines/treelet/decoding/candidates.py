"""Candidate translations, whole or partial, as records that compiled code joins and scores."""

from typing import Any, NamedTuple

import numpy as np
from numba.extending import register_jitable

from preorder_nn.core.ngrams.hashing import extend_key
from preorder_nn.core.ngrams.language_model import log_probability
from preorder_nn.core.ngrams.vocabulary import EMPTY, FIRST_WORD, START, UNKNOWN
from preorder_nn.core.runtime.compiled import compiled
from rule_baselines.treelet.decoding.features import FEATURES, LANGUAGE_MODEL, WORDS
from rule_baselines.treelet.settings import MAX_LM_ORDER

FEATURE_COUNT = len(FEATURES)
NO_PART = -1

Record = Any  # one entry of a structured array; in compiled code its fields are attributes

CANDIDATE = np.dtype(
    [
        ("score", "f8"),
        ("features", "f8", FEATURE_COUNT),
        ("guessed", "f8"),  # the language model's score of `leading`, which words to the left will change
        ("text", "u8"),  # a polynomial hash of the words
        ("power", "u8"),  # the hash's base, to the power of `size`
        ("size", "i4"),
        ("head", "i4"),
        ("first", "i4"),  # the two candidates that it joins, or `NO_PART` for a single word
        ("second", "i4"),
        ("leading", "i4", MAX_LM_ORDER - 1),
        ("trailing", "i4", MAX_LM_ORDER - 1),  # from the last word backwards
        # While a family is being ordered:
        ("placed", "i8"),  # a bit for each item; or, where the orders are given, the number of its order
        ("future", "f8"),  # the best that the other items can add, apart from the language model
        ("side", "i4"),  # that is being filled
        ("filled", "i4"),  # positions on that side
    ],
    align=True,
)
# A candidate that might be made: `partial` with the candidate `child` of `item` on one `side`.
MOVE = np.dtype(
    [
        *((name, "i4") for name in ("partial", "child", "item", "side")),
        *((name, "f8") for name in ("order", "language", "guessed")),
    ],
    align=True,
)


class Scorer(NamedTuple):
    weights: np.ndarray
    language: np.ndarray  # the language model's hash table
    reach: int  # its order, less one
    vocabulary_size: int  # larger numbers are copied source words
    questions: np.ndarray  # the order model
    order_scores: np.ndarray


class Workspace(NamedTuple):
    """Memory that is used again for each sentence. A search that outgrows it starts again with more."""

    candidates: np.ndarray
    moves: np.ndarray
    ranks: np.ndarray  # of the moves
    seen: np.ndarray  # a hash table of keys and how often each was met
    words: np.ndarray

    @classmethod
    def of_size(cls, size: int) -> "Workspace":
        """`size` is a power of two."""
        seen, words = np.empty((4 * size, 2), np.int64), np.empty(2 * MAX_LM_ORDER, np.int32)
        return cls(np.empty(size, CANDIDATE), np.empty(size, MOVE), np.empty(size), seen, words)


@compiled
def make_word(scorer: Scorer, candidates: np.ndarray, index: int, word: int) -> None:
    """Make the candidate at `index` a single word, or none if `word` is `EMPTY`."""
    made = candidates[index]
    made.head, made.size, made.first, made.second = word, word != EMPTY, NO_PART, NO_PART
    made.text, made.power = (0, 1) if word == EMPTY else (extend_key(0, word), extend_key(0, EMPTY) | 1)
    made.leading[0] = made.trailing[0] = word if word < scorer.vocabulary_size else UNKNOWN
    made.guessed = 0 if word <= START else log_probability(scorer.language, made.leading, 0, 0)
    for feature in range(FEATURE_COUNT):
        made.features[feature] = 0
    made.features[WORDS], made.features[LANGUAGE_MODEL] = word >= FIRST_WORD, made.guessed
    made.score = scorer.weights[WORDS] * made.features[WORDS] + scorer.weights[LANGUAGE_MODEL] * made.guessed


@register_jitable
def score_join(
    language: np.ndarray, reach: int, first: Record, second: Record, words: np.ndarray
) -> tuple[float, float]:
    """What the language model adds when `second` follows `first`, and the `guessed` of the two together."""
    if first.size == 0:
        return 0.0, second.guessed
    before = min(first.size, reach)
    for place in range(before):
        words[place] = first.trailing[before - 1 - place]
    change, guessed = -second.guessed, first.guessed
    for place in range(before, before + min(second.size, reach)):
        words[place] = second.leading[place - before]
        score = log_probability(language, words, place, min(place, reach))
        change += score
        if place < reach:
            guessed += score
    return change, guessed


@compiled
def join(candidates: np.ndarray, index: int, first: int, second: int, reach: int) -> None:
    """Put two candidates together at `index`. Its head and the scores of the join are left to the caller."""
    made, left, right = candidates[index], candidates[first], candidates[second]
    made.first, made.second, made.size = first, second, left.size + right.size
    made.text, made.power = left.text * right.power + right.text, left.power * right.power
    made.score = left.score + right.score
    for feature in range(FEATURE_COUNT):
        made.features[feature] = left.features[feature] + right.features[feature]
    for place in range(min(made.size, reach)):
        made.leading[place] = left.leading[place] if place < left.size else right.leading[place - left.size]
        made.trailing[place] = (
            right.trailing[place] if place < right.size else left.trailing[place - right.size]
        )


@compiled
def signature(candidate: Record, reach: int, by_text: bool) -> int:
    """All of a candidate that later scores depend on, section 3.1: its head and the words at its edges.

    Of two with one signature, only the better is kept. An n-best list tells them apart `by_text` instead.
    """
    key = extend_key(0, candidate.head)
    if by_text:
        return extend_key(key, candidate.text)
    for place in range(min(candidate.size, reach)):
        key = extend_key(extend_key(key, candidate.leading[place]), candidate.trailing[place])
    return key


@compiled
def forget(seen: np.ndarray, keys: int) -> np.ndarray:
    """An empty table with room for so many keys."""
    size = 4
    while size < 2 * keys:
        size *= 2
    for slot in range(size):
        seen[slot, 1] = 0
    return seen[:size]


@compiled
def times_seen(seen: np.ndarray, key: int) -> int:
    """Count `key`, and return how often it was met before."""
    last = len(seen) - 1
    slot = key & last
    while seen[slot, 1] and seen[slot, 0] != key:
        slot = (slot + 1) & last
    seen[slot, 0] = key
    seen[slot, 1] += 1
    return seen[slot, 1] - 1
