"""The rows of a whole training run, in the order in which they are learned."""

from collections.abc import Sequence

import numpy as np

_BATCHES_SORTED_TOGETHER = 50


def plan_rows(lengths: Sequence[int], steps: int, batch_size: int, seed: int) -> np.ndarray:
    """Row numbers, [step, place in the batch]. Rows of like length share a batch, which saves padding.

    Nothing but the arguments decides them, so all systems with one seed get the same batches.
    """
    random, sizes = np.random.default_rng(seed), np.asarray(lengths)
    epochs = -(-steps * batch_size // len(sizes))
    rows = np.concatenate([random.permutation(len(sizes)) for _ in range(epochs)])[: steps * batch_size]
    # Sorting more than an epoch together would put copies of one row into one batch.
    window = batch_size * max(1, min(_BATCHES_SORTED_TOGETHER, len(sizes) // batch_size))
    batches = []
    for start in range(0, len(rows), window):
        part = rows[start : start + window]
        batches.append(random.permutation(part[sizes[part].argsort(kind="stable")].reshape(-1, batch_size)))
    return np.concatenate(batches)
