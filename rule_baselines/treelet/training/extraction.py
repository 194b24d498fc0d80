"""Extract and count all pairs of aligned treelets: section 2.3 of the paper."""

from math import log
from typing import NamedTuple

import numpy as np

from preorder_nn.core.ngrams.hashing import extend_key, hash_table, slot_of
from preorder_nn.core.ngrams.vocabulary import EMPTY, WILDCARD
from preorder_nn.core.runtime.compiled import compiled
from rule_baselines.treelet.models.pair_table import PairTable
from rule_baselines.treelet.models.source_tree import (
    MAX_TREELETS,
    NO_NODE,
    PARENT,
    WORD,
    list_treelets,
    treelet_buffers,
)
from rule_baselines.treelet.training.analysis import LEAST_WORD_PROBABILITY, Lexicon
from rule_baselines.treelet.training.tree_pairs import HEAD, OWNER, SOURCE, TARGET_WORD, TreePairs

MAX_TARGET_NODES = 32
_BATCH = 200_000  # pairs
_SOURCE_KEY, _STRING_KEY, _SHAPE_KEY = range(3)


class _Occurrences(NamedTuple):
    """Each pair as often as it occurs, with the fields of `PairTable`."""

    keys: np.ndarray  # of the source treelet, of the target words, and of the target tree with its links
    model_1: np.ndarray
    images: np.ndarray
    sizes: np.ndarray  # in target nodes; 0 for a pair that is counted but not kept
    words: np.ndarray
    heads: np.ndarray
    sources: np.ndarray


def extract_pairs(
    trees: TreePairs, direct: Lexicon, inverse: Lexicon, max_size: int, wildcards: bool
) -> PairTable:
    """Count every pair of treelets that no link leaves.

    Args:
        trees: The training corpus.
        direct: Model 1's probabilities of a target word given a source word.
        inverse: Those of a source word given a target word.
        max_size: The most nodes in a source treelet. A wildcard counts as one.
        wildcards: Also extract the pairs whose root is a wildcard.
    """
    lexicon, buffers = _joint_lexicon(direct, inverse), treelet_buffers(max_size)
    batch = _Occurrences(
        np.empty((_BATCH, 3), np.int64),
        np.empty((_BATCH, 2), np.float32),
        np.empty((_BATCH, max_size), np.int8),
        np.empty(_BATCH, np.int8),
        *(np.empty(_BATCH * MAX_TARGET_NODES, kind) for kind in (np.int32, np.int8, np.int8)),
    )
    batches, done = [], 0
    while done < len(trees.sources):
        done, pairs, nodes = _extract_batch(trees, done, wildcards, lexicon, *buffers, batch)
        batches.append([part[: pairs if place < 4 else nodes].copy() for place, part in enumerate(batch)])
    found = _Occurrences(*map(np.concatenate, zip(*batches, strict=True)))
    del batches
    return _count(found)


def _joint_lexicon(direct: Lexicon, inverse: Lexicon) -> np.ndarray:
    """Both directions' probabilities, under the key of a source word and a target word."""
    sources, targets = np.append(direct.given, inverse.words), np.append(direct.words, inverse.given)
    keys, places = np.unique(extend_key(extend_key(0, sources), targets), return_inverse=True)
    values = np.zeros((len(keys), 2))
    values[places[: len(direct.given)], 0] = direct.probabilities
    values[places[len(direct.given) :], 1] = inverse.probabilities
    return hash_table(keys, values)


def _count(found: _Occurrences) -> PairTable:
    """Pairs with the same source treelet and target words count as one, which takes their commonest shape."""
    source_keys, string_keys, shape_keys = found.keys.T
    pair_keys = extend_key(source_keys, string_keys)
    shape_counts, counts = _frequencies(extend_key(pair_keys, shape_keys)), _frequencies(pair_keys)
    by_shape = np.argsort(-shape_counts, kind="stable")
    by_shape = by_shape[found.sizes[by_shape] > 0]
    kept = by_shape[np.unique(pair_keys[by_shape], return_index=True)[1]]
    kept = kept[np.lexsort((-found.model_1[kept].sum(axis=1), -counts[kept], source_keys[kept]))]

    distinct, first_pairs = np.unique(source_keys[kept], return_index=True)
    sizes = found.sizes[kept]
    first_nodes = np.append(0, sizes.cumsum())
    shifts = found.sizes.cumsum()[kept] - first_nodes[1:]
    nodes = np.arange(first_nodes[-1]) + np.repeat(shifts, sizes)
    return PairTable(
        source_keys=distinct,
        source_counts=_frequencies(source_keys)[kept[first_pairs]],
        first_pairs=np.append(first_pairs, len(kept)),
        counts=counts[kept],
        target_counts=_frequencies(string_keys)[kept],
        model_1=found.model_1[kept],
        images=found.images[kept],
        first_nodes=first_nodes,
        words=found.words[nodes],
        heads=found.heads[nodes],
        sources=found.sources[nodes],
    )


def _frequencies(keys: np.ndarray) -> np.ndarray:
    _, inverse, counts = np.unique(keys, return_inverse=True, return_counts=True)
    return counts.astype(np.int32)[inverse]


