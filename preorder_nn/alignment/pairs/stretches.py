"""Stretches of lines that do not translate each other."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

NEAR_OFFSETS = (1, -1, 2, -2, 3, -3)


class Mismatch(NamedTuple):
    """The lines `start:end`, from 0. Source line i belongs to target line i + `offset`, or to none."""

    start: int
    end: int
    offset: int | None


def best_stretch(gains: np.ndarray) -> tuple[int, int]:
    """The start and end of the shortest stretch with the greatest sum.

    >>> best_stretch(np.array([1, -3, 0, 2, -1, 2, -1]))
    (3, 6)
    """
    sums = np.concatenate([[0], gains.cumsum()])
    end = int((sums - np.minimum.accumulate(sums)).argmax())
    return end - int(sums[end::-1].argmin()), end


def distinct(found: Iterable[Mismatch | None]) -> list[Mismatch]:
    """In the order of the lines, without those that lie mostly inside a longer one.

    >>> distinct([Mismatch(28, 53, 6), None, Mismatch(30, 60, -1)])
    [Mismatch(start=30, end=60, offset=-1)]
    """
    kept: list[Mismatch] = []
    for one in sorted(filter(None, found), key=lambda one: one.start - one.end):
        if not any(other.start <= (one.start + one.end) / 2 < other.end for other in kept):
            kept.append(one)
    return sorted(kept, key=lambda one: one.start)
