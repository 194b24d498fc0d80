"""Join target words with the spacing of the user's own text."""

import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import pairwise

_MIN_EXAMPLES = 3
_QUOTES = ('"', "'")
_CLOSING = "\0"  # marks the second of two straight quotation marks, which is spaced unlike the first


@dataclass
class Spacing:
    """Whether a space stands between two words, as seen in real sentences. Without any, one always does.

    >>> spacing = Spacing.learn([("Evet, geldim.", ["Evet", ",", "geldim", "."])] * 3)
    >>> spacing.join(["Hayır", ",", "gelmedim", "."])
    'Hayır, gelmedim.'
    """

    glued_share: dict[tuple[str, str], float] = field(default_factory=dict)

    @classmethod
    def learn(cls, sentences: Iterable[tuple[str, Sequence[str]]]) -> "Spacing":
        """`sentences` are real texts, each beside the words that it was split into."""
        seen: Counter[tuple[str, str]] = Counter()
        glued: Counter[tuple[str, str]] = Counter()
        for text, words in sentences:
            gaps = _gaps(text, words)
            for (left, right), gap in zip(pairwise(_oriented(words)), gaps or (), strict=False):
                contexts = _contexts(left, right)
                seen.update(contexts)
                if not gap:
                    glued.update(contexts)
        if not glued:
            return cls()
        shares = {key: glued[key] / count for key, count in seen.items() if count >= _MIN_EXAMPLES}
        # Most pairs of words say only what their wider contexts do, and would spell out the corpus.
        wider = cls(
            {key: share for key, share in shares.items() if not all(side[:1].strip() for side in key)}
        )
        exceptions = {
            key: share
            for key, share in shares.items()
            if key not in wider.glued_share and wider._is_glued(*key) != (share > 0.5)
        }
        return cls(wider.glued_share | exceptions)

    def join(self, words: Sequence[str]) -> str:
        if not self.glued_share or not words:
            return " ".join(words)
        gaps = ("" if self._is_glued(*pair) else " " for pair in pairwise(_oriented(words)))
        return words[0] + "".join(gap + word for gap, word in zip(gaps, words[1:], strict=True))

    def _is_glued(self, left: str, right: str) -> bool:
        share = self.glued_share.get
        both, by_left, by_right, scripts, after, before = map(share, _contexts(left, right))
        if both is not None:
            return both > 0.5
        # Either word may be the one that clings: an opening bracket, or a comma.
        if by_left is not None or by_right is not None:
            known = [one for one in (by_left, by_right) if one is not None]
            if len(known) == 2:
                return sum(known) > 1 or max(known) > 0.98
            if by_right is not None or scripts is None or known[0] > 0.98:
                return known[0] > 0.5
        return scripts > 0.5 if scripts is not None else max(after or 0, before or 0) > 0.98


def _contexts(left: str, right: str) -> list[tuple[str, str]]:
    """From the most exact to the most general. No word holds a space, so a kind is no word."""
    before, after = _kind(left.rstrip(_CLOSING)[-1:]), _kind(right[:1])
    return [(left, right), (left, after), (before, right), (before, after), (left, ""), ("", right)]


@lru_cache(maxsize=1 << 14)
def _kind(character: str) -> str:
    """A letter's script, or another character's category."""
    category = unicodedata.category(character or " ")
    return " " + (unicodedata.name(character, "?").split()[0] if category[0] in "LM" else category)


def _oriented(words: Sequence[str]) -> Sequence[str]:
    if not any(quote in words for quote in _QUOTES):
        return words
    is_open = dict.fromkeys(_QUOTES, False)
    result = []
    for word in words:
        result.append(word + _CLOSING if is_open.get(word) else word)
        if word in is_open:
            is_open[word] = not is_open[word]
    return result


def _gaps(text: str, words: Sequence[str]) -> list[bool] | None:
    """Whether white space stands before each word but the first. None if the splitter changed a word."""
    gaps, end = [], 0
    for word in words:
        start = text.find(word, end)
        if start < 0:
            return None
        gaps.append(start > end)
        end = start + len(word)
    return gaps[1:]
