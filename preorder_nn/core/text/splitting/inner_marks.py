"""Mend words that were cut at a mark which is part of them, in a source or in a target."""

import re
from collections.abc import Callable, Iterator
from functools import cache

import regex

from preorder_nn.core.languages.table import APOSTROPHES, ENGLISH, Language, LetterMarks, language
from preorder_nn.core.text.line import find_spans

_LETTER = r"[\p{L}\p{M}]"
_HEBREW = r"[\p{Hebrew}&&[\p{L}\p{M}]]"
_DOUBLE_QUOTE = '["“”]'
# After a prefix of one letter, the same sign opens a quotation: ב"הארץ".
_PREFIX = r"(?<!\w)[ובכלמשה]{1,3}"
_OPENS_QUOTATION = rf"(?<={_PREFIX}.){_HEBREW}{{2}}[^\"“”]{{0,300}}+{_DOUBLE_QUOTE}(?!\w)"
# These hold in a line of any language, as the script shows them.
_INSIDE_BY_SCRIPT = [
    rf"(?<={_HEBREW})(?:[״׳־]|{_DOUBLE_QUOTE}(?!{_OPENS_QUOTATION}))(?={_HEBREW})",
    r"(?<=\d)(?:[٫٬]|،(?=\d{3}(?!\d)))(?=\d)",
    r"(?<=\p{L})[՚՛՜՞](?=\p{L})",  # Armenian asks and exclaims on the stressed vowel
]
_LAST_BY_SCRIPT = [rf"(?<={_HEBREW})׳", rf"(?<={_LETTER})॰"]
_SIGNS_OF_SCRIPTS = "\u055a-\u055e\u05be-\u05f4\u060c\u066b\u066c\u0970"

_QUOTATION = regex.compile(
    rf"(?:(?<![\w'’])|(?<={_PREFIX}))(['‘‚])(?=\w).{{1,500}}?(?<=\S)(['’]|(?<=\p{{Hebrew}}.?)‘)(?!\w)"
)

Mend = Callable[[str, list[str]], list[str]]


@cache
def word_mender(code: str, learned: LetterMarks | None = None) -> Mend:
    """A function from a text and its words to the words, with those joined that a letter mark parted.

    >>> word_mender("uz")("tog' va 'uy'", ["tog", "'", "va", "'", "uy", "'"])
    ["tog'", 'va', "'", 'uy', "'"]
    """
    marks = _marks_of(language(code), learned or LetterMarks())
    inside, first, last = list(_INSIDE_BY_SCRIPT), [], list(_LAST_BY_SCRIPT)
    if marks.inside:
        inside.append(rf"(?<={_LETTER}){_any_of(marks.inside)}{{1,4}}+(?=\p{{L}})")
    if marks.first:
        first.append(rf"{_any_of(marks.first)}{{1,4}}+(?=\p{{L}})")
    if marks.last:
        before = _any_of(marks.last_after) if marks.last_after else _LETTER
        last.append(rf"(?<={before}){_any_of(marks.inside)}{{0,3}}{_any_of(marks.last)}")
    kinds = {"inside": inside, "last": last, "first": first}
    pattern = regex.compile(
        "(?V1)" + "|".join(f"(?P<{kind}>{'|'.join(ways)})" for kind, ways in kinds.items() if ways)
    )
    may_hold_mark = re.compile(f"[{_SIGNS_OF_SCRIPTS}{re.escape(marks.inside + marks.first + marks.last)}]")
    # Where the apostrophe both starts and ends words, nothing tells a quotation.
    tells_quotations = ("'" in marks.first) != ("'" in marks.last)

    def joints(text: str) -> Iterator[int]:
        quotations = _QUOTATION.finditer(text) if tells_quotations else ()
        quotes = {quotation.start(mark) for quotation in quotations for mark in (1, 2)}
        for match in pattern.finditer(text):
            kind = match.lastgroup
            if quotes.isdisjoint(range(*match.span())):
                yield from range(match.start() + (kind == "first"), match.end() + (kind != "last"))

    def mend(text: str, words: list[str]) -> list[str]:
        if not may_hold_mark.search(text) or not (uncut := set(joints(text))):
            return words
        spans: list[list[int]] = []
        for start, end in find_spans(text, words):
            if spans and start in uncut:
                spans[-1][1] = end
            else:
                spans.append([start, end])
        return [text[start:end] for start, end in spans]

    return mend


def _marks_of(row: Language, learned: LetterMarks) -> LetterMarks:
    """Between two letters of a spaced script, the commonest of such marks need no evidence."""
    if row.code == ENGLISH or row.segmenter:
        return LetterMarks()
    own = row.letter_marks
    first, last = own.first + learned.first, own.last + learned.last
    usual = "+:·" + ("" if row.apostrophe else APOSTROPHES)
    return LetterMarks(usual + own.inside + learned.inside + first + last, first, last, own.last_after)


def _any_of(characters: str) -> str:
    return f"[{regex.escape(''.join(sorted(set(characters))), special_only=False)}]"
