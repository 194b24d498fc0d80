"""Gloss a dictionary's phrases, and the words that the splitter cuts in two, such as "can't"."""

from collections.abc import Iterator
from typing import NamedTuple

from preorder_nn.augment.dictionary import Dictionary
from preorder_nn.core.reordering import Reordering
from preorder_nn.core.text.plain import plain_forms
from preorder_nn.core.text.words import WordSplitter

Words = tuple[str, ...]


class Match(NamedTuple):
    start: int
    end: int
    translation: Words


class Phrases:
    """The entries that span several of a sentence's words.

    They are found in source order, because pre-ordering turns them round and may part them.

    >>> phrases = Phrases({"gave up": ("諦め", "た"), "he": ("彼",)})
    >>> sentence = Reordering(["He", "gave", "up"], [0, 2, 1])
    >>> list(glossed_tokens(sentence, phrases.find(sentence.words)))
    ['He', ('諦め', 'た')]
    """

    def __init__(self, dictionary: Dictionary) -> None:
        self._entries: dict[Words, Words] = {}
        split = WordSplitter()
        for source, translation in dictionary.items():
            for words in _spellings(source, split):
                self._entries.setdefault(words, translation)
        self._lengths: dict[Words, set[int]] = {}  # by the first two words
        for words in self._entries:
            self._lengths.setdefault(words[:2], set()).add(len(words))

    def find(self, words: list[str]) -> list[Match]:
        """Matches that do not overlap. The longest is taken first, and of equal ones the leftmost."""
        if not self._entries:
            return []
        heads = _heads(words)
        found = [
            Match(start, start + length, self._entries[phrase])
            for start in range(len(heads) - 1)
            for length in self._lengths.get(heads[start : start + 2], ())
            if len(phrase := heads[start : start + length]) == length and phrase in self._entries
        ]
        matches, taken = [], set[int]()
        for match in sorted(found, key=lambda one: (one.start - one.end, one.start)):
            if taken.isdisjoint(span := range(match.start, match.end)):
                taken.update(span)
                matches.append(match)
        return matches


def glossed_tokens(sentence: Reordering, matches: list[Match]) -> Iterator[str | Words]:
    """The sentence's `tokens`, with each phrase's translation where the last of its words was put."""
    match_of = {index: match for match in matches for index in range(match.start, match.end)}
    last_of = {match_of[index]: index for index in sentence.order if index in match_of}
    markers: dict[int, list[str]] = {}
    for index, marker in sentence.markers:
        markers.setdefault(last_of[match_of[index]] if index in match_of else index, []).append(marker)
    for index in sentence.order:
        if index not in match_of:
            yield from [] if index in sentence.dropped else [sentence.words[index]]
        elif index == last_of[match_of[index]]:
            yield match_of[index].translation
        yield from markers.get(index, ())


def _spellings(source: str, split: WordSplitter) -> set[Words]:
    """The ways in which raw and tokenised text cut `source` into several words."""
    words = split(source).words
    if words[-1:] == ["."] and len(words) == 2:  # "no." must not take a sentence's full stop
        words = [source]
    spellings = [source.split(), words, [part for word in words for part in _at_hyphens(word)]]
    return {_heads(words) for words in spellings if len(words) > 1}


def _at_hyphens(word: str) -> list[str]:
    return word.replace("-", " - ").split() if all(word.split("-")) else [word]


def _heads(words: list[str]) -> Words:
    return tuple(map(str.lower, plain_forms(words)))
