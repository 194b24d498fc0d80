"""Find lines that do not translate each other, from their lengths alone, so in any language and at once.

The logarithms of the lengths of a sentence and its translation are close to jointly normal. A stretch is
shifted if they are far likelier with the target moved by some lines, and unrelated if they do not correlate.
"""

from collections.abc import Sequence

import numpy as np

from preorder_nn.alignment.pairs.stretches import NEAR_OFFSETS, Mismatch, best_stretch, distinct

_MIN_LINES = 10
_FAR_OFFSETS = 2  # the peaks of the cross-correlation that are tried too
_SMOOTHING = 5  # characters; the lengths of very short lines say little
_OUTLIER = 2.5  # in standard deviations
_MAX_CORRELATION = 0.98
_OTHER_STEPS = (-7, -6, -5, -4, 4, 5, 6, 7)
_LEAST_PEAK = 0.3  # by which the correlation at the offset must exceed that at the other steps
_NEAR_PEAK, _FAR_PEAK = 3.5, 7.0  # the same, in standard errors
_LINE_EVIDENCE, _ENOUGH_EVIDENCE = 4.0, 20.0  # in nats: the most that one line gives, and what is needed
_UNRELATED_LINES, _UNRELATED_SHARE, _UNRELATED_CORRELATION = 150, 0.25, 0.15
_LEAST_SPREAD, _LEAST_CHARACTERS = 0.22, 30  # of text whose lengths can be expected to correlate


def mismatches_by_length(source_lengths: Sequence[int], target_lengths: Sequence[int]) -> list[Mismatch]:
    """Of some thousands of lines at a time.

    >>> lengths = [20 + (7 * line**2) % 97 for line in range(60)]
    >>> mismatches_by_length(lengths, lengths[:30] + lengths[31:] + [50])
    [Mismatch(start=30, end=60, offset=-1)]
    """
    if len(source_lengths) < _MIN_LINES:
        return []
    lengths = np.array([source_lengths, target_lengths], float)
    filled = lengths > 0
    logs = np.log(lengths + _SMOOTHING)
    if not filled.any(axis=1).all() or not logs.std(axis=1, where=filled).min() > 1e-6:
        return []
    centred = logs - logs.mean(axis=1, where=filled, keepdims=True)
    scores = np.clip(centred / logs.std(axis=1, where=filled, keepdims=True), -_OUTLIER, _OUTLIER)
    source, target = np.where(filled, scores, np.nan)
    shifts = (_shifted(source, target, offset) for offset in _offsets(source, target))
    return distinct(shifts) or distinct([_unrelated(source, target, logs)])


def _offsets(source: np.ndarray, target: np.ndarray) -> list[int]:
    size = len(source)
    spectra = np.fft.rfft(np.nan_to_num([source, target]), 2 * size)
    by_offset = np.fft.irfft(spectra[0].conj() * spectra[1])
    by_offset[[0, *NEAR_OFFSETS]] = -np.inf
    peaks = np.argpartition(-by_offset, _FAR_OFFSETS)[:_FAR_OFFSETS].tolist()
    return [*NEAR_OFFSETS, *(peak if peak < size else peak - 2 * size for peak in peaks)]


def _shifted(source: np.ndarray, target: np.ndarray, offset: int) -> Mismatch | None:
    moved = _moved(target, offset)
    gains = np.nan_to_num((target - source) ** 2 - (moved - source) ** 2) / 2
    start, end = best_stretch(np.clip(gains, -1, 1))
    if end - start < _MIN_LINES:
        return None
    mended = np.concatenate([target[:start], moved[start:end], target[end:]])
    correlation = _correlation(source, mended)
    weight = max(correlation, 0) / (1 - correlation**2)
    if np.clip(weight * gains[start:end], -_LINE_EVIDENCE, _LINE_EVIDENCE).sum() < _ENOUGH_EVIDENCE:
        return None
    # Where lines are sorted by length, or match nothing, many offsets do as well as this one.
    own, *others = (
        np.arctanh(_correlation(source[start:end], _moved(target, offset + step)[start:end]))
        for step in (0, *_OTHER_STEPS)
    )
    peak = own - max(0.0, float(np.median(others)))
    is_clear = peak * np.sqrt(end - start - 3) > (_NEAR_PEAK if offset in NEAR_OFFSETS else _FAR_PEAK)
    return Mismatch(start, end, offset) if is_clear and peak > _LEAST_PEAK else None


def _moved(target: np.ndarray, offset: int) -> np.ndarray:
    places = np.arange(len(target)) + offset
    return np.where((places >= 0) & (places < len(target)), np.roll(target, -offset), np.nan)


def _unrelated(source: np.ndarray, target: np.ndarray, logs: np.ndarray) -> Mismatch | None:
    # Positive on average where the correlation is below 0.4.
    gains = np.nan_to_num(0.2 * (source**2 + target**2) - source * target)
    start, end = best_stretch(gains)
    own = logs[:, start:end][:, ~np.isnan(source + target)[start:end]]
    if own.shape[1] < max(_UNRELATED_LINES, _UNRELATED_SHARE * len(source)):
        return None  # published corpora have short stretches of noise
    if own.std(axis=1).min() < _LEAST_SPREAD or np.exp(own.mean(axis=1).max()) < _LEAST_CHARACTERS:
        return None
    return Mismatch(start, end, None) if _correlation(*own) < _UNRELATED_CORRELATION else None


def _correlation(one: np.ndarray, other: np.ndarray) -> float:
    known = ~np.isnan(one + other)
    if not known.any():
        return 0
    one, other = one[known] - one[known].mean(), other[known] - other[known].mean()
    value = (one * other).sum() / (np.sqrt((one**2).sum() * (other**2).sum()) + 1e-9)
    return float(np.clip(value, -_MAX_CORRELATION, _MAX_CORRELATION))
