"""Phrase pairs with all their features worked out, so that decoding only adds them up."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from preorder_nn.alignment.links import Link
from preorder_nn.core.ngrams.hashing import extend_key
from preorder_nn.core.ngrams.vocabulary import EMPTY
from preorder_nn.phrase_based.monotone.features import COLUMN
from preorder_nn.phrase_based.phrase_table import phrase_spans

Phrase = tuple[int, ...]
NumberedPair = tuple[Phrase, Phrase, Sequence[Link]]

_SCORED = (
    "target_given_source",
    "source_given_target",
    "target_words_given_source",
    "source_words_given_target",
    "rarity",
)
SCORED_COLUMNS = [COLUMN[name] for name in _SCORED]
_FLOOR = 1e-6


class PhraseTable(NamedTuple):
    keys: np.ndarray  # of each pair's source phrase, sorted
    words: np.ndarray  # [pair, place]: its target, padded with EMPTY
    scores: np.ndarray  # [pair, column of `SCORED_COLUMNS`]


def phrase_keys(phrases: np.ndarray) -> np.ndarray:
    """For rows of word numbers that are padded with EMPTY."""
    keys = np.zeros(len(phrases), np.int64)
    for column in phrases.T:
        keys = np.where(column == EMPTY, keys, extend_key(keys, column))
    return keys


class _Lexicon:
    """How likely one side's words are to come from the other's (Koehn et al. 2003), by their best source."""

    def __init__(self, linked: Counter[tuple[int, int]]) -> None:
        totals: Counter[int] = Counter()
        for (given, _), count in linked.items():
            totals[given] += count
        # The added count keeps a word that was seen once from being sure of its one link.
        self._logs = {pair: math.log(count / (totals[pair[0]] + 1)) for pair, count in linked.items()}

    def score(self, given: Phrase, words: Phrase) -> float:
        log, floor, sources = self._logs.get, math.log(_FLOOR), (EMPTY, *given)
        return sum([max([log((source, word), floor) for source in sources]) for word in words])


def learn_table(pairs: Sequence[NumberedPair], longest: int, options: int, discount: float) -> PhraseTable:
    """The `options` likeliest translations of each source phrase of up to `longest` words."""
    linked = _linked_words(pairs)
    forward, backward = _Lexicon(linked), _Lexicon(Counter({(b, a): n for (a, b), n in linked.items()}))
    translations: defaultdict[Phrase, dict[Phrase, int]] = defaultdict(dict)
    target_counts: Counter[Phrase] = Counter()
    for source, target, links in pairs:
        for start, end, left, right in phrase_spans(links, len(source), len(target), longest):
            own, translation = translations[source[start:end]], target[left:right]
            own[translation] = own.get(translation, 0) + 1
            target_counts[translation] += 1
    for word, partner in linked:
        # A word that was only ever part of a longer phrase can then be translated alone too.
        if EMPTY not in (word, partner) and (partner,) not in translations[word,]:
            translations[word,][partner,] = 1
            target_counts[partner,] += 1

    sources, targets, scores = [], [], []
    for phrase, counts in translations.items():
        total = sum(counts.values())
        frequent = sorted(counts, key=lambda one: (-counts[one], len(one)))[: 2 * options]
        rows = {
            one: (
                math.log((counts[one] - discount) / total),
                math.log((counts[one] - discount) / target_counts[one]),
                forward.score(phrase, one),
                backward.score(one, phrase),
                1 / counts[one],
            )
            for one in frequent
        }
        for one in sorted(rows, key=lambda one: -rows[one][0] - sum(rows[one][1:4]) / 4)[:options]:
            sources.append(phrase + (EMPTY,) * (longest - len(phrase)))
            targets.append(one + (EMPTY,) * (longest - len(one)))
            scores.append(rows[one])
    keys = phrase_keys(np.array(sources, np.int32).reshape(-1, longest))
    order = keys.argsort(kind="stable")
    return PhraseTable(
        keys[order],
        np.array(targets, np.int32).reshape(-1, longest)[order],
        np.array(scores, np.float32).reshape(-1, len(_SCORED))[order],
    )


def _linked_words(pairs: Sequence[NumberedPair]) -> Counter[tuple[int, int]]:
    """A word without a link counts as linked to EMPTY."""
    linked: Counter[tuple[int, int]] = Counter()
    for source, target, links in pairs:
        linked.update((source[i], target[j]) for i, j in links)
        sources, targets = {i for i, _ in links}, {j for _, j in links}
        if links:
            linked.update((word, EMPTY) for i, word in enumerate(source) if i not in sources)
            linked.update((EMPTY, word) for j, word in enumerate(target) if j not in targets)
    return linked
