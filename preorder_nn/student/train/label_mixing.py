"""Full orders from teachers and links together. They use the reference, so they are training labels only.

teachers: [teachers, words] positions; links: [words] ranks, -1 where unknown; both flat over `offsets`.
"""

from collections.abc import Iterator

import numpy as np

from preorder_nn.core.orders.bracketing import best_bracketings

# A pair's vote from the links counts 1. About a third of the pairs have one, so at this weight the
# links can turn two phrases round, and the teacher places the rest.
_TEACHER_VOTE = 0.2
_TEACHER_NEIGHBOURS = 0.25
_LINK_NEIGHBOURS = 0.5
_BATCH_CELLS = 1 << 20


def best_teacher(teachers: np.ndarray, links: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    """Per sentence, the teacher with the fewest crossings (Wu et al. 2011); the first wins a tie."""
    result = teachers[0].copy()
    for words in _batches(offsets):
        votes = _link_votes(links[words])
        crossings = [(_votes(teacher[words]) * votes < 0).sum(axis=(1, 2)) for teacher in teachers]
        result[words] = teachers[np.argmin(crossings, axis=0)[:, None], words]
    return result


def correct_by_links(teachers: np.ndarray, links: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    """The bracketing that follows the links where they speak, and the teachers elsewhere."""
    result = teachers[0].copy()
    for words in _batches(offsets):
        ranks = links[words].astype(np.int32)
        gaps = ranks[:, None, :] - ranks[:, :, None]
        votes = _link_votes(ranks)
        adjacent = np.zeros((len(words), words.shape[1] + 1, words.shape[1]), np.float32)
        adjacent[:, 1:] = _LINK_NEIGHBOURS * ((votes > 0) & (gaps <= 2))  # ranks are doubled positions
        for teacher in teachers:
            positions = teacher[words]
            votes += _TEACHER_VOTE / len(teachers) * _votes(positions)
            nodes = np.pad(positions, ((0, 0), (1, 0)), constant_values=-1)
            adjacent += np.float32(_TEACHER_NEIGHBOURS / len(teachers)) * (
                positions[:, None, :] - nodes[:, :, None] == 1
            )
        result[words] = best_bracketings(-votes, adjacent).argsort(axis=1)
    return result


def _votes(ranks: np.ndarray) -> np.ndarray:
    """[sentences, i, j]: 1 where i goes before j, -1 where after."""
    return np.sign(ranks[:, None, :] - ranks[:, :, None]).astype(np.float32)


def _link_votes(ranks: np.ndarray) -> np.ndarray:
    known = ranks >= 0
    return _votes(ranks) * (known[:, None, :] & known[:, :, None])


def _batches(offsets: np.ndarray) -> Iterator[np.ndarray]:
    """Word indices [sentences, words] of sentences that have one length."""
    lengths = np.diff(offsets)
    for length in np.unique(lengths):
        starts = offsets[:-1][lengths == length]
        size = max(1, _BATCH_CELLS // length**2)
        for first in range(0, len(starts), size):
            yield starts[first : first + size, None] + np.arange(length)
