"""chrF++ over a decoder's words, compiled, since tuning scores many thousands of candidates."""

from collections.abc import Sequence
from zlib import crc32

import numpy as np

from preorder_nn.core.ngrams.hashing import extend_key
from preorder_nn.core.runtime.compiled import compiled
from preorder_nn.pipeline.statistics import chrf_of

_CHARACTER_ORDERS, _WORD_ORDERS = 6, 2
_ORDERS = _CHARACTER_ORDERS + _WORD_ORDERS


def ngrams(words: Sequence[str]) -> np.ndarray:
    """A key for each n-gram, whose lowest bits tell its order. A repeated one has another key each time."""
    characters = np.frombuffer("".join(words).encode("utf-32-le", "surrogatepass"), np.uint32)
    return _keys(characters, np.array([crc32(word.encode(errors="replace")) for word in words], np.uint32))


@compiled
def _keys(characters: np.ndarray, words: np.ndarray) -> np.ndarray:
    keys = np.empty(_CHARACTER_ORDERS * len(characters) + _WORD_ORDERS * len(words), np.int64)
    seen, count = np.zeros(_table_size(len(keys)), np.int64), 0
    for order in range(_ORDERS):
        symbols = characters if order < _CHARACTER_ORDERS else words
        length = order % _CHARACTER_ORDERS + 1
        for start in range(len(symbols) - length + 1):
            key = 1
            for at in range(start, start + length):
                key = extend_key(key, symbols[at])
            key = key & -_ORDERS | order
            while seen[_slot(seen, key)]:
                key = extend_key(key, 0) & -_ORDERS | order
            keys[count] = seen[_slot(seen, key)] = key
            count += 1
    return keys[:count]


@compiled
def _table_size(keys: int) -> int:
    size = 2
    while size < 2 * keys:
        size *= 2
    return size


@compiled
def _slot(table: np.ndarray, key: int) -> int:
    slot = key // _ORDERS & len(table) - 1
    while table[slot] and table[slot] != key:
        slot = slot + 1 & len(table) - 1
    return slot


@compiled
def chrf_row(keys: np.ndarray, reference: np.ndarray) -> np.ndarray:
    """What `chrf_of` takes, from the `ngrams` of a text and of its reference."""
    table, row = np.zeros(_table_size(len(reference)), np.int64), np.zeros(3 * _ORDERS)
    for key in reference:
        table[_slot(table, key)] = key
        row[3 * (key % _ORDERS) + 1] += 1
    for key in keys:
        first = 3 * (key % _ORDERS)
        row[first] += row[first + 1] > 0
        row[first + 2] += table[_slot(table, key)] == key
    return row


def chrf_without_padding(totals: np.ndarray) -> np.ndarray:
    """chrF++ favours recall, so alone it would teach the decoder to strew particles. Extra words cost."""
    words, wanted = totals[..., 3 * _CHARACTER_ORDERS], totals[..., 3 * _CHARACTER_ORDERS + 1]
    return chrf_of(totals) * np.minimum(1, wanted / np.maximum(words, 1))
