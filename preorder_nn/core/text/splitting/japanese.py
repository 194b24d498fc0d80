"""Japanese words as versions 1 and 2 of the splitter cut them. Stored orders index them, so they stay."""

from collections.abc import Iterator
from itertools import accumulate, pairwise

import regex

from preorder_nn.core.languages.segmenters import mecab
from preorder_nn.core.text.splitting.segmented import (
    MARK,
    MAX_SEGMENTED,
    UNREADABLE,
    SplitChunk,
)

_LETTERS = r"\p{Han}\p{Hiragana}\p{Katakana}ー〆ｰﾞﾟ"
_RUN = regex.compile(rf"[{_LETTERS}][{_LETTERS}\p{{M}}]*+")


def split_japanese(chunk: str, split_other: SplitChunk) -> Iterator[str]:
    """Cut text that has no white space. Numbers, links and all else in other scripts go to `split_other`."""
    runs = [run.span() for run in _RUN.finditer(chunk)]
    cuts = _word_ends(chunk) if runs else set()
    done = 0
    for start, end in runs:
        if done < start:
            yield from split_other(chunk[done:start])
        inner = [at for at in range(start + 1, end) if at in cuts and not MARK.match(chunk, at)]
        yield from (chunk[first:last] for first, last in pairwise([start, *inner, end]))
        done = end
    if done < len(chunk):
        yield from split_other(chunk[done:])


def _word_ends(chunk: str) -> set[int]:
    readable = UNREADABLE.sub("?", chunk)
    parts = (readable[start : start + MAX_SEGMENTED] for start in range(0, len(chunk), MAX_SEGMENTED))
    return set(accumulate(len(word) for part in parts for word in mecab()(part).split()))
