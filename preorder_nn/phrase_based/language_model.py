"""Thot's n-gram model: counts, interpolated with weights that depend on the history's count."""

from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from preorder_nn.core.io.output import write_lines

Ngram = tuple[str, ...]

_START, _END, _UNKNOWN = "<s>", "</s>", "<unk>"
_RESERVED_WORDS = 4  # Thot's vocabulary begins with the three above and a pause symbol
# Thot reads one weight for each history count up to a limit. Counts share them in doubling ranges.
_BUCKETS = 64
_EM_PASSES = 30


def train_language_model(
    training: Sequence[Sequence[str]], dev: Sequence[Sequence[str]], order: int, path: Path
) -> float:
    """Write counts from `training` and weights fitted on `dev`. Returns the perplexity of `dev`."""
    counts = _count(training, order)
    vocabulary = {ngram[0] for ngram in counts if len(ngram) == 1}
    ngrams = sorted(filter(None, counts), key=len)
    write_lines(path, (f"{' '.join(ngram)} {counts[ngram[:-1]]} {counts[ngram]}" for ngram in ngrams))
    known = ([word if word in vocabulary else _UNKNOWN for word in sentence] for sentence in dev)
    events = [ngram for sentence in known for ngram in _events(sentence, order)]
    size = len(vocabulary - {_START, _END, _UNKNOWN}) + _RESERVED_WORDS
    weights, perplexity = _fit_weights(counts, events, order, size)
    listed = [f"{own[_range_of(count)]:.6f}" for own in weights for count in range(_BUCKETS)]
    write_lines(f"{path}.weights", [f"{order} {_BUCKETS} 1 {' '.join(listed)}"])
    return perplexity


def _count(sentences: Sequence[Sequence[str]], order: int) -> Counter[Ngram]:
    """A word's first occurrence counts as unknown, if it is also its last."""
    frequency = Counter(word for sentence in sentences for word in sentence)
    counts: Counter[Ngram] = Counter()
    for sentence in sentences:
        words = [_START, *(word if frequency[word] > 1 else _UNKNOWN for word in sentence), _END]
        counts[()] += len(words)
        for length in range(1, order + 1):
            counts.update(zip(*(words[shift:] for shift in range(length)), strict=False))
    return counts


def _events(sentence: Sequence[str], order: int) -> Iterator[Ngram]:
    words = (*[_START] * (order - 1), *sentence, _END)
    return (words[end - order : end] for end in range(order, len(words) + 1))


def _range_of(count: int) -> int:
    return min(count, _BUCKETS - 1).bit_length()


def _fit_weights(
    counts: Counter[Ngram], events: list[Ngram], order: int, vocabulary_size: int
) -> tuple[np.ndarray, float]:
    """Expectation maximisation for Jelinek-Mercer weights, [order, range of the history's count]."""
    estimates = np.zeros((order, len(events)))
    ranges = np.zeros((order, len(events)), dtype=int)
    for column, event in enumerate(events):
        # Thot keeps one start symbol, so a longer history does not exist near the start.
        event = event[max(event.count(_START) - 1, 0) :]
        for level in range(len(event)):
            ngram = event[-level - 1 :]
            if seen := counts[ngram[:-1]]:
                estimates[level, column], ranges[level, column] = counts[ngram] / seen, _range_of(seen)
    weights = np.full((order, _range_of(_BUCKETS) + 1), 0.5)
    weights[:, 0] = 0  # an unseen history knows nothing
    for _ in range(_EM_PASSES):
        own = np.take_along_axis(weights, ranges, axis=1)
        mixed = [np.full(len(events), 1 / vocabulary_size)]
        for level in range(order):
            mixed.append(own[level] * estimates[level] + (1 - own[level]) * mixed[-1])
        reached = np.ones(len(events))
        for level in reversed(range(order)):
            stopped = reached * own[level] * estimates[level] / mixed[level + 1]
            stops, visits = (np.bincount(ranges[level], one, weights.shape[1]) for one in (stopped, reached))
            weights[level, 1:] = ((stops + 0.5) / (visits + 1))[1:]
            reached = reached - stopped
    return weights, float(np.exp(-np.log(mixed[-1]).mean()))
