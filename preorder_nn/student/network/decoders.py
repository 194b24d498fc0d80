"""From pair scores to permutations. Whatever the scores, even NaN, the result is a permutation.

Arrays are those of `PointerOutput`, where node 0 is the start.
"""

import numpy as np

from preorder_nn.core.runtime.compiled import compiled

_LARGEST_LOGIT = 70  # far beyond a trained network's, and within float32 after exp


def decode_pointer(successor: np.ndarray, keep: np.ndarray, lookahead: float, beam_size: int) -> np.ndarray:
    """Place words one by one, each the likely successor of the last and likely to precede all the rest."""
    upper = np.triu(keep[:, 1:, 1:], 1)
    logits = upper - upper.transpose(0, 2, 1)
    follows = np.minimum(-logits, 0) - np.log1p(np.exp(-np.abs(logits)))  # log P(j is before i)
    return _search(np.ascontiguousarray(successor[:, :, 1:]), np.float32(lookahead) * follows, beam_size)


def decode_brackets(successor: np.ndarray, keep: np.ndarray, cohesion: float) -> np.ndarray:
    """The binary bracketing, each node straight or inverted, with the best expected tau and adjacency."""
    return best_bracketings(*bracket_gains(successor, keep, cohesion))


def bracket_gains(successor: np.ndarray, keep: np.ndarray, cohesion: float) -> tuple[np.ndarray, np.ndarray]:
    """`swap` and `adjacent`, as `best_bracketings` takes them."""
    words = keep.shape[1] - 1
    # A softmax by clipping and a product, since NumPy reduces short rows slowly.
    adjacent = np.exp(successor[:, :, 1:].clip(-_LARGEST_LOGIT, _LARGEST_LOGIT))
    with np.errstate(invalid="ignore"):  # BLAS now and then raises this flag on finite numbers
        adjacent *= np.float32(cohesion * words) / (adjacent @ np.ones((words, 1), np.float32))
    return np.tanh(np.float32(-0.5) * keep[:, 1:, 1:]), adjacent


@compiled
def _search(successor: np.ndarray, follows: np.ndarray, beam_size: int) -> np.ndarray:
    size, words, _ = follows.shape
    orders = np.empty((size, words), np.int32)
    # Two generations of hypotheses. A path holds its placed words, then the unplaced ones.
    paths = np.empty((2, beam_size, words), np.int32)
    ahead = np.empty((2, beam_size, words), np.float32)  # per word: log P(it precedes all unplaced words)
    totals = np.empty((2, beam_size), np.float32)
    choices = np.empty((beam_size, 2), np.int32)
    logits = np.empty(words, np.float32)
    for sentence in range(size):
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
                for slot in range(step, words):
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
def _log_sum_exp(values: np.ndarray, start: int) -> np.float32:
    top, total = values[start], np.float32(0)
    for index in range(start, len(values)):
        top = max(top, values[index])
    for index in range(start, len(values)):
        total += np.exp(values[index] - top)
    return top + np.log(total)


@compiled
def best_bracketings(swap: np.ndarray, adjacent: np.ndarray) -> np.ndarray:
    """CKY. `swap[s, i, j]` is won by putting j before i < j; `adjacent[s, i + 1, j]` by j right after i.

    Exact for `swap`. For `adjacent`, a span keeps only the end words of its best order.
    """
    size, words, _ = swap.shape
    # A chart is indexed [width, start * size + sentence], so one split of all spans of a width is one long
    # loop over neighbouring cells, which the compiler turns into vector instructions.
    shape = (words + 1, (words + 1) * size)
    sums = _corner_sums(swap)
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
            _keep_better(top, choice, straight[:cells], left)
            _keep_better(top, choice, inverted[:cells], -left)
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
