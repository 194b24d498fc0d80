"""From two sentences' subword vectors to the probability of each link between their words."""

import numpy as np

_TEMPERATURE = 0.04
_NEIGHBOURHOOD = 2.0  # subwords; the pull of a link on others fades with this distance
_ROUNDS = 2
_OFF_DIAGONAL = 1.0


def link_probabilities(
    source: np.ndarray, target: np.ndarray, source_words: np.ndarray, target_words: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Two [source words, target words] tables: how far each word chooses each other, in both directions.

    Args:
        source: [subwords, width], and `target` likewise.
        source_words: Each subword's word, and `target_words` likewise.
    """
    scores = _similarities(source, target) / _TEMPERATURE
    # An encoder also knows where a word stands, which draws links to the diagonal and hides reorderings.
    places = [np.arange(len(side), dtype=np.float32) / len(side) for side in (source, target)]
    scores += _OFF_DIAGONAL * np.abs(places[0][:, None] - places[1])
    forward, backward = _softmax(scores, 1), _softmax(scores, 0)
    near_source, near_target = _nearness(len(source)), _nearness(len(target))
    for _ in range(_ROUNDS):
        # Phrases stay together, so a repeated word goes to the copy near its neighbours' links.
        agreed = forward * backward
        supported = scores + np.log(0.05 + near_source @ agreed @ near_target - agreed)
        forward, backward = _softmax(supported, 1), _softmax(supported, 0)
    source_sizes, target_sizes = np.bincount(source_words), np.bincount(target_words)

    def by_words(table: np.ndarray) -> np.ndarray:
        rows = np.add.reduceat(table, source_sizes.cumsum() - source_sizes, axis=0)
        return np.add.reduceat(rows, target_sizes.cumsum() - target_sizes, axis=1)

    return by_words(forward), by_words(backward)


def _similarities(source: np.ndarray, target: np.ndarray) -> np.ndarray:
    """Cosines, after damping what a whole sentence shares, and the few dimensions that dwarf the rest."""
    source, target = source - 0.5 * source.mean(0), target - 0.5 * target.mean(0)
    spread = (np.concatenate([source, target]) ** 2).mean(0) ** 0.25 + 1e-6
    source, target = (side / spread for side in (source, target))
    source, target = (
        side / (np.linalg.norm(side, axis=1, keepdims=True) + 1e-6) for side in (source, target)
    )
    return source @ target.T


def _softmax(scores: np.ndarray, axis: int) -> np.ndarray:
    weights = np.exp(scores - scores.max(axis, keepdims=True))
    return weights / weights.sum(axis, keepdims=True)


def _nearness(length: int) -> np.ndarray:
    places = np.arange(length, dtype=np.float32)
    distances = np.abs(places[:, None] - places)
    return np.exp(-distances / _NEIGHBOURHOOD) * (distances < 10 * _NEIGHBOURHOOD)
