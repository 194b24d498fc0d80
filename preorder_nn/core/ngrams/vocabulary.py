"""Words, tags and labels as numbers."""

from collections.abc import Iterable, Sequence

# The first numbers stand for no word, so that any text may be a word.
EMPTY, START, END, UNKNOWN, WILDCARD = range(5)
FIRST_WORD = 5


class Vocabulary:
    """Numbers words in the order in which they first occur.

    >>> Vocabulary(["a", "<s>", "a"]).numbers(["<s>", "b"]) == [FIRST_WORD + 1, UNKNOWN]
    True
    """

    def __init__(self, words: Iterable[str]) -> None:
        self.words = list(dict.fromkeys(words))
        self._numbers = {word: number for number, word in enumerate(self.words, start=FIRST_WORD)}

    def __len__(self) -> int:
        return FIRST_WORD + len(self.words)

    def numbers(self, words: Sequence[str]) -> list[int]:
        number = self._numbers.get
        return [number(word, UNKNOWN) for word in words]
