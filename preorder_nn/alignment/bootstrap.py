"""The bootstrap over sentences. One seed gives the same resamples, so differences are paired."""

import numpy as np


def resampling_counts(size: int, resamples: int, seed: int) -> np.ndarray:
    """How often each of `size` items is drawn, [resample, item]."""
    return np.random.default_rng(seed).multinomial(size, np.full(size, 1 / size), resamples).astype(float)


def interval(samples: np.ndarray) -> tuple[float, float]:
    low, high = np.percentile(samples, [2.5, 97.5])
    return float(low), float(high)


def p_value(differences: np.ndarray, observed: float) -> float:
    """Two-sided: how often a resampled difference, centred on zero, is as large as the observed one."""
    as_large = np.abs(differences - differences.mean()) >= abs(observed)
    return float((as_large.sum() + 1) / (len(differences) + 1))
