"""From pair scores to permutations. Whatever the scores, even NaN, the result is a permutation.

Arrays are those of `PointerOutput`, where node 0 is the start. `groups` holds, for each sentence, the words
that must stay together; they may nest, but not cross. Only the orders that keep them are searched.
"""

import numpy as np

from preorder_nn.core.orders.bracketing import BRACKETS, FROZEN, Groups, best_bracketings, group_table
from preorder_nn.core.runtime.compiled import compiled

_LARGEST_LOGIT = 70  # far beyond a trained network's, and within float32 after exp


def decode_pointer(
    successor: np.ndarray, keep: np.ndarray, lookahead: float, beam_size: int, groups: Groups = ()
) -> np.ndarray:
    """Place words one by one, each the likely successor of the last and likely to precede all the rest."""
    upper = np.triu(keep[:, 1:, 1:], 1)
    logits = upper - upper.transpose(0, 2, 1)
    follows = np.minimum(-logits, 0) - np.log1p(np.exp(-np.abs(logits)))  # log P(j is before i)
    successor = np.ascontiguousarray(successor[:, :, 1:])
    return _search(successor, np.float32(lookahead) * follows, beam_size, group_table(groups))


def decode_brackets(
    successor: np.ndarray, keep: np.ndarray, cohesion: float, groups: Groups = ()
) -> np.ndarray:
    """The binary bracketing, each node straight or inverted, with the best expected tau and adjacency."""
    return best_bracketings(*bracket_gains(successor, keep, cohesion), groups)


def decode_freely(
    successor: np.ndarray,
    keep: np.ndarray,
    cohesion: float,
    lookahead: float,
    beam_size: int,
    groups: Groups = (),
) -> np.ndarray:
    """The best bracketing, or the pointer's order where that is better by the same measure.

    No bracketing turns "What did you buy" into "you What buy did".
    """
    swap, adjacent = bracket_gains(successor, keep, cohesion)
    both = (
        best_bracketings(swap, adjacent, groups),
        decode_pointer(successor, keep, lookahead, beam_size, groups),
    )
    gains = []
    for orders in both:
        places, previous = orders.argsort(axis=1), np.pad(orders[:, :-1] + 1, ((0, 0), (1, 0)))
        is_swapped = np.triu(places[:, :, None] > places[:, None, :])
        neighbours = adjacent[np.arange(len(orders))[:, None], previous, orders]
        gains.append((swap * is_swapped).sum(axis=(1, 2)) + neighbours.sum(axis=1))
    return np.where((gains[1] > gains[0])[:, None], both[1], both[0])


def bracket_gains(successor: np.ndarray, keep: np.ndarray, cohesion: float) -> tuple[np.ndarray, np.ndarray]:
    """`swap` and `adjacent`, as `best_bracketings` takes them."""
    words = keep.shape[1] - 1
    # A softmax by clipping and a product, since NumPy reduces short rows slowly.
    adjacent = np.exp(successor[:, :, 1:].clip(-_LARGEST_LOGIT, _LARGEST_LOGIT))
    with np.errstate(invalid="ignore"):  # BLAS now and then raises this flag on finite numbers
        adjacent *= np.float32(cohesion * words) / (adjacent @ np.ones((words, 1), np.float32))
    return np.tanh(np.float32(-0.5) * keep[:, 1:, 1:]), adjacent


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
        if kind == FROZEN or (kind == BRACKETS and placed == 0):
            allowed[start + placed + 1 : end] = False
        elif kind == BRACKETS:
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
