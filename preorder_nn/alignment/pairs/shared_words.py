"""Find shifted lines in a small set, whose lengths say too little.

Two sentences that share words have translations that share words. So a line's likeness to all other lines is
the same on both sides, in any two languages, with no dictionary.
"""

from collections import Counter
from collections.abc import Sequence

import numpy as np
import regex

from preorder_nn.alignment.pairs.stretches import NEAR_OFFSETS, Mismatch, best_stretch, distinct

MAX_LINES = 600  # the tables grow with the square

_MIN_LINES, _MIN_STRETCH = 20, 6
_MAX_CHARACTERS, _MAX_STEMS = 500, 1500
_STEM = regex.compile(r"\p{Han}|(?<![\p{L}\p{M}\p{N}])[\p{L}\p{M}\p{N}]{1,6}")
_MARGIN = 0.5  # in standard errors, by which a line must gain to lengthen a stretch
_MOST_GAIN, _ENOUGH_GAIN = 3.0, 6.0


def mismatches_by_words(sources: Sequence[str], targets: Sequence[str]) -> list[Mismatch]:
    if not _MIN_LINES <= len(sources) <= MAX_LINES:
        return []
    source, target = _likeness(sources), _likeness(targets)
    return distinct(_shifted(source, target, offset) for offset in NEAR_OFFSETS)


def _likeness(lines: Sequence[str]) -> np.ndarray:
    """[lines, lines]: cosines, less the row's and the column's mean. Rows have length 1."""
    stems = [set(_STEM.findall(line[:_MAX_CHARACTERS].lower())) for line in lines]
    counts = Counter(stem for own in stems for stem in sorted(own))
    columns = {stem: column for column, (stem, _) in enumerate(counts.most_common(_MAX_STEMS))}
    vectors = np.zeros((len(lines), len(columns)), np.float32)
    for row, own in enumerate(stems):
        for stem in own & columns.keys():
            vectors[row, columns[stem]] = np.log(len(lines) / counts[stem])
    vectors = _unit_rows(vectors)
    table = vectors @ vectors.T
    np.fill_diagonal(table, 0)
    table += table.mean() - table.mean(axis=0) - table.mean(axis=1, keepdims=True)
    # Neighbours share a topic whatever the offset.
    places = np.arange(len(lines))
    table[np.abs(places[:, None] - places) <= max(NEAR_OFFSETS)] = 0
    return _unit_rows(table)


def _unit_rows(table: np.ndarray) -> np.ndarray:
    return table / (np.linalg.norm(table, axis=1, keepdims=True) + 1e-6)


def _shifted(source: np.ndarray, target: np.ndarray, offset: int) -> Mismatch | None:
    # Each of the other lines is either in place or shifted too.
    either = target + np.roll(target, -offset, axis=1)
    gains = (source * (np.roll(either, -offset, axis=0) - either)).sum(axis=1) * np.sqrt(len(source)) / 2
    gains = np.clip(gains, -_MOST_GAIN, _MOST_GAIN)
    start, end = best_stretch(gains - _MARGIN)
    if end - start < _MIN_STRETCH or gains[start:end].sum() / np.sqrt(end - start) < _ENOUGH_GAIN:
        return None
    return Mismatch(start, end, offset)
