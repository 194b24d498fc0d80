"""What word links say about the order of two siblings."""

from collections.abc import Sequence

import numpy as np

from preorder_nn.alignment.links import Link, mean_targets
from rule_baselines.handwritten.mended_trees import lexicon
from rule_baselines.learned.sibling_order.families import Families

_MOST_WEIGHT = 3.0


def count_votes(families: Families, links_by_target: Sequence[Sequence[Link]]) -> np.ndarray:
    """[pairs, targets, 2]: the evidence for keeping and for swapping. Longer phrases give more."""
    tree, words = families.tree, families.tree.words
    places = np.full((len(links_by_target), len(words)), np.nan, np.float32)
    for row, links in zip(places, links_by_target, strict=True):
        means = mean_targets(links)
        row[list(means)] = list(means.values())
    # Most languages lack these words, and an aligner then ties them to any particle.
    for word, head in enumerate(tree.heads):
        if word < head and tree.words[word].lower() in lexicon.ARTICLES:
            places[:, word] = np.fmin.reduce(places[:, word + 1 : head + 1], axis=1) - 0.1
        elif word < head and tree.words[word].lower() in lexicon.DO and tree.labels[word] == "aux":
            places[:, word] = places[:, head]
    holds = families.membership()
    before = holds @ (places[:, :, None] < places[:, None, :]).astype(np.float32) @ holds.T
    first, second = np.array(families.pairs(), np.intp).reshape(-1, 2).T
    votes = np.stack([before[:, first, second].T, before[:, second, first].T], axis=-1)
    totals = votes.sum(-1, keepdims=True).clip(min=1)
    return (votes / totals * np.sqrt(totals).clip(max=_MOST_WEIGHT)).astype(np.float16)
