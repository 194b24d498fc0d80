"""Restate each kind of tree as an `Outline`, which `explain --html` draws."""

from preorder_nn.core.drawing.outline import Arc, Outline, Phrase
from rule_baselines.syntax.dependencies.dependency import ROOT, DependencyTree
from rule_baselines.syntax.phrases.constituency import ConstituencyTree
from rule_baselines.syntax.predicates.hpsg import HpsgTree


def outline(tree: object) -> Outline | None:
    """Return the outline of a tree, or None for a kind of tree that is not ours.

    Args:
        tree: A dependency, Penn or Enju tree.
    """
    if isinstance(tree, DependencyTree):
        arcs = [Arc(head, word, tree.labels[word]) for word, head in enumerate(tree.heads) if head != ROOT]
        return Outline(tree.words, tree.tags, arcs=arcs)
    if isinstance(tree, ConstituencyTree):
        phrases = [Phrase(tree.label(node), list(tree.children[node])) for node in tree.phrases]
        return Outline(tree.words, tree.categories[: len(tree.words)], phrases=phrases)
    return _outline_hpsg(tree) if isinstance(tree, HpsgTree) else None


def _outline_hpsg(tree: HpsgTree) -> Outline:
    numbers = {node: word for word, node in enumerate(tree.leaves)}
    phrases: list[Phrase] = []
    for index, node in enumerate(tree.nodes):
        if node.daughters:
            numbers[index] = len(tree.words) + len(phrases)
            phrases.append(Phrase(node.cat, [numbers[daughter] for daughter in node.daughters]))
    tags = [tree.nodes[leaf].features.get("pos", tree.nodes[leaf].cat) for leaf in tree.leaves]
    return Outline(tree.words, tags, phrases=phrases)
