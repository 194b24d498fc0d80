"""Spell unknown words as the target does, with a model of letters that is mined from the word links.

The mining is that of Sajjad, Fraser and Schmid (2012): a pair of words is either spelt letter by letter or
unrelated, and expectation maximisation finds out which.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import regex

from preorder_nn.alignment.links import Link
from preorder_nn.core.ngrams.vocabulary import EMPTY, Vocabulary
from preorder_nn.core.runtime.compiled import compiled
from preorder_nn.phrase_based.monotone.features import FEATURES
from preorder_nn.phrase_based.monotone.model import PhraseModel
from preorder_nn.phrase_based.monotone.search import search
from preorder_nn.phrase_based.phrase_table import AlignedPair

SPELLABLE = regex.compile(r"\p{L}[\p{L}\p{M}\p{Cf}]{2,24}")

_EDGE = " "  # stands before and after a word
_MOST_PAIRS, _FEWEST_MINED = 30_000, 100
_MOST_LETTER_PAIRS = 1_000_000
_PASSES = 12
_WEIGHTS = {
    "language_model": 1,
    "words": 1.5,
    "target_given_source": 1,
    "source_given_target": 0.7,
    "target_words_given_source": 0.2,
    "source_words_given_target": 0.3,
}
_BEAM, _PATHS, _SPELLINGS = 8, 16, 4


@dataclass
class Transliterator:
    letters: PhraseModel

    @classmethod
    def learn(cls, pairs: Iterable[AlignedPair]) -> "Transliterator | None":
        """None if the linked words have too few pairs that sound alike."""
        linked = dict.fromkeys((source[i], target[j]) for source, target, links in pairs for i, j in links)
        words = [(a, _lower(b)) for a, b in linked if SPELLABLE.fullmatch(a) and SPELLABLE.fullmatch(b)]
        mined = mine(words[:_MOST_PAIRS])
        if len(mined) < _FEWEST_MINED:
            return None
        framed = [
            (
                _EDGE + a + _EDGE,
                _EDGE + b + _EDGE,
                [(0, 0), *((i + 1, j + 1) for i, j in links), (len(a) + 1, len(b) + 1)],
            )
            for a, b, links in mined
        ]
        return cls(PhraseModel.learn(framed, longest=4, options=6, discount=0.5, order=4))

    def spellings(self, word: str) -> dict[str, float]:
        """The best few in lower case, each with how far its score is below the best. None for odd letters."""
        letters = self.letters.source.numbers(_EDGE + word + _EDGE)
        options = self.letters.options(letters)
        if len(set(options.starts[options.ends - options.starts == 1].tolist())) < len(letters):
            return {}
        how = self.letters.search([_WEIGHTS.get(one.name, 0) for one in FEATURES], _BEAM)
        paths = search(options, len(letters), how, _PATHS)
        found: dict[str, float] = {}
        scores = paths.features @ how.weights
        for path in np.argsort(-scores, kind="stable"):
            spelling = "".join([self.letters.spellings[one] for one in paths.words[path].tolist()]).strip()
            if SPELLABLE.fullmatch(spelling):
                found.setdefault(spelling, float(scores[path] - scores[0]))
        return dict(list(found.items())[:_SPELLINGS])


def _lower(word: str) -> str:
    """`str.lower` would leave the dot of İ behind as a letter of its own.

    >>> _lower("İnternet")
    'internet'
    """
    return word.replace("İ", "i").lower()


def mine(words: Sequence[tuple[str, str]]) -> list[tuple[str, str, list[Link]]]:
    """The pairs of which one spells the other, each with the links between its letters."""
    if not words:
        return []
    sides = []
    for side in zip(*words, strict=True):
        alphabet = Vocabulary("".join(side))
        letters = np.array(alphabet.numbers("".join(side)))
        starts = np.cumsum([0, *map(len, side)])
        by_chance = np.add.reduceat(np.log(np.bincount(letters)[letters] / len(letters)), starts[:-1])
        sides.append((letters, starts, by_chance, len(alphabet)))
    (sources, source_starts, source_chance, rows), (targets, target_starts, target_chance, columns) = sides
    if rows * columns > _MOST_LETTER_PAIRS:
        return []
    # A step writes a letter on both sides, or on one with EMPTY on the other.
    steps, share = np.full((rows, columns), 1 / (rows * columns)), 0.5
    chance, beliefs = np.exp(source_chance + target_chance), np.zeros(len(words))
    for _ in range(_PASSES):
        odds = chance * (1 - share) / share
        counts = _expect(sources, source_starts, targets, target_starts, steps, odds, beliefs) + 1e-6
        steps, share = counts / counts.sum(), float(np.clip(beliefs.mean(), 0.01, 0.99))
    mined: list[tuple[str, str, list[Link]]] = []
    for index in np.flatnonzero(beliefs > 0.5).tolist():
        source = sources[source_starts[index] : source_starts[index + 1]]
        target = targets[target_starts[index] : target_starts[index + 1]]
        mined.append((*words[index], _best_links(source, target, steps)))
    return mined


@compiled
def _forward(source: np.ndarray, target: np.ndarray, steps: np.ndarray) -> np.ndarray:
    """The probability of each pair of beginnings, over all ways to write them."""
    table = np.zeros((len(source) + 1, len(target) + 1))
    table[0, 0] = 1
    for i in range(len(source) + 1):
        for j in range(len(target) + 1):
            if i:
                table[i, j] += table[i - 1, j] * steps[source[i - 1], EMPTY]
            if j:
                table[i, j] += table[i, j - 1] * steps[EMPTY, target[j - 1]]
            if i and j:
                table[i, j] += table[i - 1, j - 1] * steps[source[i - 1], target[j - 1]]
    return table


@compiled
def _expect(
    sources: np.ndarray,
    source_starts: np.ndarray,
    targets: np.ndarray,
    target_starts: np.ndarray,
    steps: np.ndarray,
    odds: np.ndarray,
    beliefs: np.ndarray,
) -> np.ndarray:
    """The expected count of each step. `beliefs` gets the probability that each pair is a spelling."""
    counts = np.zeros_like(steps)
    for pair in range(len(odds)):
        source = sources[source_starts[pair] : source_starts[pair + 1]]
        target = targets[target_starts[pair] : target_starts[pair + 1]]
        before = _forward(source, target, steps)
        after = _forward(source[::-1].copy(), target[::-1].copy(), steps)[::-1, ::-1]
        total = before[-1, -1] + odds[pair]
        beliefs[pair] = before[-1, -1] / total
        for i in range(len(source) + 1):
            for j in range(len(target) + 1):
                for down, right in ((1, 0), (0, 1), (1, 1)):
                    if i + down <= len(source) and j + right <= len(target):
                        row, column = source[i] if down else EMPTY, target[j] if right else EMPTY
                        through = before[i, j] * steps[row, column] * after[i + down, j + right]
                        counts[row, column] += through / total
    return counts


def _best_links(source: np.ndarray, target: np.ndarray, steps: np.ndarray) -> list[Link]:
    """Walk back through the likeliest steps."""
    table, i, j, links = _forward(source, target, steps), len(source), len(target), []
    while i and j:
        row, column = source[i - 1], target[j - 1]
        _, down, right = max(
            (table[i - 1, j - 1] * steps[row, column], 1, 1),
            (table[i - 1, j] * steps[row, EMPTY], 1, 0),
            (table[i, j - 1] * steps[EMPTY, column], 0, 1),
        )
        i, j = i - down, j - right
        if down and right:
            links.append((i, j))
    return links[::-1]
