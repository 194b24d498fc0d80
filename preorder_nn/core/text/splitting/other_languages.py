"""Where the words of a language other than English differ from what the English splitter gives."""

from collections.abc import Iterator, Sequence
from functools import cache, partial

import regex

from preorder_nn.core.languages.table import Language
from preorder_nn.core.runtime.memo import Memo
from preorder_nn.core.text.line import find_spans
from preorder_nn.core.text.splitting.chunks import WORDS_OF_CHUNK
from preorder_nn.core.text.splitting.segmented import SplitChunk, split_segmented

# Other English abbreviations are ordinary words elsewhere: "al." and "sen." end Turkish sentences.
_SHARED_ABBREVIATIONS = frozenset(["Dr.", "Mr.", "Mrs.", "Ms.", "Mme.", "Prof.", "St.", "Jr.", "etc.", "vs."])
_DOTTED_WORD = regex.compile(r"\p{L}{2,}\.")
# Verbs of one syllable, which look like initials, and end most sentences of their languages.
_LAST_WORDS = frozenset("है. हैं. था. थी. थे. थीं. हो. हूं. हूँ. की. दी. ली. छ. છે. છો. છું. ਹੈ.".split())  # noqa: SIM905
_ENGLISH_CLITIC = regex.compile(r"(?i)n['’]t|['’](?:s|re|ve|ll|d|m|t)")
_AT_APOSTROPHE = {
    "suffix": regex.compile(r"(?<=^[\w.,-]++)(?=['’]\p{L}++$)"),
    "prefix": regex.compile(r"(?i)(?<=^(?:\p{L}|\p{L}{0,5}qu|un|\p{L}{0,4}ll)['’])(?=\w)"),
}
_NUMBER = regex.compile(r"\d{1,3}|\d{1,2}\.\d{1,2}|[IVX]{2,5}")
_LONGEST_ABBREVIATION = 4


@cache
def chunk_splitter(language: Language, version: int) -> SplitChunk:
    """Cuts text that has no white space."""
    split = Memo(partial(_split_spaced, language, version)).__getitem__
    if language.segmenter is None:
        return split
    return Memo(lambda chunk: tuple(split_segmented(chunk, language, split))).__getitem__


def _split_spaced(language: Language, version: int, chunk: str) -> tuple[str, ...]:
    words: list[str] = []
    for word in WORDS_OF_CHUNK[max(version, 3)][chunk]:
        before = words[-1] if words else ""
        if (before[-1:].isalnum() and _ENGLISH_CLITIC.fullmatch(word)) or (
            before and before + word in language.stops
        ):
            words[-1] += word
        elif (_DOTTED_WORD.fullmatch(word) and word not in _SHARED_ABBREVIATIONS) or (
            version > 3 and word in _LAST_WORDS
        ):
            words += [word[:-1], "."]
        else:
            words.append(word)
    if language.apostrophe is None:
        return tuple(words)
    return tuple(part for word in words for part in _AT_APOSTROPHE[language.apostrophe].split(word))


def join_inner_dots(text: str, words: list[str], language: Language) -> list[str]:
    """Give an ordinal number or an abbreviation its dot back.

    >>> from preorder_nn.core.languages import language
    >>> join_inner_dots("am 3. Mai bzw. so.", ["am", "3", ".", "Mai", "bzw", ".", "so", "."], language("de"))
    ['am', '3.', 'Mai', 'bzw.', 'so', '.']
    """
    if "." not in words[1:-1]:
        return words
    return with_dots(words, set(_inner_dots(text, words, language)))


def with_dots(words: list[str], dots: set[int]) -> list[str]:
    """The words, with the dots at these places joined to the word before."""
    return [word + "." * (at + 1 in dots) for at, word in enumerate(words) if at not in dots]


def _inner_dots(text: str, words: Sequence[str], language: Language) -> Iterator[int]:
    spans, is_cased = find_spans(text, words), not text.islower()
    for at in range(1, len(words) - 1):
        if words[at] != "." or spans[at - 1][1] != spans[at][0]:
            continue
        before, goes_on = words[at - 1], words[at + 1][0].islower() or words[at + 1] in (",", ";", "-", "–")
        is_ordinal = language.ordinal_dots and words[at + 1][0].isalnum() and _NUMBER.fullmatch(before)
        is_short = before.isdigit() or (
            is_cased and before.isalpha() and len(before) <= _LONGEST_ABBREVIATION
        )
        if is_ordinal or (goes_on and is_short):
            yield at
