"""Translate real lines: sentence by sentence, and without losing what no translator should change."""

import unicodedata
import warnings
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import count
from typing import NamedTuple

import regex

from preorder_nn.core.errors import PreorderError, PreorderWarning
from preorder_nn.core.text.line import Span, merge_spans
from preorder_nn.core.text.segments import sentences_of
from preorder_nn.core.text.splitting.code_patterns import PRINTF
from preorder_nn.core.text.splitting.word_patterns import BRACED, FLAGS, TAG, URL
from preorder_nn.core.text.words import WordSplitter

_ADDRESS = regex.compile(rf"(?<!\w)(?:{URL}|\w[\w.+%-]{{0,63}}+@[\w-]{{1,63}}+(?:\.[\w-]{{1,63}}+)+)", FLAGS)
_PLACEHOLDER = regex.compile(
    rf"\{{\{{{BRACED}\}}\}}|[$%#]?\{{[\w.:!<>,+-]{{0,60}}+\}}"
    rf"|(?<![\d%])(?:{PRINTF}(?![a-z]{{2}})|(?<!\w)%\d\$?(?![\w.,]\d|\d))|(?<![\w$])\$[a-z_]\w++",
    FLAGS,
)
_TAG = regex.compile(TAG, FLAGS)
_MAY_HOLD_ONE = regex.compile(r"[{%$@:]|www\.", FLAGS)  # for speed alone
_CHUNK = regex.compile(r"\S+")
# Models copy what looks like a code or a number. The second form is for a sentence where the first was lost.
_STAND_INS: tuple[Callable[[int], str], ...] = (lambda n: f"X{n + 1}Z", lambda n: str(7301 + 11 * n))


class MisplacedPartWarning(PreorderWarning):
    """A placeholder, an address or a word that the model cannot read was put after its sentence."""


class SentenceError(PreorderError):
    """A fault of one sentence. The caller may know which file that came from."""

    def __init__(self, number: int, cause: str) -> None:
        super().__init__(number, cause)
        self.number, self.cause = number, cause

    def __str__(self) -> str:
        return f"line {self.number} {self.cause}"


def kept_spans(text: str) -> list[Span]:
    """Placeholders, URLs and mail addresses.

    >>> text = "Hi {name}, 5% of %d are at www.example.org."
    >>> [text[start:end] for start, end in kept_spans(text)]
    ['{name}', '%d', 'www.example.org']
    """
    if not _MAY_HOLD_ONE.search(text):
        return []
    found = [one for chunk in _CHUNK.finditer(text) for one in _ADDRESS.finditer(text, *chunk.span())]
    return merge_spans([one.span() for one in (*found, *_PLACEHOLDER.finditer(text))])


class _Attempt(NamedTuple):
    """A sentence as the translator is given it."""

    text: str
    originals: dict[str, str]  # by their stand-ins
    expected: list[str]  # all that the translation must hold

    @classmethod
    def of(
        cls, sentence: str, hidden: list[Span], kept: list[Span], name: Callable[[int], str]
    ) -> "_Attempt":
        free = (one for one in map(name, count()) if one.lower() not in sentence.lower())
        text, originals, done = "", {}, 0
        for (start, end), stand_in in zip(hidden, free, strict=False):
            originals[stand_in] = sentence[start:end]
            before, after = (
                " " * one.isalnum() for one in (sentence[start - 1 : start], sentence[end : end + 1])
            )
            text, done = text + sentence[done:start] + before + stand_in + after, end
        return cls(
            text + sentence[done:], originals, [sentence[a:b] for a, b in merge_spans([*hidden, *kept])]
        )

    def restore(self, translation: str) -> tuple[str, list[str]]:
        """The translation with the originals back in it, and what it lacks."""
        if self.originals:
            by_lower = {stand_in.lower(): original for stand_in, original in self.originals.items()}
            pattern = "(?i)" + "|".join(sorted(by_lower, key=len, reverse=True))
            translation = regex.sub(pattern, lambda found: by_lower[found[0].lower()], translation)
        wanted = Counter(self.expected)
        return translation, [
            one for one, times in wanted.items() for _ in range(times - translation.count(one))
        ]


