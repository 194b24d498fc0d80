"""A line that has been cut into words, with all that a reorderer must respect in it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from preorder_nn.core import languages

Span = tuple[int, int]

# A change to any line's words or order needs a new version, because stored orders and trained translation
# models depend on the old ones. docs/upgrading.md says what each one changed.
SPLITTER_VERSION = 4

# The languages of versions 1 and 2.
ENGLISH, JAPANESE = SOURCE_LANGUAGES = ("en", "ja")


@dataclass(slots=True)
class SplitLine:
    """A line's words as written, and their plain forms. Spans are ranges of words."""

    source: str
    words: list[str]
    plain: list[str]
    pretokenized: bool
    frozen: Sequence[Span] = ()  # each moves as one
    version: int = SPLITTER_VERSION
    fixed: Sequence[Span] = ()  # each stays in its place, and nothing moves across it
    markup: Sequence[tuple[Span, str]] = ()  # Markdown's marks, named like tags: "<**" and "</**"
    reading: "Reading | None" = None
    language: str = ENGLISH

    @property
    def is_unspaced(self) -> bool:
        """Whether this is raw text in a script without spaces, so that its words are joined without them."""
        return not self.pretokenized and not languages.language(self.language).spaced


class Reading(NamedTuple):
    """What a reorderer sees in place of a line that is written in subword pieces or with escapes."""

    line: SplitLine
    groups: list[tuple[Span, Span]]  # words of `line`, and the written words that spell them


def find_spans(source: str, words: Sequence[str]) -> list[Span]:
    """Character offsets of words that stand in `source` in this order, with only white space between."""
    spans, end = [], 0
    for word in words:
        start = source.index(word, end)
        end = start + len(word)
        spans.append((start, end))
    return spans


def merge_spans(spans: Sequence[Span]) -> list[Span]:
    """Sorted, with those that overlap made one."""
    merged: list[Span] = []
    for start, end in sorted(spans):
        if merged and start < merged[-1][1]:
            merged[-1] = (merged[-1][0], max(end, merged[-1][1]))
        else:
            merged.append((start, end))
    return merged
