"""Tell whether each side of a corpus is in the other's language."""

from collections.abc import Sequence

import regex

from preorder_nn.core.languages import ENGLISH, GENERIC, NONE, language
from preorder_nn.core.languages.scripts import letter_of, script_of

_LEAST_LETTERS = 100
_WORD = regex.compile(r"[\p{L}\p{M}]+")
_LETTER = regex.compile(r"\p{L}")
# Common in English, and in no other language.
_ENGLISH_WORDS = frozenset(
    _WORD.findall("the and you that with this she they what from his not were been would there which")
)
_ENGLISH_SHARE, _FOREIGN_SHARE = 0.05, 0.015
_LATIN = "Latn"


def are_swapped(
    sources: Sequence[str], targets: Sequence[str], source_language: str | None, target_language: str | None
) -> bool:
    """Whether one side's language is found on the other side alone, in place of that side's own.

    >>> english, russian = ["The dog saw the cat."] * 9, ["Собака увидела кошку."] * 9
    >>> are_swapped(russian, english, "en", "ru"), are_swapped(russian, english, "ru", "en")
    (True, False)
    """
    one, other = " ".join(sources), " ".join(targets)
    return _has_crossed(one, other, source_language, target_language) or _has_crossed(
        other, one, target_language, source_language
    )


def _has_crossed(own: str, other: str, code: str | None, other_code: str | None) -> bool:
    return _is_in(own, code) is False and _is_in(other, code) is True and not _is_in(other, other_code)


def _is_in(text: str, code: str | None) -> bool | None:
    """None where that cannot be told. Of the languages in Latin letters, only English is recognised."""
    letters = len(_LETTER.findall(text))
    if code is None or (code := language(code).code) in (GENERIC, NONE) or letters < _LEAST_LETTERS:
        return None
    script = script_of(code)
    share = len(letter_of(script).findall(text)) / letters
    if script != _LATIN:
        return True if share > 0.3 else False if share < 0.1 else None
    if share < 0.5:
        return False
    words = _WORD.findall(text.lower())
    english = sum(word in _ENGLISH_WORDS for word in words) / len(words)
    if english > _ENGLISH_SHARE:
        return code == ENGLISH
    return False if code == ENGLISH and english < _FOREIGN_SHARE else None
