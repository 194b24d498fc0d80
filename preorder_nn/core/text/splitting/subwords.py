"""Read subword pieces, and words with backslash escapes, as the text that they spell."""

import re
from collections.abc import Callable
from itertools import accumulate, pairwise
from typing import NamedTuple

from preorder_nn.core.text.line import Reading, SplitLine
from preorder_nn.core.text.splitting.markup import LANGUAGE_TOKEN

CONTINUES, STARTS_WORD, JOINER = "@@", "▁", "￭"

_MARKED = re.compile(r"[^\s@]@@\s+\S|(?<!\S)@@@\s+\S|^\s*▁(?![▁-█])|\s▁\w|\S￭|￭\S|\S\s￭\s\S")
_CLOSING = re.compile(r"""[.,;:!?…)\]}"'”’»。、]+""")
_OPENING = re.compile(r"""[(\[{"'“‘«¿¡]+""")
_WORD_AND_PUNCTUATION = re.compile(r"""(.*[^\W\d_])([.,;:!?)\]"”]{1,4})""")
_ESCAPED_QUOTE = re.compile(r"""\\+(?=['"])""")

Split = Callable[[str], SplitLine]


class Piece(NamedTuple):
    """A written word, as part of the text."""

    text: str
    after_space: bool
    may_part: bool  # it can move away from the piece before it, and both still decode as they did


def has_pieces(text: str) -> bool:
    """Whether the text bears the marks of subword-nmt, SentencePiece or OpenNMT."""
    return (CONTINUES in text or STARTS_WORD in text or JOINER in text) and _MARKED.search(text) is not None


def read_pieces(words: list[str], split: Split) -> Reading:
    """`split` cuts the text that the pieces spell."""
    return _read(_decode(words), split)


def read_escapes(words: list[str], after_space: list[bool], split: Split) -> Reading:
    r"""`can\'t` is read as "can't"."""
    texts = (_ESCAPED_QUOTE.sub("", word) for word in words)
    return _read([Piece(text, spaced, True) for text, spaced in zip(texts, after_space, strict=True)], split)


def cut_off_punctuation(words: list[str], split: Split) -> list[str]:
    """For pieces of raw text: "kit@@ chen." ends with a full stop, and "et@@ c." does not."""
    pieces = _decode(words)
    edges = set(_ends(split(_spell(pieces)).words))
    result = []
    for word, end in zip(words, _ends([piece.text for piece in pieces]), strict=True):
        match = _WORD_AND_PUNCTUATION.fullmatch(word)
        if match and end - len(match[2]) in edges and STARTS_WORD not in word and JOINER not in word:
            result += [match[1], *match[2]]
        else:
            result.append(word)
    return result


def _decode(words: list[str]) -> list[Piece]:
    marks_starts = any(word.startswith(STARTS_WORD) for word in words)
    texts, joins_left, joins_right = [], [], []
    for word in words:
        continues = word.endswith(CONTINUES) and word != CONTINUES and not marks_starts
        text = word.removesuffix(CONTINUES) if continues else word.strip(JOINER).replace(STARTS_WORD, " ")
        texts.append(text.strip())
        joins_left.append(not word.startswith(STARTS_WORD) if marks_starts else word.startswith(JOINER))
        joins_right.append(continues or word.endswith(JOINER) or word == STARTS_WORD)

    pieces: list[Piece] = []
    is_trailing = True  # only closing punctuation follows, up to the next space
    for index in reversed(range(len(words))):
        is_held = index > 0 and joins_right[index - 1]
        is_first = index == 0 or (index < 4 and LANGUAGE_TOKEN.fullmatch(texts[index - 1]) is not None)
        after_space = is_first or not (is_held or joins_left[index])
        is_trailing = is_trailing and _CLOSING.fullmatch(texts[index]) is not None
        # Punctuation that bears the mark itself takes it along, and so can join another word.
        if is_held:
            is_opening = words[index - 1].endswith(JOINER) and _OPENING.fullmatch(texts[index - 1])
            may_part = bool(is_opening) and not joins_left[index - 1] and not joins_left[index]
        else:
            may_part = is_trailing and not joins_right[index]
        pieces.append(Piece(texts[index], after_space, after_space or may_part))
        is_trailing = is_trailing or after_space
    return pieces[::-1]


def _spell(pieces: list[Piece]) -> str:
    return "".join(" " * piece.after_space + piece.text for piece in pieces).lstrip()


def _ends(texts: list[str]) -> list[int]:
    """Where each text ends, counted without white space."""
    return list(accumulate(len("".join(text.split())) for text in texts))


def _read(pieces: list[Piece], split: Split) -> Reading:
    line = split(_spell(pieces))
    word_at = {end: index for index, end in enumerate(_ends(line.words), start=1)}
    inside_frozen = {index for start, end in line.frozen for index in range(start + 1, end)}
    cuts = [(0, 0)]
    for index, end in enumerate(_ends([piece.text for piece in pieces[:-1]]), start=1):
        word = word_at.get(end, 0)
        if pieces[index].may_part and cuts[-1][0] < word < len(line.words) and word not in inside_frozen:
            cuts.append((word, index))
    cuts.append((len(line.words), len(pieces)))
    return Reading(
        line, [((word, next_word), (at, next_at)) for (word, at), (next_word, next_at) in pairwise(cuts)]
    )
