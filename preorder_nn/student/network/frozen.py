"""A frozen pretrained encoder as a student's vocabulary. Its weights are never trained, nor saved."""

from collections.abc import Callable, Iterable, Sequence
from itertools import chain
from pathlib import Path

import numpy as np
import torch

from preorder_nn.alignment.pretrained.pinned import PinnedEncoder
from preorder_nn.alignment.pretrained.states import SubwordStates
from preorder_nn.alignment.pretrained.word_vectors import mean_by_word, shared_store
from preorder_nn.core.runtime.parallel import chunked
from preorder_nn.core.runtime.progress import progress
from preorder_nn.student.network.vocabulary import Inputs

_SENTENCES_AT_ONCE = 1024


class FrozenVocabulary:
    """A word is the mean of the encoder's vectors for its subwords.

    Args:
        encoder: Which one, and how many of its layers are run.
        device: Tells where the student is, once the encoder is needed.
    """

    def __init__(self, encoder: PinnedEncoder, device: Callable[[], torch.device]) -> None:
        self.encoder, self._device = encoder, device
        self._loaded: dict[bool, SubwordStates] = {}

    def save(self, folder: Path) -> None:
        """The configuration says all."""

    def prepare(self, sentences: Iterable[Sequence[str]]) -> None:
        """Fill the shared store, in batches that are larger than those of training."""
        store = shared_store()
        by_length = sorted(set(map(tuple, sentences)), key=lambda words: (len(words), words))
        for chunk in chunked(progress(by_length, "encoding", unit="sentences"), _SENTENCES_AT_ONCE):
            if store is None or store.is_full:
                break
            self._vectors(chunk)

    def encode(self, sentences: Sequence[Sequence[str]]) -> Inputs:
        """`vectors` [sentences, words, the encoder's width]."""
        return {"vectors": np.stack(self._vectors(sentences), dtype=np.float32)}

    def _vectors(self, sentences: Sequence[Sequence[str]]) -> list[np.ndarray]:
        store = shared_store()
        known = [store.get(self.encoder.key, words) if store else None for words in sentences]
        missing = [words for words, vectors in zip(sentences, known, strict=True) if vectors is None]
        # Outside training, int8 would make a sentence's order depend on its batch.
        made = self._compute(missing, int8=store is not None) if missing else []
        for words, vectors in zip(missing, made, strict=True):
            if store:
                store.put(self.encoder.key, words, vectors)
        new = iter(made)
        return [next(new) if vectors is None else vectors for vectors in known]

    def _compute(self, sentences: Sequence[Sequence[str]], int8: bool) -> list[np.ndarray]:
        if int8 not in self._loaded:
            self._loaded[int8] = SubwordStates(self.encoder.load(), str(self._device()), int8)
        states = self._loaded[int8]
        ids = [[states.subwords[word] for word in words] for words in sentences]
        return list(map(mean_by_word, states([list(chain(*words)) for words in ids]), ids))
