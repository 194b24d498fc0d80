"""A mended tree as families: each head among its dependents, without punctuation."""

from dataclasses import dataclass
from functools import cache
from itertools import combinations

import numpy as np

from preorder_nn.core.orders.permutations import invert
from rule_baselines.handwritten.mended_trees.expressions import (
    GLUED,
    idioms,
    returned_values,
    unbroken_phrases,
)
from rule_baselines.handwritten.mended_trees.punctuation import is_mark
from rule_baselines.handwritten.mended_trees.teacher import STEPS, PrecedenceTunedV2
from rule_baselines.handwritten.precedence import Precedence
from rule_baselines.syntax.dependencies.dependency import DependencyTree


class _Mender(PrecedenceTunedV2):
    steps = (idioms, returned_values, *STEPS, unbroken_phrases)


@cache
def hand_rules() -> PrecedenceTunedV2:
    return _Mender()


@dataclass
class Families:
    """
    Attributes:
        tree: The mended tree.
        heads: For each member of any family, the head of that family.
        tops: Each member's own highest word. Where that is the head, the member is the head alone.
        words: Each member's words, in source order.
        ranges: The members of each family that has several, in source order.
        places: Where the hand rules put each word.
    """

    tree: DependencyTree
    heads: list[int]
    tops: list[int]
    words: list[list[int]]
    ranges: list[range]
    places: list[int]

    @classmethod
    def of(cls, parsed: DependencyTree) -> "Families":
        tree = hand_rules().prepare(parsed)
        found = cls(tree, [], [], [], [], invert(Precedence.propose_tree(hand_rules(), tree).order))
        below: dict[int, list[int]] = {}
        for head in reversed(tree.top_down()):
            children = [word for word in tree.children[head] if not is_mark(tree, word)]
            glued = [word for word in children if tree.labels[word] == GLUED and not tree.children[word]]
            members = {word: below[word] for word in children if word not in glued}
            members[head] = sorted([head, *glued])
            below[head] = sorted(word for words in members.values() for word in words)
            if len(members) > 1:
                found.ranges.append(range(len(found.tops), len(found.tops) + len(members)))
                found.heads += [head] * len(members)
                found.tops += sorted(members)
                found.words += [members[top] for top in sorted(members)]
        return found

    def membership(self) -> np.ndarray:
        """[members, words]: 1 where the member holds the word."""
        holds = np.zeros((len(self.words), len(self.tree.words)), np.float32)
        for row, words in zip(holds, self.words, strict=True):
            row[words] = 1
        return holds

    def pairs(self) -> list[tuple[int, int]]:
        """Every two members of one family, the earlier first."""
        return [pair for members in self.ranges for pair in combinations(members, 2)]
