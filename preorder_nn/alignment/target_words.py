"""Split target sentences into words, by language."""

import warnings
from collections.abc import Callable, Iterable, Sequence
from functools import cache, partial
from itertools import islice

import regex

from preorder_nn.core import languages
from preorder_nn.core.errors import PreorderWarning
from preorder_nn.core.languages.detection import (
    SAMPLE_LINES,
    guess_language,
    language_named,
    language_of_script,
)
from preorder_nn.core.languages.letter_marks import LetterMarks, learn_letter_marks
from preorder_nn.core.languages.segmenters import segmenter_of
from preorder_nn.core.languages.table import TABLE
from preorder_nn.core.runtime.extras import require
from preorder_nn.core.text.splitting.inner_marks import word_mender
from preorder_nn.core.text.splitting.other_languages import join_inner_dots

__all__ = [
    "LetterMarks",
    "Splitter",
    "guess_language",
    "language_named",
    "language_of_script",
    "learn_letter_marks",
    "target_splitter",
    "warn_if_unsplit",
]

Splitter = Callable[[str], list[str]]

# Marks and joiners stay in their word, which Devanagari and Urdu need.
_WORD = r"[\p{L}\p{N}_](?:[\p{L}\p{N}\p{M}\p{Cf}_]|(?<=\d)[.,](?=\d))*+"
_BY_APOSTROPHE = {
    None: regex.compile(rf"{_WORD}|\S"),
    "suffix": regex.compile(rf"(?:(?<=\w)['’])?{_WORD}|\S"),
    "prefix": regex.compile(rf"{_WORD}(?:['’](?=\w))?|\S"),
}
_WITHOUT_SPACES = regex.compile("(?V1)" + "|".join({row.letters for row in TABLE.values() if not row.spaced}))


@cache
def target_splitter(language: str, letter_marks: LetterMarks | None = None) -> Splitter:
    """Any language code works. `generic` cuts at spaces and punctuation; `none` takes tokenised text.

    `letter_marks` are those that `learn_letter_marks` found in the training text.

    >>> target_splitter("tr")("Ankara'da 19. gün 3,5 saat.")
    ['Ankara', "'da", '19.', 'gün', '3,5', 'saat', '.']
    """
    own = languages.language(language)
    if own.code == languages.NONE:
        return str.split
    if own.moses:
        moses = require("sacremoses", f"splitting {own.name}", 'pip install "preorder-nn[moses]"')
        return partial(moses.MosesTokenizer(own.code).tokenize, escape=False)
    find_words = _BY_APOSTROPHE[own.apostrophe].findall
    if own.segmenter is None:
        mend = word_mender(own.code, letter_marks)
        if own.ordinal_dots:
            return lambda text: join_inner_dots(text, mend(text, find_words(text)), own)
        return lambda text: mend(text, find_words(text))
    segment = segmenter_of(own)
    if own.segmenter.startswith("mecab"):
        return lambda text: list(segment(text))
    # The others would cut "café" and all that is in another script into letters.
    runs = regex.compile(rf"(?V1)({own.letters}+)|([^{own.letters}]+)")
    return lambda text: [
        word for run, other in runs.findall(text) for word in (segment(run) if run else find_words(other))
    ]


def warn_if_unsplit(pairs: Iterable[tuple[Sequence[str], Sequence[str]]]) -> None:
    """Warn if, in the first of these source and target words, the target's are whole clauses."""
    sample = list(islice(filter(all, pairs), SAMPLE_LINES))
    words = [word for _, target in sample for word in target]
    lengths = [length for word in words if (length := len(_WITHOUT_SPACES.findall(word)))]
    source_words = sum(len(source) for source, _ in sample)
    # Japanese and Chinese words average two characters, and outnumber the English ones.
    if (
        3 * len(lengths) < len(words)
        or sum(lengths) <= 3.5 * len(lengths)
        or len(lengths) > 0.6 * source_words
    ):
        return
    language = language_of_script("".join(target) for _, target in sample)
    remedy = (
        "split it with a word segmenter for its language first"
        if language == languages.GENERIC
        else f"pass --target-language {language} (a comparison needs target_language: {language} "
        "without pretokenized), or split it first"
    )
    found = f"{len(words):,} words for {source_words:,} in the source"
    message = f"the target is not split into words ({found}), so the links say little of word order; {remedy}"
    warnings.warn(message, PreorderWarning, stacklevel=3)
