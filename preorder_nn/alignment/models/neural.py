"""Links from a multilingual encoder, which gives words of one meaning similar vectors. It learns nothing."""

import warnings
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain

import numpy as np
import torch
from threadpoolctl import threadpool_limits

from preorder_nn.alignment.links import Link
from preorder_nn.alignment.models.base import AlignerSettings, WordPair
from preorder_nn.alignment.models.similarity import link_probabilities
from preorder_nn.alignment.models.statistical import symmetrize
from preorder_nn.alignment.pretrained import DEFAULT_ENCODER
from preorder_nn.alignment.pretrained.devices import resolve_device
from preorder_nn.alignment.pretrained.loading import best_layers, load_encoder
from preorder_nn.alignment.pretrained.pinned import weights_digest
from preorder_nn.alignment.pretrained.states import SubwordStates
from preorder_nn.alignment.pretrained.word_vectors import mean_by_word, shared_store
from preorder_nn.core.errors import PreorderWarning
from preorder_nn.core.runtime.progress import progress

MAX_SUBWORDS = 4096  # on a side; the tables of a pair grow with the square

_THRESHOLD = 0.35
_GROWING_THRESHOLD = 0.6


class NeuralModel:
    def __init__(self, settings: AlignerSettings, workers: int | None = None) -> None:
        name = settings.encoder or DEFAULT_ENCODER
        device = resolve_device(settings.device or "cpu")
        encoder = load_encoder(name, settings.encoder_layers or best_layers(name))
        self._digest = weights_digest(encoder.model) if shared_store() else None
        self._states = SubwordStates(encoder, str(device))
        self._symmetrize, self._threads = settings.symmetrize, workers

    def align(
        self, training: Iterable[WordPair], held_out: Iterable[WordPair], only_held_out: bool
    ) -> Iterator[list[Link]]:
        parts = [held_out] if only_held_out else [training, held_out]
        yield from progress(self.stream(chain(*parts)), "aligning", unit="pairs")

    def remember(self, sentences: Iterable[Sequence[str]]) -> None:
        """Keep these sentences' vectors, for a text that is linked to many translations."""
        self._states.remember([list(chain(*self._ids(words))) for words in sentences])

    def stream(self, pairs: Iterable[WordPair]) -> Iterator[list[Link]]:
        waiting: list[WordPair | None] = []
        size = too_long = 0
        for pair in pairs:
            lengths = [sum(map(len, self._ids(words))) for words in pair]
            too_long += max(lengths) > MAX_SUBWORDS
            waiting.append(pair if min(lengths) and max(lengths) <= MAX_SUBWORDS else None)
            size += sum(lengths) + 1
            if size >= self._states.batching.gathered:
                yield from self._link_all(waiting)
                waiting, size = [], 0
        yield from self._link_all(waiting)
        if too_long:
            message = f"{too_long} pairs have more than {MAX_SUBWORDS:,} subwords on a side, and get no links"
            warnings.warn(message, PreorderWarning, stacklevel=2)

    def _ids(self, words: Sequence[str]) -> list[list[int]]:
        return [self._states.subwords[word] for word in words]

    def _link_all(self, pairs: list[WordPair | None]) -> list[list[Link]]:
        sentences = [list(chain(*self._ids(words))) for pair in pairs if pair for words in pair]
        threads = torch.get_num_threads()
        torch.set_num_threads(self._threads or threads)
        try:
            states = iter(self._states(sentences))
        finally:
            torch.set_num_threads(threads)
        with threadpool_limits(1, "blas"):  # the tables are small, and idle threads would spin
            return [self._link(next(states), next(states), pair) if pair else [] for pair in pairs]

    def _link(self, source: np.ndarray, target: np.ndarray, pair: WordPair) -> list[Link]:
        sides = list(map(self._ids, pair))
        if self._digest and (store := shared_store()):
            store.put(self._digest, pair[0], mean_by_word(source, sides[0]))
        owners = (np.repeat(np.arange(len(side)), [len(word) for word in side]) for side in sides)
        forward, backward = link_probabilities(source, target, *owners)
        links = {(i, j) for i, j in np.argwhere(forward * backward > _THRESHOLD**2).tolist()}
        if self._symmetrize != "intersection":
            source_of = (backward.argmax(0) + 1) * (backward.max(0) > _GROWING_THRESHOLD)
            target_of = (forward.argmax(1) + 1) * (forward.max(1) > _GROWING_THRESHOLD)
            links.update(symmetrize(source_of.tolist(), target_of.tolist(), self._symmetrize))
        return sorted(links)
