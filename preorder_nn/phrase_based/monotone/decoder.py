"""Translate pre-ordered words, with a guess for each word that training showed seldom or never."""

import unicodedata
from bisect import bisect_left
from collections import Counter
from collections.abc import Callable, Sequence
from functools import cached_property, lru_cache
from itertools import takewhile
from pathlib import Path
from typing import NamedTuple

import numpy as np
import regex

from preorder_nn.core.ngrams.vocabulary import UNKNOWN
from preorder_nn.core.runtime.parallel import chunked
from preorder_nn.core.text.plain import plain_forms
from preorder_nn.phrase_based.mert import Candidate
from preorder_nn.phrase_based.monotone.features import COLUMN, FEATURES
from preorder_nn.phrase_based.monotone.model import PhraseModel
from preorder_nn.phrase_based.monotone.search import Options, search
from preorder_nn.phrase_based.monotone.table import phrase_keys
from preorder_nn.phrase_based.monotone.transliteration import SPELLABLE, Transliterator

WORDS_FILE, LETTERS_FILE = "words.safetensors", "letters.safetensors"
MAX_WORDS = 200  # a longer sentence is translated in pieces, which bounds the lattice

_RELATIVES, _SHORTEST_STEM, _LONGEST_ENDING = 3, 4, 4
_REMEMBERED_WORDS = 20_000
_NUMBER = regex.compile(r"\d+(?:[.,:]\d+)*")
_DIGIT = regex.compile(r"\d")


def source_forms(words: Sequence[str]) -> list[str]:
    """As the table has them."""
    return [word.lower() for word in plain_forms(words)]


def _digits(word: str) -> str:
    return "".join(str(unicodedata.decimal(digit, 0)) for digit in _DIGIT.findall(word))


class Sentence(NamedTuple):
    """A sentence's options. Word numbers past the vocabulary's are those of `new_words`."""

    length: int
    options: Options
    new_words: list[str]


class MonotoneDecoder:
    def __init__(self, folder: Path, beam: int) -> None:
        self._model, self._beam = PhraseModel.load(folder / WORDS_FILE), beam
        letters = PhraseModel.load(folder / LETTERS_FILE) if (folder / LETTERS_FILE).exists() else None
        spell: Callable[[str], dict[str, float]] = (
            Transliterator(letters).spellings if letters else lambda _: {}
        )
        self._spellings = lru_cache(_REMEMBERED_WORDS)(spell)

    def translate(self, words: Sequence[str], weights: Sequence[float]) -> list[str]:
        pieces = (self.candidates(self.prepare(piece), weights, 1) for piece in chunked(words, MAX_WORDS))
        return [word for (best,) in pieces for word in best.text.split()]

    def candidates(self, sentence: Sentence, weights: Sequence[float], count: int) -> list[Candidate]:
        """The best translation, and others that are drawn by their scores."""
        known, new = self._model.spellings, sentence.new_words
        paths = search(sentence.options, sentence.length, self._model.search(weights, self._beam), count)
        size = len(known)
        return [
            Candidate(" ".join([known[n] if n < size else new[n - size] for n in row if n]), tuple(features))
            for row, features in zip(paths.words.tolist(), paths.features.tolist(), strict=True)
        ]

    def prepare(self, words: Sequence[str]) -> Sentence:
        forms = source_forms(words)
        found = self._model.options(self._model.source.numbers(forms))
        for place, form in enumerate(forms):
            if _NUMBER.fullmatch(form):
                found = self._keeping_number(found, place, _digits(form))
        is_single = found.ends - found.starts == 1
        # A word counts as rare if none of its translations was seen twice.
        sure = set(found.starts[is_single & (found.features[:, COLUMN["rarity"]] < 1)].tolist())
        rare = [place for place in range(len(words)) if place not in sure]
        new_words: list[str] = []
        parts = [found, self._of_relatives(forms, rare), self._spelt(words, forms, rare, new_words)]
        return Sentence(len(words), Options(*map(np.concatenate, zip(*parts, strict=True))), new_words)

    def _keeping_number(self, options: Options, place: int, digits: str) -> Options:
        """Without the phrase pairs that would change the number at `place`, as a wrong link makes them."""
        usable = (place < options.starts) | (options.ends <= place)
        for row in np.flatnonzero(~usable):
            usable[row] = any(_digits(self._model.spellings[word]) == digits for word in options.words[row])
        return Options(*(array[usable] for array in options))

    @cached_property
    def _own_digits(self) -> dict[int, int]:
        """From ASCII digits to those that the target mostly has."""
        digits = _DIGIT.findall("".join(self._model.spellings))
        zeros = Counter(ord(digit) - unicodedata.decimal(digit, 0) for digit in digits)
        zero = max(zeros, key=zeros.__getitem__, default=ord("0"))
        return {ord("0") + value: zero + value for value in range(10)}

    def _of_relatives(self, forms: list[str], places: list[int]) -> Options:
        """The translations of known words that differ only in their ending."""
        found = [
            (place, one)
            for place in places
            if forms[place].isalpha()
            for one in self._relatives(forms[place])
        ]
        starts = np.array([place for place, _ in found], int)
        numbers = np.array(self._model.source.numbers([one for _, one in found]), np.int32)
        options = self._model.options_of(phrase_keys(numbers[:, None]), starts, starts + 1)
        options.features[:, COLUMN["by_relative"]] = 1
        return options

    def _relatives(self, form: str) -> list[str]:
        known = self._model.source.words
        stem = form[: max(_SHORTEST_STEM, len(form) - _LONGEST_ENDING)]
        if len(stem) < _SHORTEST_STEM:
            return []
        distances = {}
        for one in known[bisect_left(known, stem) : bisect_left(known, stem + "\U0010ffff")]:
            shared = len(list(takewhile(bool, map(str.__eq__, one, form))))
            if one != form and len(one) - shared <= _LONGEST_ENDING:
                distances[one] = len(one) + len(form) - 2 * shared
        return sorted(distances, key=distances.__getitem__)[:_RELATIVES]

    def _spelt(
        self, words: Sequence[str], forms: list[str], places: list[int], new_words: list[str]
    ) -> Options:
        """Each word as it is, and in the target's letters."""
        starts, numbers, rows = [], [], []
        for place in places:
            word = words[place]
            offers = [
                (word.translate(self._own_digits) if _NUMBER.fullmatch(word) else word, {"copied": 1.0})
            ]
            for spelling, score in (
                self._spellings(forms[place]) if SPELLABLE.fullmatch(word) else {}
            ).items():
                cased = spelling.capitalize() if word[0].isupper() else spelling
                offers.append((cased, {"transliterated": 1.0, "transliteration_score": score}))
            for text, marks in offers:
                [number] = self._model.target.numbers([text])
                if number == UNKNOWN:
                    number = len(self._model.target) + len(new_words)
                    new_words.append(text)
                marks |= {"words": 1, "phrases": 1, "characters": len(text), "spelt_name": word[0].isupper()}
                starts.append(place)
                numbers.append(number)
                rows.append([marks.get(feature.name, 0) for feature in FEATURES])
        padded = np.zeros((len(numbers), self._model.table.words.shape[1]), np.int32)
        padded[:, 0] = numbers
        at = np.array(starts, int)
        return Options(at, at + 1, padded, np.array(rows, float).reshape(-1, len(FEATURES)))
