"""Japanese as a source: its words, where its sentences end, and how its words are joined again."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import accumulate, pairwise

import regex

from preorder_nn.core.runtime.extras import require
from preorder_nn.core.text.line import Span

_LETTERS = r"\p{Han}\p{Hiragana}\p{Katakana}ー〆ｰﾞﾟ"
_RUN = regex.compile(rf"[{_LETTERS}][{_LETTERS}\p{{M}}]*+")
_TAKES_NO_SPACE = regex.compile(rf"[{_LETTERS}、-〟・…“”]|(?!\w)[！-･]")
_MARK = regex.compile(r"\p{M}")
_UNREADABLE = regex.compile(r"[\0\p{Cs}]")
_MAX_CHUNK = 2000  # MeCab gives up on very long text

# After a stop, these carry the sentence on, as in 「行くの？」と聞いた.
CONTINUATIONS = frozenset(["、", "と", "って", "という", "とか", "など", "を", "は", "が", "の", "に", "も"])


@cache
def mecab() -> Callable[[str], str]:
    """Puts spaces between the words of IPAdic."""
    install = 'pip install "preorder-nn[ja]"'
    fugashi, ipadic = (require(name, "splitting Japanese", install) for name in ("fugashi", "ipadic"))
    return fugashi.GenericTagger(f"{ipadic.MECAB_ARGS} -Owakati").parse


def split_japanese(chunk: str, split_other: Callable[[str], Sequence[str]]) -> Iterator[str]:
    """Cut text that has no white space. Numbers, links and all else in other scripts go to `split_other`."""
    runs = [run.span() for run in _RUN.finditer(chunk)]
    cuts = _word_ends(chunk) if runs else set()
    done = 0
    for start, end in runs:
        if done < start:
            yield from split_other(chunk[done:start])
        inner = [at for at in range(start + 1, end) if at in cuts and not _MARK.match(chunk, at)]
        yield from (chunk[first:last] for first, last in pairwise([start, *inner, end]))
        done = end
    if done < len(chunk):
        yield from split_other(chunk[done:])


def _word_ends(chunk: str) -> set[int]:
    readable = _UNREADABLE.sub("?", chunk)
    parts = (readable[start : start + _MAX_CHUNK] for start in range(0, len(chunk), _MAX_CHUNK))
    return set(accumulate(len(word) for part in parts for word in mecab()(part).split()))


def join_japanese(source: str, spans: Sequence[Span], order: Sequence[int]) -> str:
    """A word keeps the space that followed it, and new neighbours of a spaced script get one.

    >>> join_japanese("AとBだ", [(0, 1), (1, 2), (2, 3), (3, 4)], [3, 0, 2, 1])
    'だA Bと'
    """
    has_gap = [end < start for (_, end), (start, _) in pairwise(spans)]
    has_gap.append(bool(has_gap) and all(has_gap))  # the last word of a line that is spaced throughout
    words = [source[start:end] for start, end in spans]
    parts = [words[index] for index in order[:1]]
    for left, right in pairwise(order):
        would_merge = right != left + 1 and not _TAKES_NO_SPACE.search(words[left][-1] + words[right][0])
        parts += [" " * (has_gap[left] or would_merge), words[right]]
    return "".join(parts)
