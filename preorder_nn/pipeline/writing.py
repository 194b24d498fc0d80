"""Turn a decoder's words into natural text, with the spacing and letter case of the training targets."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from preorder_nn.core.io.config_files import Schema, load_document
from preorder_nn.core.io.output import write_lines
from preorder_nn.pipeline.corpus import PreparedCorpus
from preorder_nn.pipeline.spacing import Spacing

WRITING_FILE = "writing.json"

_BEFORE_A_START = frozenset('.!?:"“„«—–')
_LOWER_FOR_ONE_CAPITAL = 9  # inside sentences, for a word's capital to count as that of the first place
_SHARE_OF_CAPITALS = 0.7
_MOST_SENTENCES = 50_000


class _Stored(Schema):
    glued_share: list[tuple[str, str, float]]
    lowered: list[str]
    capitalizes: bool
    dotted_capital_i: bool


@dataclass(frozen=True)
class Writing:
    """
    Attributes:
        spacing: Joins the words.
        lowered: Words that have their capital only because they start a sentence.
        capitalizes: Whether sentences start with a capital.
        dotted_capital_i: Whether the capitals of i and ı are İ and I, as in Turkish.
    """

    spacing: Spacing
    lowered: frozenset[str] = frozenset()
    capitalizes: bool = False
    dotted_capital_i: bool = False

    @classmethod
    def learn(cls, corpus: PreparedCorpus) -> "Writing":
        pairs = corpus["train"].pairs[:: 1 + len(corpus["train"].pairs) // _MOST_SENTENCES]
        texts = corpus.settings.cased([pair.target for pair in pairs])
        sentences = [corpus.settings.cased(pair.target_words) for pair in pairs]
        first: Counter[str] = Counter()
        inside: Counter[str] = Counter()
        for words in sentences:
            for word, is_first in zip(words, _starts(words), strict=True):
                (first if is_first else inside)[word] += 1
        dotted = any("İ" in word for word in first) and any("ı" in word for word in inside)
        lowered = (
            word
            for word in first
            if word.istitle() and inside[_lower(word, dotted)] > _LOWER_FOR_ONE_CAPITAL * inside[word]
        )
        initials = [next((word[0] for word in words if word[0].isalnum()), "") for words in sentences]
        capitals = sum(map(str.isupper, initials))
        return cls(
            Spacing.learn(zip(texts, sentences, strict=True)),
            frozenset(lowered),
            capitals > _SHARE_OF_CAPITALS * sum(map(str.isalpha, initials)),
            dotted,
        )

    def uncapitalized(self, words: Sequence[str]) -> list[str]:
        """For training, so that "The" and "the" are one word."""
        return [
            _lower(word, self.dotted_capital_i) if word in self.lowered and place == 0 else word
            for place, word in enumerate(words)
        ]

    def text(self, words: Sequence[str]) -> str:
        """One sentence. A phrase that began a training sentence may stand anywhere in it."""
        cased = [
            _lower(word, self.dotted_capital_i) if word in self.lowered and not is_first else word
            for word, is_first in zip(words, _starts(words), strict=True)
        ]
        first = next((place for place, word in enumerate(cased) if any(map(str.isalnum, word))), None)
        if self.capitalizes and first is not None and _is_plain_word(word := cased[first]):
            cased[first] = ("İ" if self.dotted_capital_i and word[0] == "i" else word[0].title()) + word[1:]
        return self.spacing.join(cased)

    def save(self, folder: Path) -> None:
        stored = _Stored(
            glued_share=sorted((*key, share) for key, share in self.spacing.glued_share.items()),
            lowered=sorted(self.lowered),
            capitalizes=self.capitalizes,
            dotted_capital_i=self.dotted_capital_i,
        )
        write_lines(folder / WRITING_FILE, [stored.model_dump_json(indent=0)])

    @classmethod
    def load(cls, folder: Path) -> "Writing":
        stored = load_document(folder / WRITING_FILE, _Stored, newest_version=1)
        spacing = Spacing({(left, right): share for left, right, share in stored.glued_share})
        return cls(spacing, frozenset(stored.lowered), stored.capitalizes, stored.dotted_capital_i)


def _starts(words: Sequence[str]) -> Iterator[bool]:
    """Whether each word may be the first of a sentence or a quotation."""
    may_start = True
    for word in words:
        yield may_start
        may_start = word in _BEFORE_A_START or (may_start and not any(map(str.isalnum, word)))


def _lower(word: str, dotted_capital_i: bool) -> str:
    return (word.replace("I", "ı").replace("İ", "i") if dotted_capital_i else word).lower()


def _is_plain_word(word: str) -> bool:
    """Not "iPhone", and no address or file name."""
    return word.islower() and not any(mark in word for mark in "./@_")
