"""A source tree as numbers, and its treelets: the connected parts of the tree."""

from typing import NamedTuple

import numpy as np

from preorder_nn.core.ngrams.hashing import extend_key
from preorder_nn.core.ngrams.vocabulary import WILDCARD, Vocabulary
from preorder_nn.core.runtime.compiled import compiled
from rule_baselines.syntax.dependencies.dependency import DependencyTree

# The columns of a node. Nodes are in breadth-first order, so a node's children stand together after it.
WORD, TAG, LABEL, POSITION, INDEX, PARENT, FIRST_CHILD, CHILDREN = range(8)
NO_NODE = -1
MAX_TREELETS = 2000  # with one root; the smaller ones come first


class SourceVocabularies(NamedTuple):
    words: Vocabulary
    tags: Vocabulary
    labels: Vocabulary

    def nodes(self, tree: DependencyTree) -> list[tuple[int, ...]]:
        """`POSITION` is head-relative: -1 is the nearest modifier on the left. `INDEX` is the word's own."""
        words, tags = self.words.numbers(tree.words), self.tags.numbers(tree.tags)
        labels = self.labels.numbers(tree.labels)
        nodes: list[tuple[int, ...]] = []
        queue = [(tree.root, 0, NO_NODE)]
        for node, (word, position, parent) in enumerate(queue):
            children = tree.children[word]
            nodes.append(
                (words[word], tags[word], labels[word], position, word, parent, len(queue), len(children))
            )
            if children:
                before = sum([child < word for child in children])
                queue += [
                    (child, place - before + (child > word), node) for place, child in enumerate(children)
                ]
        return nodes


def treelet_buffers(max_size: int) -> tuple[np.ndarray, np.ndarray]:
    """Room for what `list_treelets` finds."""
    return np.empty((MAX_TREELETS, max_size), np.int32), np.empty((MAX_TREELETS, 2), np.int64)


@compiled
def list_treelets(nodes: np.ndarray, root: int, members: np.ndarray, keys: np.ndarray) -> int:
    """Fill in the treelets at `root`, and return their number.

    A row of `members` is a treelet's nodes in ascending order, padded with `NO_NODE`. A row of `keys` is its
    key, and the key that it has with a wildcard for its root. A key stands for the words, the head of each,
    its side of that head, and the order of siblings.
    """
    width = members.shape[1]
    for slot in range(width):
        members[0, slot] = NO_NODE if slot else root
    keys[0, 0], keys[0, 1] = extend_key(0, nodes[root, WORD]), extend_key(0, WILDCARD)
    count, grown = 1, 0
    while grown < count and members[grown, width - 1] == NO_NODE:
        size = 1
        while members[grown, size] != NO_NODE:
            size += 1
        for head_slot in range(size):
            head = members[grown, head_slot]
            # Adding only nodes beyond the last one reaches each treelet once.
            first = max(nodes[head, FIRST_CHILD], members[grown, size - 1] + 1)
            for child in range(first, nodes[head, FIRST_CHILD] + nodes[head, CHILDREN]):
                if count == len(members):
                    return count
                for slot in range(width):
                    members[count, slot] = child if slot == size else members[grown, slot]
                place = 2 * head_slot + (nodes[child, POSITION] > 0)
                for kind in range(2):
                    keys[count, kind] = extend_key(extend_key(keys[grown, kind], place), nodes[child, WORD])
                count += 1
        grown += 1
    return count
