"""Space reordered words as the source line spaced them."""

from collections.abc import Sequence
from itertools import pairwise

import regex

from preorder_nn.core.text.line import SPLITTER_VERSION, Span

_CLOSING = regex.compile(r"[\p{Terminal_Punctuation}\p{Pe}…]+|</.*>")
_OPENING = regex.compile(r"[\p{Ps}¿¡]+|(?!</).*[^/]>")
# Quotation marks and Markdown's marks open or close, by what they touch.
_EITHER = regex.compile(r"[\p{Quotation_Mark}`*_~]+")
# A blank to fill in, or a lone sign, which opens nothing before a stop and closes nothing after a bracket.
_BLANK = regex.compile(r"_+|[*~]")
_USFM_CLOSER = regex.compile(r"\\\S+\*\S*|\\\w+-e\S*|\|\S+")  # the last is its attributes


def natural_gaps(
    source: str, spans: Sequence[Span], order: Sequence[int | None], version: int = SPLITTER_VERSION
) -> list[str]:
    """The white space before each word of `order`, and that after the last.

    Neighbours of the source keep what was between them. Punctuation that leant on a word leans on its new
    neighbour, so text that was tokenised stays so. All else gets a space.

    Args:
        source: The line.
        spans: The character offsets of its words.
        order: Source indices, and None for a word that was inserted.
        version: That of the word splitter, since a translation model reads the spacing that it learned.

    >>> natural_gaps("Go home.", [(0, 2), (3, 7), (7, 8)], [1, 0, 2])
    ['', ' ', '', '']
    """
    if not order:
        return [source if not spans else ""]
    before = [source[end:start] for (_, end), (start, _) in pairwise([(0, 0), *spans])]
    words = [source[start:end] for start, end in spans]
    leans: dict[int | None, int] = {
        index: _lean(words, before, index, version) for index in range(len(words))
    }
    leans[None] = 0
    gaps, furthest = [before[0]], -1
    for place, (left, right) in enumerate(pairwise(order), 1):
        furthest = max(furthest, left or 0)
        if left is not None and right == left + 1:
            gaps.append(before[right])
        elif leans[left] > 0 or leans[right] < 0:
            gaps.append("")
        else:  # where no word has crossed, as between two sentences, a line break stays
            gaps.append((furthest == place - 1 and place < len(before) and before[place]) or " ")
    return [*gaps, source[spans[-1][1] :]]


def _lean(words: list[str], before: list[str], index: int, version: int) -> int:
    """-1 for a mark that leans on the word before it, 1 for one that leans on the next, and else 0."""
    word = words[index]
    touches_left = index > 0 and not before[index]
    touches_right = index + 1 < len(words) and not before[index + 1]
    if word.isalnum() or not (touches_left or touches_right):
        return 0
    if version > 3 and _BLANK.fullmatch(word):
        touches_left = touches_left and not _OPENING.fullmatch(words[index - 1])
        touches_right = touches_right and not _CLOSING.fullmatch(words[index + 1])
        if word[0] == "_" or not (touches_left or touches_right):
            return 0
    if version > 3 and touches_left and _USFM_CLOSER.fullmatch(word):
        return -1
    if _EITHER.fullmatch(word):
        if touches_left and touches_right:
            follows_word = words[index - 1][-1:].isalnum()
            return -1 if follows_word or _CLOSING.fullmatch(words[index + 1]) else 1
        return -1 if touches_left else 1
    if touches_left and _CLOSING.fullmatch(word):
        return -1
    return 1 if touches_right and _OPENING.fullmatch(word) else 0