@dataclass
class RealLines:
    """
    Attributes:
        translate: Gives a translation for each sentence. The numbers are their lines', for its errors.
        splitter: Finds the sentences. Without one, a line is translated whole.
        unreadable: Gives the spans of a sentence that the translator has no tokens for.
    """

    translate: Callable[[list[str], list[int]], Sequence[str]]
    splitter: WordSplitter | None
    unreadable: Callable[[str], list[Span]] = lambda sentence: []

    def __call__(self, lines: Mapping[int, str]) -> dict[int, str]:
        """One translation for each line, by the line's number. What was lost stands at its sentence's end."""
        numbers, sentences = [], []
        for number, line in lines.items():
            for sentence in (
                sentences_of(line, self.splitter) if self.splitter else [line] * bool(line.strip())
            ):
                numbers.append(number)
                sentences.append(sentence)
        translations = dict.fromkeys(lines, "")
        faulty: dict[int, str] = {}
        for number, (text, lost) in zip(numbers, self._best_attempts(sentences, numbers), strict=True):
            translations[number] = _joined(translations[number], " ".join([text, *lost]).strip())
            if lost:
                faulty.setdefault(number, lost[0])
        _name_lines("the translator found no place for a part, which was put after its sentence", faulty)
        return translations

    def check(self, lines: Mapping[int, str], translations: Mapping[int, str]) -> None:
        """For lines that were translated just as they are: warn of those that lost a part."""
        faulty = {}
        for number, line in lines.items():
            parts = (line[start:end] for start, end in (*kept_spans(line), *self.unreadable(line)))
            if lost := next((part for part in parts if part not in translations[number]), None):
                faulty[number] = lost
        _name_lines("the translation lacks a part, which --sentences would carry through", faulty)

    def _best_attempts(self, sentences: list[str], numbers: list[int]) -> list[tuple[str, list[str]]]:
        attempts = list(map(self._attempts, sentences))
        best: dict[int, tuple[str, list[str]]] = {}
        pending = list(range(len(sentences)))
        while turn := {at: attempt for at in pending if (attempt := next(attempts[at], None))}:
            found = self.translate([one.text for one in turn.values()], [numbers[at] for at in turn])
            for (at, attempt), translation in zip(turn.items(), found, strict=True):
                text, lost = attempt.restore(translation)
                if at not in best or len(lost) < len(best[at][1]):
                    best[at] = text, lost
            pending = [at for at in turn if best[at][1]]
        return [best[at] for at in range(len(sentences))]

    def _attempts(self, sentence: str) -> Iterator[_Attempt]:
        """A model may have learned to copy placeholders, so at first it sees all that it can read."""
        kept, unreadable = kept_spans(sentence), self.unreadable(sentence)
        if unreadable:
            whole = [*kept, *(tag.span() for tag in _TAG.finditer(sentence))]
            touched = [(a, b) for a, b in whole if any(a < end and start < b for start, end in unreadable)]
            unreadable = merge_spans([*unreadable, *touched])
        yield (first := _Attempt.of(sentence, unreadable, kept, _STAND_INS[0]))
        for name in _STAND_INS:
            if (attempt := _Attempt.of(sentence, merge_spans([*unreadable, *kept]), kept, name)) != first:
                yield attempt


def _name_lines(fault: str, parts: Mapping[int, str]) -> None:
    if parts:
        named = ", ".join(f"line {number} ({part[:40]})" for number, part in parts.items())
        warnings.warn(f"{fault}: {named}", MisplacedPartWarning, stacklevel=4)


def _joined(text: str, sentence: str) -> str:
    """No space follows a full stop of Chinese or Japanese."""
    is_wide = (
        bool(text)
        and unicodedata.category(text[-1])[0] == "P"
        and unicodedata.east_asian_width(text[-1]) in "WF"
    )
    return text + sentence if is_wide or not (text and sentence) else f"{text} {sentence}"
