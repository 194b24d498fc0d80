"""Refuse text that is mostly in another script than a reorderer reads."""

import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cache
from itertools import islice
from os import PathLike

import regex

from preorder_nn.core.errors import InputError, PreorderError
from preorder_nn.core.languages.detection import SAMPLE_LINES
from preorder_nn.core.languages.table import ENGLISH, GENERIC, NONE, SEVERAL_SCRIPTS, language

_LATIN = "Latn"
# ISO 15924 names some mixtures, which Unicode does not.
_MIXTURES = {"Jpan": ("Hani", "Hira", "Kana"), "Kore": ("Hang",), "Hans": ("Hani",), "Hant": ("Hani",)}
_NAMES = {"Cjk": "Han", "Hiragana": "Japanese", "Katakana": "Japanese", "Fullwidth": "Latin"}
# Where spaces do not part words, two letters stand for one.
_WORD = regex.compile(
    r"(?V1)[[\p{Han}\p{Hiragana}\p{Katakana}]&&\p{L}]{1,2}"
    r"|[\p{Latin}&&\p{L}][\p{Latin}\p{M}]*+|[\p{L}--\p{Lm}][[\p{L}\p{M}]--\p{Latin}]{0,7}+"
)
_KANA = regex.compile(r"[\p{Hiragana}\p{Katakana}]")
_FEWEST_WORDS_WITH_KANA = 12  # a Japanese heading may have none


def check_script(
    reorderer: object,
    lines: Iterable[str | Sequence[str]],
    path: str | PathLike[str] | None = None,
    *,
    share: float = 0.5,
) -> None:
    """Raise an error if most of the first lines are in a script that the reorderer does not read.

    Args:
        reorderer: Any reorderer. One that names no language, such as `identity` or `sov-en`, reads all.
        lines: Sentences, or lists of words. At most a thousand are read, and those without letters skipped.
        path: The file that they come from, for the message.
        share: How many of the lines may be in another script.
    """
    code = getattr(reorderer, "own_language", None)
    if code in (None, GENERIC, NONE) or code in SEVERAL_SCRIPTS:
        return
    script, foreign, total = script_of(code), [], 0
    for line in islice(lines, SAMPLE_LINES):
        text = line if isinstance(line, str) else " ".join(line)
        if script == _LATIN and text.isascii():
            total += text.lower() != text.upper()
        elif words := _WORD.findall(text):
            total += 1
            foreign += [words] * _is_foreign(words, script)
    if len(foreign) <= share * total:
        return
    found = _main_script(word for words in foreign for word in words)
    # A student may have learned a script that is unusual for the language that it names.
    known = _WORD.findall(" ".join(getattr(reorderer, "known_words", tuple)()))
    if found == _main_script(known) and _is_foreign(known, script):
        return
    cause = (
        f"the text is mostly in {found} script, but {getattr(reorderer, 'name', 'the reorderer')} reads "
        f"{language(code).name}; give it the source side, or take a reorderer for this language: "
        "`preorder-nn list` shows them, and `preorder-nn train` makes one"
    )
    raise PreorderError(cause) if path is None else InputError(path, None, cause)


def _is_foreign(words: list[str], script: str) -> bool:
    """Text in any script holds names and code in Latin letters, so a few words of its own are enough."""
    if script == "Jpan" and len(words) >= _FEWEST_WORDS_WITH_KANA and not any(map(_KANA.search, words)):
        return True
    if script in ("Hans", "Hant") and 4 * sum(bool(_KANA.search(word)) for word in words) > len(words):
        return True
    own = sum(map(bool, map(letter_of(script).match, words)))
    return own < len(words) * (0.5 if script == _LATIN else 0.2)


@cache
def script_of(code: str) -> str:
    """A language's usual script, by its ISO 15924 code."""
    if code == ENGLISH:
        return _LATIN
    import langcodes  # its tables take a tenth of a second to load

    return langcodes.Language.get(code).maximize().script or _LATIN


@cache
def letter_of(script: str) -> "regex.Pattern[str]":
    """Matches one character of a script that `script_of` named."""
    try:
        return regex.compile("|".join(rf"\p{{Script={one}}}" for one in _MIXTURES.get(script, [script])))
    except regex.error:  # Unicode has no such script, so the language is typed in any other
        return regex.compile(r"\p{L}")


def _main_script(words: Iterable[str]) -> str | None:
    letters = (word[0] for text in words for word in _WORD.findall(text))
    names = (unicodedata.name(letter, "unknown").split()[0].title() for letter in letters)
    counts = Counter(_NAMES.get(name, name) for name in names)
    return max(counts, key=counts.__getitem__, default=None)
