"""A bounded cache for the per-word hot paths."""

from collections.abc import Callable, Iterable
from typing import TypeVar

V = TypeVar("V")

_MAX_ENTRIES = 1 << 17
_MAX_KEY_LENGTH = 40


class Memo(dict[str, V]):
    """`memo[word]` is `function(word)`. A hit is a plain dict lookup, several times as fast as `lru_cache`.

    It starts afresh when full and keeps no long key, so memory stays flat over any corpus.

    Args:
        function: Computes the value of a word that is not yet known.
    """

    def __init__(self, function: Callable[[str], V]) -> None:
        super().__init__()
        self._function = function

    def fill(self, keys: Iterable[str], function: Callable[[list[str]], Iterable[V]]) -> None:
        """Add those of `keys` that are new, with a `function` that takes them all at once."""
        distinct = set(keys)
        if len(self) + len(distinct) > _MAX_ENTRIES:
            self.clear()
        new = [key for key in distinct if key not in self and len(key) <= _MAX_KEY_LENGTH][:_MAX_ENTRIES]
        if new:
            self.update(zip(new, function(new), strict=True))

    def __missing__(self, key: str) -> V:
        value = self._function(key)
        if len(key) <= _MAX_KEY_LENGTH:
            if len(self) >= _MAX_ENTRIES:
                self.clear()
            self[key] = value
        return value
