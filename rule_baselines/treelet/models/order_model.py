"""The order model, section 2.4 of the paper: where a target modifier stands relative to its head."""

from typing import NamedTuple

import numpy as np
from numba.extending import register_jitable

from preorder_nn.core.ngrams.vocabulary import EMPTY
from rule_baselines.treelet.models.source_tree import LABEL, NO_NODE, POSITION, TAG, WORD

FEATURES = (
    "modifier",
    "head",
    "source_modifier",
    "source_head",
    "source_modifier_tag",
    "source_head_tag",
    "source_position",
    "source_side",
    "source_label",
)
REACH = 5  # positions from this far outwards are one outcome
OUTCOMES = 2 * REACH
LEAF = -1


class OrderModel(NamedTuple):
    """A decision tree. Each question asks whether a feature has a value."""

    questions: np.ndarray  # [node]: the feature or `LEAF`, the value, the node for yes; no is the next one
    scores: np.ndarray  # [node, outcome]: log-probabilities


def describe_modifiers(
    nodes: np.ndarray, words: np.ndarray, heads: np.ndarray, sources: np.ndarray, head_sources: np.ndarray
) -> np.ndarray:
    """One row of `FEATURES` for each modifier.

    Args:
        nodes: The source nodes.
        words: The target word of each modifier.
        heads: The target word of its head.
        sources: The source node of each modifier, or `NO_NODE` if it is unaligned.
        head_sources: The source node of its head.
    """
    own, above = np.where((sources == NO_NODE)[:, None], EMPTY, nodes[sources]), nodes[head_sources]
    # Two target words for one source word are no distance apart in the source.
    position = np.where(sources == head_sources, 0, own[:, POSITION].clip(-REACH, REACH))
    columns = [words, heads, own[:, WORD], above[:, WORD], own[:, TAG], above[:, TAG]]
    return np.stack([*columns, position + REACH, np.sign(position) + 1, own[:, LABEL]], 1).astype(np.int32)


@register_jitable
def outcome_of(position: int) -> int:
    """
    >>> [outcome_of(position) for position in (-9, -1, 1, 9)]
    [0, 4, 5, 9]
    """
    return max(position, -REACH) + REACH if position < 0 else min(position, REACH) + REACH - 1


@register_jitable
def leaf_of(questions: np.ndarray, row: np.ndarray, word: int) -> int:
    """The leaf for a modifier with the features of `row`, but for its target `word`."""
    node = 0
    while questions[node, 0] != LEAF:
        value = row[questions[node, 0]] if questions[node, 0] else word
        node = questions[node, 2] + (value != questions[node, 1])
    return node
