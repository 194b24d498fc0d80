"""One vector for each word, which a training run computes only once for its aligner, teacher and student."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

import numpy as np

_MAX_BYTES = 2 << 30


class VectorStore:
    """The word vectors of sentences, by the digest of their encoder. When it is full, it takes no more."""

    def __init__(self) -> None:
        self._vectors: dict[tuple[str, tuple[str, ...]], np.ndarray] = {}
        self._bytes = 0

    @property
    def is_full(self) -> bool:
        return self._bytes >= _MAX_BYTES

    def get(self, encoder: str, words: Sequence[str]) -> np.ndarray | None:
        return self._vectors.get((encoder, tuple(words)))

    def put(self, encoder: str, words: Sequence[str], vectors: np.ndarray) -> None:
        if not self.is_full:
            self._vectors[encoder, tuple(words)] = vectors
            self._bytes += vectors.nbytes


_STORE: ContextVar[VectorStore | None] = ContextVar("store", default=None)
shared_store = _STORE.get


@contextmanager
def sharing_vectors() -> Iterator[None]:
    """Within this block, `shared_store()` is a store. Outside it is None, and memory stays flat."""
    token = _STORE.set(_STORE.get() or VectorStore())
    try:
        yield
    finally:
        _STORE.reset(token)


def lasting_name(encoder: str) -> str:
    """A Hub id as it is, and a folder as it is found from anywhere."""
    return str(Path(encoder).resolve()) if Path(encoder).exists() else encoder


def mean_by_word(states: np.ndarray, ids: Sequence[Sequence[int]]) -> np.ndarray:
    """[words, width] in half precision, from [subwords, width] and each word's subwords."""
    sizes = np.array([len(word) for word in ids])
    return (np.add.reduceat(states, sizes.cumsum() - sizes) / sizes[:, None]).astype(np.float16)
