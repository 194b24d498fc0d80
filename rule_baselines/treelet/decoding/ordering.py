"""Order the items of one family around its head: exhaustively or greedily, section 3.2 of the paper.

Items are placed from the head outwards, first on the left and then on the right, so that the position of each
is known when it is placed. Partial orders that have placed the same items, and that look the same to the
models, are merged. So all interleavings are searched without being listed one by one.
"""

from typing import NamedTuple

import numpy as np
from numba.extending import register_jitable

from preorder_nn.core.ngrams.hashing import extend_key
from preorder_nn.core.runtime.compiled import compiled
from rule_baselines.treelet.decoding.candidates import (
    Record,
    Scorer,
    Workspace,
    forget,
    join,
    make_word,
    score_join,
    signature,
    times_seen,
)
from rule_baselines.treelet.decoding.features import LANGUAGE_MODEL, ORDER_MODEL
from rule_baselines.treelet.decoding.graph import (
    AS_LISTED,
    CANDIDATES,
    END_ITEM,
    EXHAUSTIVE,
    FIRST_ITEM,
    FOLLOWS,
    HEAD_WORD,
    SIDE,
    STRATEGY,
    Graph,
)
from rule_baselines.treelet.decoding.matching import FREE, LEFT, RIGHT
from rule_baselines.treelet.models.order_model import OUTCOMES, leaf_of, outcome_of

FULL = -1  # in place of an index: the workspace is too small
_LIKELY_GAIN = 3.0  # a move is not tried if it needs more than this from the language model to be kept
_GREEDY_ORDERS = 8


class Limits(NamedTuple):
    n_best: int
    margin: float
    wanted: int  # translations of the whole sentence


