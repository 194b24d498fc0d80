"""The best order among those that a binary bracketing gives, with each node straight or inverted.

`groups` holds, for each sentence, the words that must stay together; they may nest, but not cross.
"""

from collections.abc import Sequence

import numpy as np

from preorder_nn.core.runtime.compiled import compiled
from preorder_nn.core.text.structure.nesting import Group

_KINDS = {"tags": 0, "brackets": 1, "frozen": 2}
BRACKETS, FROZEN = _KINDS["brackets"], _KINDS["frozen"]
# What the groups demand of a span in the chart.
_STRAIGHT, _FORBIDDEN = 1, 2

Groups = Sequence[Sequence[Group]]


def best_bracketings(swap: np.ndarray, adjacent: np.ndarray, groups: Groups = ()) -> np.ndarray:
    """CKY. `swap[s, i, j]` is won by putting j before i < j; `adjacent[s, i + 1, j]` by j right after i.

    Exact for `swap`. For `adjacent`, a span keeps only the end words of its best order.
    """
    return _best_bracketings(swap, adjacent, group_table(groups))


def group_table(groups: Groups) -> np.ndarray:
    """A row for each group: its sentence, start, end and kind."""
    cells = [
        cell
        for sentence, own in enumerate(groups)
        for start, end, kind in own
        for cell in (sentence, start, end, _KINDS[kind])
    ]
    return np.array(cells, np.int64).reshape(-1, 4)


@compiled
def _chart_demands(groups: np.ndarray, size: int, words: int) -> np.ndarray:
    """A span that crosses a group is no node, and one whose first or last word must stay is not inverted."""
    demands = np.zeros((words + 1, (words + 1) * size if len(groups) else 0), np.uint8)
    for row in range(len(groups)):
        sentence, start, end, kind = groups[row]
        for left in range(end):
            for right in range(max(left, start) + 1, words + 1):
                if left < start < right < end or start < left < end < right:
                    demands[right - left, left * size + sentence] |= _FORBIDDEN
                elif start <= left and right <= end:
                    at_a_mark = kind == BRACKETS and (left == start or right == end)
                    if kind == FROZEN or at_a_mark:
                        demands[right - left, left * size + sentence] |= _STRAIGHT
    return demands


@compiled
def _best_bracketings(swap: np.ndarray, adjacent: np.ndarray, groups: np.ndarray) -> np.ndarray:
    size, words, _ = swap.shape
    # A chart is indexed [width, start * size + sentence], so one split of all spans of a width is one long
    # loop over neighbouring cells, which the compiler turns into vector instructions.
    shape = (words + 1, (words + 1) * size)
    sums = _corner_sums(swap)
    demands = _chart_demands(groups, size, words)
    bonus = np.ascontiguousarray(adjacent).ravel()
    best = np.zeros(shape, np.float32)
    # The end words of a span's best order, as the two parts of an index into `bonus`.
    first, last = np.empty(shape, np.uint32), np.empty(shape, np.uint32)
    splits = np.empty(shape, np.int32)  # the width of the left half; negative where the halves are inverted
    for word in range(words):
        for sentence in range(size):
            first[1, word * size + sentence] = word
            last[1, word * size + sentence] = (sentence * (words + 1) + word + 1) * words
    straight, inverted = np.empty(shape[1], np.float32), np.empty(shape[1], np.float32)
    for width in range(2, words + 1):
        cells = (words - width + 1) * size
        top, choice = best[width], splits[width]
        top[:cells], choice[:cells] = -np.inf, 1
        for left in range(1, width):
            right, shift = width - left, left * size
            left_first, left_last, right_first, right_last = (
                first[left],
                last[left],
                first[right, shift:],
                last[right, shift:],
            )
            for cell in range(cells):
                straight[cell] = bonus[left_last[cell] + right_first[cell]]
                inverted[cell] = bonus[right_last[cell] + left_first[cell]]
            left_best, right_best = best[left], best[right, shift:]
            whole_sum, left_sum, right_sum, middle_sum = (
                sums[width],
                sums[left],
                sums[right, shift:],
                sums[0, shift:],
            )
            for cell in range(cells):
                inside = left_best[cell] + right_best[cell]
                straight[cell] += inside
                inverted[cell] += inside + (
                    right_sum[cell] - middle_sum[cell] - whole_sum[cell] + left_sum[cell]
                )
            if width == words:
                for sentence in range(size):
                    straight[sentence] += adjacent[sentence, 0, left_first[sentence]]
                    inverted[sentence] += adjacent[sentence, 0, right_first[sentence]]
            if len(groups):
                _rule_out(inverted[:cells], demands[width], _STRAIGHT)
            _keep_better(top, choice, straight[:cells], left)
            _keep_better(top, choice, inverted[:cells], -left)
        if len(groups):
            _rule_out(top[:cells], demands[width], _FORBIDDEN)
        for cell in range(cells):
            left = abs(choice[cell])
            halves = (left, cell), (width - left, cell + left * size)
            leading, trailing = halves if choice[cell] > 0 else halves[::-1]
            first[width, cell], last[width, cell] = first[leading], last[trailing]
    return _read_orders(splits, size, words)


@compiled
def _corner_sums(swap: np.ndarray) -> np.ndarray:
    """A chart of the sums of `swap[s, i, j]` over i < j, with i before a span and j before its end."""
    size, words, _ = swap.shape
    sums = np.zeros((words + 1, (words + 1) * size), np.float32)
    for i in range(words):
        for sentence in range(size):
            above, cell = i * size + sentence, (i + 1) * size + sentence
            row = np.float32(0)
            for width in range(1, words - i):
                row += swap[sentence, i, i + width]
                sums[width, cell] = sums[width + 1, above] + row
            sums[0, cell] = sums[1, above]
    return sums


@compiled
def _rule_out(scores: np.ndarray, demands: np.ndarray, demand: int) -> None:
    for cell in range(len(scores)):
        scores[cell] = np.float32(-np.inf) if demands[cell] & demand else scores[cell]


@compiled
def _keep_better(top: np.ndarray, choice: np.ndarray, scores: np.ndarray, split: int) -> None:
    for cell in range(len(scores)):
        is_better = scores[cell] > top[cell]
        top[cell] = scores[cell] if is_better else top[cell]
        choice[cell] = np.int32(split) if is_better else choice[cell]


@compiled
def _read_orders(splits: np.ndarray, size: int, words: int) -> np.ndarray:
    orders = np.empty((size, words), np.int32)
    pending = np.empty((words + 1, 2), np.int32)  # starts and widths
    for sentence in range(size):
        pending[0, 0], pending[0, 1], depth, placed = 0, words, 1, 0
        while depth:
            depth -= 1
            start, width = pending[depth, 0], pending[depth, 1]
            if width == 1:
                orders[sentence, placed] = start
                placed += 1
                continue
            choice = splits[width, start * size + sentence]
            left, right = (depth + 1, depth) if choice > 0 else (depth, depth + 1)
            pending[left, 0], pending[left, 1] = start, abs(choice)
            pending[right, 0], pending[right, 1] = start + abs(choice), width - abs(choice)
            depth += 2
    return orders
