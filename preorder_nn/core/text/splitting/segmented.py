"""Cut a chunk in a script whose words need a dictionary, and join such words again."""

import unicodedata
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import accumulate, pairwise

import regex

from preorder_nn.core.languages.segmenters import segmenter_of
from preorder_nn.core.languages.table import TABLE, Language
from preorder_nn.core.text.line import Span

SplitChunk = Callable[[str], Sequence[str]]

MAX_SEGMENTED = 2000  # MeCab gives up on very long text
UNREADABLE = regex.compile(r"[\0\p{Cs}]")
MARK = regex.compile(r"\p{M}")

_LETTERS = "".join(sorted({row.letters for row in TABLE.values()}))
_UNSPACED = "".join(sorted({row.letters for row in TABLE.values() if not row.spaced}))
_TAKES_NO_SPACE = regex.compile(rf"(?V1)[{_UNSPACED}、-〟・…“”]|(?!\w)[！-･]")
_CLUSTER = regex.compile(r"\X")
_SELECTOR = regex.compile(r"[\p{Variation_Selector}\u200b-\u200d]")

# Full-width letters and digits, and the signs between them, are cut as their ASCII twins are.
_TO_ASCII = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_ALPHANUMERIC = "A-Za-z0-9Ａ-Ｚａ-ｚ０-９"
_WIDE = regex.compile(
    rf"[Ａ-Ｚａ-ｚ０-９]++|(?<=[{_ALPHANUMERIC}])(?:：／／|[．／－＿＠＆＝＋＇])(?=[{_ALPHANUMERIC}])"
    rf"|(?<=[Ａ-Ｚ]．[Ａ-Ｚ])．|(?<=\d)：(?=\d)|(?<=[０-９])，(?=[０-９])|(?<=(?<!\d)\d{{1,3}})，(?=\d{{3}}(?!\d))"
    rf"|(?<=[Ａ-Ｚａ-ｚ]＋?)[＋＃]"
)
_NUMERAL = "〇一二三四五六七八九十"
_IN_ADDRESS = r"[^\s<>\"()\[\]{}、-〃〈-〟（）！，；｢｣｡､“”।-॥။။។៕།\p{Cs}]"
_WHOLE = regex.compile(
    rf"(?V1)(?P<address>(?:[a-z][a-z0-9+]{{1,15}}://|www\.|(?<![A-Za-z])[A-Za-z]:[\\/¥]|(?<![A-Za-z0-9])~?/[a-z]++/)"
    rf"(?:{_IN_ADDRESS}|(?<=_)\({_IN_ADDRESS}{{1,80}}+\)){{1,500}}+)"
    rf"|\d++(?:・\d++)++|(?<!\p{{Han}})[{_NUMERAL}]{{1,9}}+[.．・][{_NUMERAL}]{{1,9}}+"
    rf"|\{{\{{\w{{1,40}}+\}}\}}|[$%#]?\{{\w{{1,40}}+\}}|%\(\w{{1,40}}+\)[a-z]"
)
_SCRIPT = regex.compile(rf"(?V1)[{_LETTERS}]")
# These follow an address, and no name in one starts with them.
_PARTICLE = regex.compile(
    r"から|まで|より|です|など|[をはがにでへとのもや]|에서|으로|[을를은는에로의]|[的了和或]"
)
_HOST_ALONE = regex.compile(r"(?:\w++://|www\.)[^/]*[A-Za-z0-9]")


@cache
def _runs_of(language: Language) -> "regex.Pattern[str]":
    return regex.compile(rf"(?V1){language.letters}[{language.letters}\p{{M}}\u200b-\u200d]*+")


def split_segmented(chunk: str, language: Language, split_other: SplitChunk) -> Iterator[str]:
    """Cut text that has no white space. Numbers, links and all else in other scripts go to `split_other`."""
    narrow = _WIDE.sub(lambda match: match[0].translate(_TO_ASCII), chunk)
    cuts = _word_ends(chunk, language) if _runs_of(language).search(chunk) else set()
    lengths: list[int] = []
    done = 0
    for start, end in [*_whole_words(narrow), (len(chunk), len(chunk))]:
        for first, last in (run.span() for run in _runs_of(language).finditer(narrow, done, start)):
            lengths += map(len, split_other(narrow[done:first]) if done < first else ())
            inner = [at for at in range(first + 1, last) if at in cuts and not MARK.match(chunk, at)]
            lengths += (right - left for left, right in pairwise([first, *inner, last]))
            done = last
        lengths += map(len, split_other(narrow[done:start]) if done < start else ())
        lengths += [end - start] if start < end else []
        done = end
    return (chunk[start:end] for start, end in pairwise(accumulate(lengths, initial=0)))


def _whole_words(text: str) -> Iterator[Span]:
    """Numbers, placeholders and addresses that hold letters or signs of the script."""
    position = 0
    while match := _WHOLE.search(text, position):
        start, position = match.span()
        if match["address"]:
            position = start + _length_of_address(match["address"], position == len(text))
            if not _SCRIPT.search(text, start, position):
                continue
        yield start, position


def _length_of_address(text: str, ends_chunk: bool) -> int:
    """With no space behind it, nothing marks an address's end. In doubt it is kept long, and so whole."""
    for letter in _SCRIPT.finditer(text):
        at = letter.start()
        if not _SCRIPT.match(text, at - 1) and not MARK.match(text, at - 1):
            is_particle = _PARTICLE.match(unicodedata.normalize("NFC", text[at : at + 4]))
            goes_on = ends_chunk and text[at - 1] == "/" and text.count("/", 0, at) > 3
            if (is_particle and not goes_on) or _HOST_ALONE.fullmatch(text, 0, at):
                return at
        elif letter[0] == "を" and not ends_chunk:
            return at
    return len(text.rstrip(".,;:!?'．？："))


def _word_ends(chunk: str, language: Language) -> set[int]:
    """The dictionary reads composed characters, so that a line's words do not depend on how it is encoded."""
    readable = UNREADABLE.sub("?", chunk)
    offsets: Sequence[int] = range(len(chunk) + 1)
    if not unicodedata.is_normalized("NFKC", readable) or _SELECTOR.search(readable):
        clusters = [(match.start(), _composed(match[0])) for match in _CLUSTER.finditer(readable)]
        readable = "".join(text for _, text in clusters)
        offsets = [*(start for start, text in clusters for _ in text), len(chunk)]
    parts = (readable[start : start + MAX_SEGMENTED] for start in range(0, len(readable), MAX_SEGMENTED))
    ends = accumulate(len(word) for part in parts for word in segmenter_of(language)(part))
    return {offsets[end] for end in ends}


def _composed(cluster: str) -> str:
    is_half_width_kana = "ｦ" <= cluster[0] <= "ﾟ"
    return unicodedata.normalize("NFKC" if is_half_width_kana else "NFC", _SELECTOR.sub("", cluster))


def join_unspaced(source: str, spans: Sequence[Span], order: Sequence[int]) -> str:
    """A word keeps the space that followed it, and new neighbours of a spaced script get one.

    >>> join_unspaced("AとBだ", [(0, 1), (1, 2), (2, 3), (3, 4)], [3, 0, 2, 1])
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