@compiled
def _extract_batch(
    trees: TreePairs,
    start: int,
    wildcards: bool,
    lexicon: np.ndarray,
    members: np.ndarray,
    keys: np.ndarray,
    found: _Occurrences,
) -> tuple[int, np.int64, np.int64]:
    """Go on from the source node `start` until `found` is full. Returns the next node, and how full it is."""
    pairs = written = sentence = np.int64(0)
    chosen = np.empty(MAX_TARGET_NODES + 1, np.int32)
    for root in range(start, len(trees.sources)):
        if pairs + 2 * MAX_TREELETS > len(found.keys):
            return root, pairs, written
        while trees.starts[sentence + 1, 0] <= root:
            sentence += 1
        first, end = trees.starts[sentence, 0], trees.starts[sentence + 1, 0]
        nodes, images = trees.sources[first:end], trees.images[first:end]
        targets = trees.targets[trees.starts[sentence, 1] : trees.starts[sentence + 1, 1]]
        for row in range(list_treelets(nodes, root - first, members, keys)):
            treelet = members[row]
            size = 1
            while size < len(treelet) and treelet[size] != NO_NODE:
                size += 1
            treelet = treelet[:size]
            for wild in range(2 if wildcards and size > 1 else 1):
                length = _choose_targets(treelet, wild, images, targets, chosen)
                if length < 0:
                    continue
                _write_pair(treelet, wild, images, targets, chosen[:length], found, pairs, written)
                words = found.words[written : written + found.sizes[pairs]]
                _score_by_model_1(lexicon, nodes, treelet[wild:], words, found.model_1[pairs])
                found.keys[pairs, _SOURCE_KEY] = keys[row, wild]
                if wild and not _joins_siblings(nodes, treelet, images, targets, chosen[:length]):
                    found.sizes[pairs] = 0
                written += found.sizes[pairs]
                pairs += 1
    return len(trees.sources), pairs, written


@compiled
def _place_in(numbers: np.ndarray, number: int) -> int:
    for place in range(len(numbers)):
        if numbers[place] == number:
            return place
    return NO_NODE


@compiled
def _choose_targets(
    treelet: np.ndarray, wild: int, images: np.ndarray, targets: np.ndarray, chosen: np.ndarray
) -> int:
    """List the target nodes of a source treelet. Returns their number, or -1 if the two are no pair."""
    top, length = images[treelet[0]], 0
    for node in range(len(images)):  # the words that share a target word are all in it, or all outside
        if images[node] != NO_NODE:
            owner = targets[images[node], OWNER]
            if owner != node and (_place_in(treelet, node) < wild) != (_place_in(treelet, owner) < wild):
                return -1
    for target in range(len(targets)):
        if target == top or _place_in(treelet, targets[target, OWNER]) >= wild:
            if length == MAX_TARGET_NODES:
                return -1
            chosen[length] = target
            length += 1
    for target in chosen[:length]:
        if target != top and _place_in(chosen[:length], targets[target, HEAD]) == NO_NODE:
            return -1
    return -1 if wild and top == NO_NODE else length


@compiled
def _joins_siblings(
    nodes: np.ndarray, treelet: np.ndarray, images: np.ndarray, targets: np.ndarray, chosen: np.ndarray
) -> bool:
    """With one dependent on either side, a wildcard adds nothing to the pair without it."""
    root, below = treelet[0], 0
    for target in chosen:
        below += targets[target, HEAD] == images[root]
    has_siblings = len(treelet) > 2 and nodes[treelet[2], PARENT] == root
    return below > 1 or (below == 1 and has_siblings)


@compiled
def _write_pair(
    treelet: np.ndarray,
    wild: int,
    images: np.ndarray,
    targets: np.ndarray,
    chosen: np.ndarray,
    found: _Occurrences,
    pair: int,
    start: int,
) -> None:
    string = shape = 0
    for place in range(len(chosen)):
        target = targets[chosen[place]]
        head, source = _place_in(chosen, target[HEAD]), _place_in(treelet, target[SOURCE])
        word = target[TARGET_WORD]
        if wild and head == NO_NODE:
            word, source = WILDCARD, 0
        found.words[start + place], found.heads[start + place] = word, head
        found.sources[start + place] = source
        if word != EMPTY:
            string = extend_key(string, word)
        shape = extend_key(extend_key(shape, head), source)
    for slot in range(found.images.shape[1]):
        found.images[pair, slot] = (
            _place_in(chosen, images[treelet[slot]]) if slot < len(treelet) else NO_NODE
        )
    if not len(chosen):  # words that are not translated
        found.words[start], found.heads[start], found.sources[start] = EMPTY, NO_NODE, 0
        found.images[pair, 0] = 0
    found.sizes[pair] = max(len(chosen), 1)
    found.keys[pair, _STRING_KEY], found.keys[pair, _SHAPE_KEY] = string, shape


@compiled
def _score_by_model_1(
    lexicon: np.ndarray, nodes: np.ndarray, treelet: np.ndarray, words: np.ndarray, scores: np.ndarray
) -> None:
    """Each word comes from one of the other side's words or from none, all alike (Vogel et al. 2003)."""
    scores[0] = scores[1] = 0
    length = 0
    for word in words:
        if word != EMPTY and word != WILDCARD:
            total = lexicon[slot_of(lexicon, extend_key(extend_key(0, EMPTY), word))].first
            for node in treelet:
                total += lexicon[slot_of(lexicon, extend_key(extend_key(0, nodes[node, WORD]), word))].first
            scores[0] += log(max(total, LEAST_WORD_PROBABILITY) / (len(treelet) + 1))
            length += 1
    for node in treelet:
        key = extend_key(0, nodes[node, WORD])
        total = lexicon[slot_of(lexicon, extend_key(key, EMPTY))].second
        for word in words:
            if word != EMPTY:
                total += lexicon[slot_of(lexicon, extend_key(key, word))].second
        scores[1] += log(max(total, LEAST_WORD_PROBABILITY) / (length + 1))