@compiled
def order_family(
    graph: Graph,
    number: int,
    lists: np.ndarray,
    scorer: Scorer,
    limits: Limits,
    space: Workspace,
    top: int,
    floor: float,
    is_root: bool,
) -> tuple[int, int]:
    """Make a family's candidates, from the index `top` on. Returns where they start and end, the best first.

    `lists` has the same two indices for each finished list. Scores below `floor` are of no use.
    """
    family, candidates, moves, ranks = graph.families[number], space.candidates, space.moves, space.ranks
    items = graph.items[family[FIRST_ITEM] : family[END_ITEM]]
    count, is_exhaustive = len(items), family[STRATEGY] == EXHAUSTIVE
    if top + _GREEDY_ORDERS > len(candidates):
        return FULL, FULL
    if count == 0:
        make_word(scorer, candidates, top, family[HEAD_WORD])
        return top, top + 1

    # Variable-sized n-best lists: the more subtrees are uncovered, the fewer candidates of each are tried.
    uncovered = longest = on_left = 0
    for item in range(count):
        uncovered += items[item, CANDIDATES] < len(graph.ends)
        longest = max(longest, lists[items[item, CANDIDATES], 1] - lists[items[item, CANDIDATES], 0])
        if is_exhaustive and items[item, SIDE] == LEFT:
            on_left |= 1 << item
    share = -(-limits.n_best // max(uncovered, 1))
    leaves, best = np.empty((count, min(share, longest)), np.int32), np.empty(count)
    _assess(graph, family[FIRST_ITEM], lists, scorer, candidates, leaves, best)
    orders = _list_orders(items, family[STRATEGY], scorer.order_scores, leaves)

    start, end = top, top + len(orders)
    future = 0.0
    for item in range(count):
        future += best[item]
    for index in range(start, end):
        make_word(scorer, candidates, index, family[HEAD_WORD])
        head = candidates[index]
        head.placed, head.future, head.side, head.filled = index - start, future, LEFT, 0

    language, reach, words, order_scores = scorer.language, scorer.reach, space.words, scorer.order_scores
    order_weight, language_weight = scorer.weights[ORDER_MODEL], scorer.weights[LANGUAGE_MODEL]
    for step in range(count):
        made, least = np.int64(0), floor - _LIKELY_GAIN * (count - step - 1)
        for index in range(start, end):
            partial = candidates[index]
            # A choice is an item and a side: twice the item, plus one for the right.
            given = 0 if is_exhaustive else orders[partial.placed, step]
            for choice in range(given, 2 * count if is_exhaustive else given + 1):
                item, side = choice >> 1, RIGHT if choice & 1 else LEFT
                if is_exhaustive and not _may_place(partial, items, item, side, on_left):
                    continue
                outcome = outcome_of(side * (partial.filled + 1 if side == partial.side else 1))
                first, last = lists[items[item, CANDIDATES], 0], lists[items[item, CANDIDATES], 1]
                for child in range(first, min(last, first + share)):
                    modifier = candidates[child]
                    order = order_scores[leaves[item, child - first], outcome] if modifier.size else 0.0
                    rank = partial.score + partial.future - best[item] + modifier.score + order_weight * order
                    if rank + _LIKELY_GAIN < least:
                        continue
                    left, right = (modifier, partial) if side == LEFT else (partial, modifier)
                    change, guessed = score_join(language, reach, left, right, words)
                    rank += language_weight * change
                    if rank < least:
                        continue
                    if made == len(moves):
                        return FULL, FULL
                    move = moves[made]
                    move.partial, move.child, move.item, move.side = index, child, item, side
                    move.order, move.language, move.guessed, ranks[made] = order, change, guessed, -rank
                    made, least = made + 1, max(least, rank - limits.margin)
        if end + made > len(candidates):
            return FULL, FULL
        is_last = step == count - 1
        room = max(limits.n_best if is_last else share, limits.wanted if is_root and is_last else 0)
        start, end = (
            end,
            _keep_best(scorer, space, made, end, least, best, room, is_exhaustive, is_last, is_root),
        )
    return start, end


@register_jitable
def _may_place(partial: Record, items: np.ndarray, item: int, side: int, on_left: int) -> bool:
    if partial.placed >> item & 1 or items[item, SIDE] == -side or side < partial.side:
        return False
    if items[item, FOLLOWS] and not partial.placed >> (item - 1) & 1:
        return False
    return side == LEFT or partial.placed & on_left == on_left


@compiled
def _assess(
    graph: Graph,
    first_item: int,
    lists: np.ndarray,
    scorer: Scorer,
    candidates: np.ndarray,
    leaves: np.ndarray,
    best: np.ndarray,
) -> None:
    """Find the order model's leaf for each candidate of each item, and the most that each item can score."""
    for item in range(len(best)):
        own, context = graph.items[first_item + item], graph.contexts[first_item + item]
        first, end = lists[own[CANDIDATES], 0], lists[own[CANDIDATES], 1]
        best[item], word, leaf, likeliest = -np.inf, -1, 0, 0.0
        for child in range(first, min(end, first + leaves.shape[1])):
            modifier = candidates[child]
            if modifier.head != word:
                word, likeliest = modifier.head, -np.inf
                leaf = leaf_of(scorer.questions, context, word)
                for outcome in range(OUTCOMES):
                    likeliest = max(likeliest, scorer.order_scores[leaf, outcome])
            leaves[item, child - first] = leaf
            order = scorer.weights[ORDER_MODEL] * likeliest if modifier.size else 0.0
            best[item] = max(best[item], modifier.score + order)


@compiled
def _keep_best(
    scorer: Scorer,
    space: Workspace,
    moves: int,
    top: int,
    least: float,
    best: np.ndarray,
    room: int,
    is_exhaustive: bool,
    is_last: bool,
    by_text: bool,
) -> int:
    """Carry out the best moves, at most `room` for each set of placed items. Returns the new `top`."""
    candidates, weights, seen = space.candidates, scorer.weights, forget(space.seen, 2 * moves)
    start = top
    for index in np.argsort(space.ranks[:moves]):
        if -space.ranks[index] < least or (is_last and top - start == room):
            break
        move = space.moves[index]
        partial, made = candidates[move.partial], candidates[top]
        first, second = (move.child, move.partial) if move.side == LEFT else (move.partial, move.child)
        join(candidates, top, first, second, scorer.reach)
        made.head, made.guessed = partial.head, move.guessed
        made.features[ORDER_MODEL] += move.order
        made.features[LANGUAGE_MODEL] += move.language
        made.score += weights[ORDER_MODEL] * move.order + weights[LANGUAGE_MODEL] * move.language
        made.placed = partial.placed | 1 << move.item if is_exhaustive else partial.placed
        made.future, made.side = partial.future - best[move.item], move.side
        made.filled = (partial.filled if move.side == partial.side else 0) + (made.size > partial.size)
        state = (
            0 if is_last else extend_key(extend_key(0, made.placed), 2 * made.filled + (made.side == RIGHT))
        )
        key = extend_key(state, signature(made, scorer.reach, by_text))
        if not times_seen(seen, key) and times_seen(seen, state) < room:
            top += 1
    return top


@compiled
def _list_orders(
    items: np.ndarray, strategy: int, order_scores: np.ndarray, leaves: np.ndarray
) -> np.ndarray:
    """The orders to try, as rows of choices. An exhaustive search needs none, and starts from one blank row.

    Greedy ordering takes each number of pre-modifiers in turn, and fills each position with the item that is
    likeliest there. Only the likeliest of these orders go on to meet the language model.
    """
    count = len(items)
    if strategy == EXHAUSTIVE:
        return np.empty((1, 0), np.int32)
    fewest = most = 0
    orders = np.empty((count + 1, count), np.int32)
    for item in range(count):
        orders[0, item] = 2 * item + (items[item, SIDE] == RIGHT)
        fewest, most = fewest + (items[item, SIDE] == LEFT), most + (items[item, SIDE] != RIGHT)
    if strategy == AS_LISTED:
        return orders[:1]
    costs, placed_in = np.empty(most - fewest + 1), np.empty(count, np.int32)
    for item in range(count):
        placed_in[item] = -1
    for row in range(len(costs)):
        before, costs[row] = fewest + row, 0
        spare = row  # positions on the left that are not owed to fixed items
        for step in range(count):
            side = LEFT if step < before else RIGHT
            outcome = outcome_of(-step - 1 if side == LEFT else step - before + 1)
            chosen, likeliest = 0, -np.inf
            for item in range(count):
                fits = items[item, SIDE] == side or (
                    items[item, SIDE] == FREE and (side == RIGHT or spare > 0)
                )
                is_due = placed_in[item] != row and (not items[item, FOLLOWS] or placed_in[item - 1] == row)
                if fits and is_due and order_scores[leaves[item, 0], outcome] > likeliest:
                    chosen, likeliest = item, order_scores[leaves[item, 0], outcome]
            placed_in[chosen], orders[row, step] = row, 2 * chosen + (side == RIGHT)
            spare -= items[chosen, SIDE] == FREE
            costs[row] -= likeliest
    rows = np.argsort(costs)[:_GREEDY_ORDERS]
    kept = np.empty((len(rows), count), np.int32)
    for row in range(len(rows)):
        for step in range(count):
            kept[row, step] = orders[rows[row], step]
    return kept
