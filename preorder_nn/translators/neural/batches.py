"""Which rows each step learns from. Nothing but the rows' lengths and the seed decides that."""

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any

import numpy as np

from preorder_nn.translators.neural.examples import Example
from preorder_nn.translators.neural.settings import NeuralTranslatorSettings, TrainingSettings
from preorder_nn.translators.schedule import plan_rows, synthetic_steps

Step = list[np.ndarray]  # the row numbers of each of its parts


def plan_steps(
    real: Sequence[Example], synthetic: Sequence[Example], tokenizer: Any, settings: NeuralTranslatorSettings
) -> list[Step]:
    """Synthetic rows are numbered after the real."""
    steps = settings.training.steps
    is_synthetic = synthetic_steps(steps, settings.schedule) if synthetic else np.zeros(steps, dtype=bool)
    count = int(is_synthetic.sum())
    own = _steps(_lengths(real, tokenizer), steps - count, settings.training, settings.seed)
    made = _steps(_lengths(synthetic, tokenizer), count, settings.training, settings.seed)
    return [[len(real) + part for part in next(made)] if one else next(own) for one in is_synthetic]


def token_batches(lengths: np.ndarray, tokens: int, seed: int) -> Iterator[np.ndarray]:
    """Endless batches of rows of like length. With padding each has at most `tokens`, or is a single row."""
    random = np.random.default_rng(seed)
    while True:
        rows = random.permutation(len(lengths))
        rows = rows[lengths[rows].argsort(kind="stable")[::-1]]
        batches, start = [], 0
        while start < len(rows):
            batches.append(rows[start : start + max(1, tokens // lengths[rows[start]])])
            start += len(batches[-1])
        yield from (batches[index] for index in random.permutation(len(batches)))


def _steps(lengths: np.ndarray, steps: int, settings: TrainingSettings, seed: int) -> Iterator[Step]:
    if settings.batch_size:
        for rows in plan_rows(lengths.tolist(), steps, settings.batch_size, seed):
            yield np.split(rows, settings.parts)
    else:
        batches = token_batches(lengths, settings.part_tokens, seed)
        for _ in range(steps):
            yield list(islice(batches, settings.parts))


def _lengths(rows: Sequence[Example], tokenizer: Any) -> np.ndarray:
    """Of the longer side and its end token. Pieces are counted word by word, so an order changes nothing."""
    sides = [(row.source.split(), row.target.split()) for row in rows]
    words = list({word for both in sides for side in both for word in side})
    pieces = tokenizer(words, add_special_tokens=False, verbose=False)["input_ids"] if words else []
    sizes = dict(zip(words, map(len, pieces), strict=True))
    return np.array([1 + max(sum(map(sizes.__getitem__, side)) for side in both) for both in sides])
