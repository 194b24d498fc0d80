"""64-bit keys for sequences of numbers, and a table that compiled code looks them up in."""

from typing import Any

import numpy as np
from numba.extending import register_jitable

from preorder_nn.core.runtime.compiled import compiled

ENTRY = np.dtype([("key", "i8"), ("first", "f4"), ("second", "f4")])

# Saved systems hold keys, so these belong to the format.
_OFFSET, _FACTOR, _SHIFT = np.uint64(0x9E3779B97F4A7C15), np.uint64(0xBF58476D1CE4E5B9), np.uint64(31)


@register_jitable
def extend_key(key: Any, number: Any) -> Any:
    """The key of a sequence with one more number. The empty one has key 0. From Python, give it arrays."""
    mixed = (np.uint64(key) ^ (np.uint64(number) + _OFFSET)) * _FACTOR
    mixed = (mixed ^ (mixed >> _SHIFT)) * _OFFSET
    return np.int64(mixed ^ (mixed >> _SHIFT))


@register_jitable
def slot_of(table: np.ndarray, key: int) -> int:
    """Where `key` is, or else the free slot where it would be, whose key is 0."""
    last = len(table) - 1
    slot = key & last
    while table[slot].key != key and table[slot].key != 0:
        slot = (slot + 1) & last
    return slot


def hash_table(keys: np.ndarray, values: np.ndarray) -> np.ndarray:
    """An array of `ENTRY`, at most half full, from distinct keys and two values for each."""
    table = np.zeros(2 ** (2 * len(keys)).bit_length(), ENTRY)
    _fill(table, keys, np.ascontiguousarray(values, dtype="f4"))
    return table


@compiled
def _fill(table: np.ndarray, keys: np.ndarray, values: np.ndarray) -> None:
    for index in range(len(keys)):
        entry = table[slot_of(table, keys[index])]
        entry.key, entry.first, entry.second = keys[index], values[index, 0], values[index, 1]
