"""Turn the trees that users have into the kind that a teacher reads."""

from preorder_nn.core.reorderer import Tree
from rule_baselines.syntax.dependency import DependencyTree

DEPENDENCY_FORMATS = ("conllu",)


def as_dependency(tree: Tree) -> DependencyTree | None:
    """The dependencies of a tree in one of `DEPENDENCY_FORMATS`; None for any other tree."""
    return tree if isinstance(tree, DependencyTree) else None
