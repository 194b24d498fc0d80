"""Which rows each step learns from. Nothing but the rows' lengths and the seed decides that."""

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any

import numpy as np

from preorder_nn.hf.modeling.prompt import Prompt
from preorder_nn.hf.modes.registry import MODES
from preorder_nn.translators.neural.examples import Example
from preorder_nn.translators.neural.settings import NeuralTranslatorSettings, TrainingSettings
from preorder_nn.translators.schedule import plan_rows, synthetic_steps

Step = list[np.ndarray]  # the row numbers of each of its parts


def plan_steps(
    real: Sequence[Example],
    synthetic: Sequence[Example],
    tokenizer: Any,
    settings: NeuralTranslatorSettings,
    prompt: Prompt | None = None,
) -> list[Step]:
    """Synthetic rows are numbered after the real. `prompt` is that of a decoder-only model."""
    steps = settings.training.steps
    is_synthetic = synthetic_steps(steps, settings.schedule) if synthetic else np.zeros(steps, dtype=bool)
    count = int(is_synthetic.sum())
    own = _steps(_lengths(real, tokenizer, prompt), steps - count, settings.training, settings.seed)
    made = _steps(_lengths(synthetic, tokenizer, prompt), count, settings.training, settings.seed)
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


def _lengths(rows: Sequence[Example], tokenizer: Any, prompt: Prompt | None) -> np.ndarray:
    """Of the longer side and its end token. Pieces are counted word by word, so an order changes nothing.

    A decoder-only model holds the prompt and both sides in one row. Its source counts as often as any mode
    repeats it, so that all systems get the same batches.
    """
    sides = [(row.source.split(), row.target.split()) for row in rows]
    words = list({word for both in sides for side in both for word in side})
    pieces = tokenizer(words, add_special_tokens=False, verbose=False)["input_ids"] if words else []
    sizes = dict(zip(words, map(len, pieces), strict=True))
    counts = [[sum(map(sizes.__getitem__, side)) for side in both] for both in sides]
    if prompt is None:
        return np.array([1 + max(both) for both in counts])
    around = 1 + len(tokenizer(prompt.before + prompt.after)["input_ids"])
    copies = max(mode.copies for mode in MODES.values())
    return np.array([around + copies * (source + 1) + target for source, target in counts])
