"""From pair scores to permutations. Whatever the scores, even NaN, the result is a permutation.

Arrays are those of `PointerOutput`, where node 0 is the start. `groups` holds, for each sentence, the words
that must stay together; they may nest, but not cross. Only the orders that keep them are searched.
"""

from collections.abc import Sequence

import numpy as np

from preorder_nn.core.runtime.compiled import compiled
from preorder_nn.core.text.nesting import Group

_LARGEST_LOGIT = 70  # far beyond a trained network's, and within float32 after exp
_KINDS = {"tags": 0, "brackets": 1, "frozen": 2}
_BRACKETS, _FROZEN = _KINDS["brackets"], _KINDS["frozen"]
# What the groups demand of a span in the chart.
_STRAIGHT, _FORBIDDEN = 1, 2

Groups = Sequence[Sequence[Group]]


def decode_pointer(
    successor: np.ndarray, keep: np.ndarray, lookahead: float, beam_size: int, groups: Groups = ()
) -> np.ndarray:
    """Place words one by one, each the likely successor of the last and likely to precede all the rest."""
    upper = np.triu(keep[:, 1:, 1:], 1)
    logits = upper - upper.transpose(0, 2, 1)
    follows = np.minimum(-logits, 0) - np.log1p(np.exp(-np.abs(logits)))  # log P(j is before i)
    successor = np.ascontiguousarray(successor[:, :, 1:])
    return _search(successor, np.float32(lookahead) * follows, beam_size, _as_table(groups))


def decode_brackets(
    successor: np.ndarray, keep: np.ndarray, cohesion: float, groups: Groups = ()
) -> np.ndarray:
    """The binary bracketing, each node straight or inverted, with the best expected tau and adjacency."""
    return best_bracketings(*bracket_gains(successor, keep, cohesion), groups)


def bracket_gains(successor: np.ndarray, keep: np.ndarray, cohesion: float) -> tuple[np.ndarray, np.ndarray]:
    """`swap` and `adjacent`, as `best_bracketings` takes them."""
    words = keep.shape[1] - 1
    # A softmax by clipping and a product, since NumPy reduces short rows slowly.
    adjacent = np.exp(successor[:, :, 1:].clip(-_LARGEST_LOGIT, _LARGEST_LOGIT))
    with np.errstate(invalid="ignore"):  # BLAS now and then raises this flag on finite numbers
        adjacent *= np.float32(cohesion * words) / (adjacent @ np.ones((words, 1), np.float32))
    return np.tanh(np.float32(-0.5) * keep[:, 1:, 1:]), adjacent


def best_bracketings(swap: np.ndarray, adjacent: np.ndarray, groups: Groups = ()) -> np.ndarray:
    """CKY. `swap[s, i, j]` is won by putting j before i < j; `adjacent[s, i + 1, j]` by j right after i.

    Exact for `swap`. For `adjacent`, a span keeps only the end words of its best order.
    """
    return _best_bracketings(swap, adjacent, _as_table(groups))


def _as_table(groups: Groups) -> np.ndarray:
    """A row for each group: its sentence, start, end and kind."""
    cells = [
        cell
        for sentence, own in enumerate(groups)
        for start, end, kind in own
        for cell in (sentence, start, end, _KINDS[kind])
    ]
    return np.array(cells, np.int64).reshape(-1, 4)


@compiled
def _search(successor: np.ndarray, follows: np.ndarray, beam_size: int, groups: np.ndarray) -> np.ndarray:
    size, words, _ = follows.shape
    orders = np.empty((size, words), np.int32)
    # Two generations of hypotheses. A path holds its placed words, then the unplaced ones.
    paths = np.empty((2, beam_size, words), np.int32)
    ahead = np.empty((2, beam_size, words), np.float32)  # per word: log P(it precedes all unplaced words)
    totals = np.empty((2, beam_size), np.float32)
    choices = np.empty((beam_size, 2), np.int32)
    logits = np.empty(words, np.float32)
    allowed = np.empty(words, np.bool_)
    for sentence in range(size):
        own = groups[groups[:, 0] == sentence]
        allowed[:] = True
        totals[0, 0], alive = 0, 1
        for word in range(words):
            paths[0, 0, word], ahead[0, 0, word] = word, 0
        for other in range(words):
            for word in range(words):
                ahead[0, 0, word] += follows[sentence, other, word]
        for step in range(words):
            old, new, found = step % 2, 1 - step % 2, 0
            for beam in range(alive):
                node = paths[old, beam, step - 1] + 1 if step else 0
                for slot in range(step, words):
                    word = paths[old, beam, slot]
                    logits[slot] = successor[sentence, node, word] + ahead[old, beam, word]
                base = totals[old, beam] - _log_sum_exp(logits, step) if beam_size > 1 else np.float32(0)
                if len(own):
                    _allow_next(allowed, paths[old, beam, step:], own)
                for slot in range(step, words):
                    if not allowed[paths[old, beam, slot]]:
                        continue
                    total = base + logits[slot]
                    if found < beam_size or total > totals[new, found - 1]:
                        found = min(found + 1, beam_size)
                        rank = found - 1
                        while rank and total > totals[new, rank - 1]:
                            totals[new, rank] = totals[new, rank - 1]
                            choices[rank, 0], choices[rank, 1] = choices[rank - 1, 0], choices[rank - 1, 1]
                            rank -= 1
                        totals[new, rank], choices[rank, 0], choices[rank, 1] = total, beam, slot
            alive = found
            for rank in range(alive):
                beam, slot = choices[rank, 0], choices[rank, 1]
                chosen = paths[old, beam, slot]
                for word in range(words):
                    paths[new, rank, word] = paths[old, beam, word]
                    ahead[new, rank, word] = ahead[old, beam, word] - follows[sentence, chosen, word]
                paths[new, rank, slot], paths[new, rank, step] = paths[old, beam, step], chosen
        for word in range(words):
            orders[sentence, word] = paths[words % 2, 0, word]
    return orders


@compiled
def _allow_next(allowed: np.ndarray, unplaced: np.ndarray, groups: np.ndarray) -> None:
    """Mark the words that may come next: a group that has been entered is finished first."""
    allowed[:] = False
    allowed[unplaced] = True
    for row in range(len(groups)):
        _, start, end, kind = groups[row]
        placed = end - start
        for word in unplaced:
            placed -= start <= word < end
        if 0 < placed < end - start:
            allowed[:start], allowed[end:] = False, False
        if kind == _FROZEN or (kind == _BRACKETS and placed == 0):
            allowed[start + placed + 1 : end] = False
        elif kind == _BRACKETS:
            tail = end - 1  # the closing mark comes last, with any group that holds it
            for other in range(len(groups)):
                if groups[other, 2] == end and groups[other, 1] > start:
                    tail = min(tail, groups[other, 1])
            if placed < tail - start:
                allowed[tail:end] = False
            elif placed < end - 1 - start:
                allowed[end - 1] = False
    if not allowed.any():  # groups that cross
        allowed[unplaced] = True


@compiled
def _log_sum_exp(values: np.ndarray, start: int) -> np.float32:
    top, total = values[start], np.float32(0)
    for index in range(start, len(values)):
        top = max(top, values[index])
    for index in range(start, len(values)):
        total += np.exp(values[index] - top)
    return top + np.log(total)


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
                    at_a_mark = kind == _BRACKETS and (left == start or right == end)
                    if kind == _FROZEN or at_a_mark:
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
