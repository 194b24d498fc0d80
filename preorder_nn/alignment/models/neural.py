"""Links from a multilingual encoder, which gives words of one meaning similar vectors. It learns nothing."""

import warnings
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain

import numpy as np
import torch

from preorder_nn.alignment.links import Link
from preorder_nn.alignment.models.base import DEFAULT_ENCODER, AlignerSettings, WordPair
from preorder_nn.alignment.models.similarity import link_probabilities
from preorder_nn.alignment.models.statistical import symmetrize
from preorder_nn.alignment.pretrained.loading import load_encoder, load_settings
from preorder_nn.alignment.pretrained.states import SubwordStates
from preorder_nn.core.errors import PreorderWarning
from preorder_nn.core.runtime.progress import progress

MAX_SUBWORDS = 4096  # on a side; the tables of a pair grow with the square

# The layer whose vectors match best across languages. Elsewhere it is two thirds of the way up.
_BEST_LAYERS = {
    "sentence-transformers/LaBSE": 6,
    "sentence-transformers/paraphrase-multilingual-MiniLM-L12-v2": 6,
}
_THRESHOLD = 0.35
_GROWING_THRESHOLD = 0.6
_SUBWORDS_AT_ONCE = 20_000  # enough to fill batches of one length, and 60 MB of vectors


def best_layers(encoder: str) -> int:
    return _BEST_LAYERS.get(encoder) or max(1, 2 * load_settings(encoder).num_hidden_layers // 3)


class NeuralModel:
    def __init__(self, settings: AlignerSettings, workers: int | None = None) -> None:
        name = settings.encoder or DEFAULT_ENCODER
        encoder = load_encoder(name, settings.encoder_layers or best_layers(name))
        self._states = SubwordStates(encoder, settings.device or "cpu")
        self._symmetrize, self._threads = settings.symmetrize, workers

    def align(
        self, training: Iterable[WordPair], held_out: Iterable[WordPair], only_held_out: bool
    ) -> Iterator[list[Link]]:
        parts = [held_out] if only_held_out else [training, held_out]
        yield from progress(self.stream(chain(*parts)), "aligning", unit="pairs")

    def stream(self, pairs: Iterable[WordPair]) -> Iterator[list[Link]]:
        waiting: list[list[list[list[int]]]] = []  # pairs, sides, words, subwords
        size = too_long = 0
        for pair in pairs:
            sides = [[self._states.subwords[word] for word in words] for words in pair]
            lengths = [sum(map(len, side)) for side in sides]
            too_long += max(lengths) > MAX_SUBWORDS
            waiting.append(sides if min(lengths) and max(lengths) <= MAX_SUBWORDS else [])
            size += sum(lengths) + 1
            if size >= _SUBWORDS_AT_ONCE:
                yield from self._link_all(waiting)
                waiting, size = [], 0
        yield from self._link_all(waiting)
        if too_long:
            message = f"{too_long} pairs have more than {MAX_SUBWORDS:,} subwords on a side, and get no links"
            warnings.warn(message, PreorderWarning, stacklevel=2)

    def _link_all(self, pairs: list[list[list[list[int]]]]) -> list[list[Link]]:
        threads = torch.get_num_threads()
        torch.set_num_threads(self._threads or threads)
        try:
            states = iter(self._states([list(chain(*side)) for sides in pairs for side in sides]))
        finally:
            torch.set_num_threads(threads)
        return [self._link(next(states), next(states), sides) if sides else [] for sides in pairs]

    def _link(self, source: np.ndarray, target: np.ndarray, sides: Sequence[list[list[int]]]) -> list[Link]:
        owners = (np.repeat(np.arange(len(side)), [len(word) for word in side]) for side in sides)
        forward, backward = link_probabilities(source, target, *owners)
        links = {(i, j) for i, j in np.argwhere(forward * backward > _THRESHOLD**2).tolist()}
        if self._symmetrize != "intersection":
            source_of = (backward.argmax(0) + 1) * (backward.max(0) > _GROWING_THRESHOLD)
            target_of = (forward.argmax(1) + 1) * (forward.max(1) > _GROWING_THRESHOLD)
            links.update(symmetrize(source_of.tolist(), target_of.tolist(), self._symmetrize))
        return sorted(links)
