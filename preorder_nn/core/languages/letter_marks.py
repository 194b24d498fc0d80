"""Marks that a language writes as letters, such as the `+` of Wixarika and the `'` of Uzbek."""

from collections import Counter
from collections.abc import Iterable
from itertools import islice

import regex

from preorder_nn.core.languages.detection import SAMPLE_LINES
from preorder_nn.core.languages.table import APOSTROPHES, NONE, LetterMarks, language

__all__ = ["LetterMarks", "learn_letter_marks"]

# These stand in for sounds and tones that a keyboard lacks. The first kind is no punctuation otherwise.
_SYMBOLS = "+=^~@#|¨°¯÷±"
_PUNCTUATION = ':"!?·'
_ADDRESS_OR_CODE = regex.compile(r"[/\\_<>{}%&]|\w\.\w")

_FEWEST_WORDS = 3  # different ones that hold the mark
_LEAST_SHARE_OF_WORDS = 0.01
_LEAST_SHARE_INSIDE = 0.2  # of the words that touch the mark
_LEAST_LOYALTY = 0.4


def learn_letter_marks(code: str, lines: Iterable[str]) -> LetterMarks:
    """The marks that the first lines of a corpus use as letters. Most corpora have none.

    Args:
        code: The corpus's language. Where it has a splitter or a rule for a mark, that holds.
        lines: Raw text. Only the first thousand are read, so that every command learns the same.

    >>> learn_letter_marks("generic", ["ka:ni tsa: me:ki.", "ne: tsa: xe:pa ki:.", "Ki: ne: tame."])
    LetterMarks(inside=':', first='', last=':', last_after='')
    """
    own = language(code)
    if own.moses or own.segmenter or own.code == NONE:
        return LetterMarks()
    chunks = " ".join(islice(lines, SAMPLE_LINES)).split()
    text = " ".join(chunk for chunk in chunks if not _ADDRESS_OR_CODE.search(chunk)).lower()
    fewest = max(_FEWEST_WORDS, _LEAST_SHARE_OF_WORDS * len(chunks))
    inside = first = last = ""
    # A corpus mixes the shapes of the apostrophe, so they count as one mark.
    for mark in [*_SYMBOLS, *_PUNCTUATION, *([] if own.apostrophe else [APOSTROPHES])]:
        if sum(map(text.count, mark)) < fewest:
            continue
        alike = text.translate(dict.fromkeys(map(ord, mark), mark[0]))
        words = Counter(regex.findall(rf"[\p{{L}}\p{{M}}{regex.escape(mark[0])}]++", alike))
        is_inside = _stands_inside(words, mark[0], fewest)
        if not is_inside and mark in _PUNCTUATION:
            continue
        is_last = _ends_words(words, mark[0], fewest)
        is_first = _ends_words(Counter({word[::-1]: count for word, count in words.items()}), mark[0], fewest)
        if mark in _SYMBOLS and (is_inside or is_last):  # at the start alone, it makes a hashtag
            is_inside = is_first = is_last = True
        elif mark in _SYMBOLS:
            continue
        inside, first, last = inside + mark * is_inside, first + mark * is_first, last + mark * is_last
    return LetterMarks(inside, first, last)


def _stands_inside(words: Counter[str], mark: str, fewest: float) -> bool:
    counts = [count for word, count in words.items() if mark in word.strip(mark)]
    touching = sum(count for word, count in words.items() if mark in word and word.strip(mark))
    return len(counts) >= _FEWEST_WORDS and sum(counts) >= max(fewest, _LEAST_SHARE_INSIDE * touching)


def _ends_words(words: Counter[str], mark: str, fewest: float) -> bool:
    """A letter ends its word wherever that word stands, whereas punctuation follows it now and then."""
    marked = {word: count for word, count in words.items() if word[-1] == mark and word.strip(mark)}
    loyal = [
        count
        for word, count in marked.items()
        if count > 1 and count >= _LEAST_LOYALTY * (count + words[word.rstrip(mark)])
    ]
    return len(loyal) >= _FEWEST_WORDS and sum(loyal) >= max(fewest, _LEAST_LOYALTY * sum(marked.values()))
