"""Which rows each training step learns from: real or synthetic ones, in batches of like length."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from preorder_nn.core.errors import PreorderError

_BATCHES_SORTED_TOGETHER = 50


class Phase(NamedTuple):
    steps: float  # this phase's share of all steps
    synthetic: float  # the share of its batches that are synthetic


DEFAULT_TAG = "<synthetic>"
DEFAULT_SCHEDULE = (Phase(0.4, 0.8), Phase(0.4, 0.3), Phase(0.2, 0.0))


def check_schedule(schedule: Sequence[tuple[float, float]]) -> None:
    if not all(len(phase) == 2 and all(0 <= share <= 1 for share in phase) for phase in schedule):
        raise PreorderError("each phase of a schedule is two shares from 0 to 1: of the steps, and synthetic")
    if not math.isclose(total := sum(steps for steps, _ in schedule), 1, abs_tol=1e-6):
        raise PreorderError(f"the schedule's shares of the steps must add up to 1, not to {total:g}")


def synthetic_steps(steps: int, schedule: Sequence[tuple[float, float]]) -> np.ndarray:
    """For each step, whether its batch is synthetic. Such steps are spread evenly within a phase.

    >>> synthetic_steps(8, [(0.5, 0.5), (0.5, 0)]).astype(int).tolist()
    [0, 1, 0, 1, 0, 0, 0, 0]
    """
    check_schedule(schedule)
    ends = np.rint(np.cumsum([0, *(share for share, _ in schedule)]) * steps).astype(int)
    phases = zip(np.diff(ends), schedule, strict=True)
    return np.concatenate(
        [np.diff(np.floor(np.arange(length + 1) * share + 1e-9)) > 0 for length, (_, share) in phases]
    )


def plan_rows(lengths: Sequence[int], steps: int, batch_size: int, seed: int) -> np.ndarray:
    """Row numbers, [step, place in the batch]. Rows of like length share a batch, which saves padding.

    Nothing but the arguments decides them, so all systems with one seed get the same batches.
    """
    if not steps:
        return np.empty((0, batch_size), dtype=int)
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


def plan_mix(
    real: Sequence[int], synthetic: Sequence[int], is_synthetic: np.ndarray, batch_size: int, seed: int
) -> np.ndarray:
    """Like `plan_rows`, from the lengths of both kinds of row. Synthetic rows are numbered after the real."""
    plan = np.empty((len(is_synthetic), batch_size), dtype=int)
    plan[~is_synthetic] = plan_rows(real, int((~is_synthetic).sum()), batch_size, seed)
    plan[is_synthetic] = len(real) + plan_rows(synthetic, int(is_synthetic.sum()), batch_size, seed)
    return plan
