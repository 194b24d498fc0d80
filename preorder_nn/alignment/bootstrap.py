"""The bootstrap over sentences. One seed gives the same resamples, so differences are paired."""

from collections.abc import Iterator

import numpy as np


def each_resample(size: int, resamples: int, seed: int) -> Iterator[np.ndarray]:
    """How often each of `size` items is drawn, one resample at a time."""
    random, chances = np.random.default_rng(seed), np.full(size, 1 / size)
    return (random.multinomial(size, chances).astype(float) for _ in range(resamples))


def resampling_counts(size: int, resamples: int, seed: int) -> np.ndarray:
    """All of `each_resample` at once, [resample, item]."""
    return np.array(list(each_resample(size, resamples, seed))).reshape(resamples, size)


def interval(samples: np.ndarray) -> tuple[float, float]:
    low, high = np.percentile(samples, [2.5, 97.5])
    return float(low), float(high)


def p_value(differences: np.ndarray, observed: float) -> float:
    """Two-sided: how often a resampled difference, centred on zero, is as large as the observed one."""
    as_large = np.abs(differences - differences.mean()) >= abs(observed)
    return float((as_large.sum() + 1) / (len(differences) + 1))
