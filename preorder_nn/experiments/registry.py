"""The kinds of system that a recipe may ask for, in the order in which they are scored and reported."""

from typing import Any

from preorder_nn.experiments.base.kind import SystemKind
from preorder_nn.experiments.neural.kind import NeuralKind
from preorder_nn.experiments.phrase_based.kind import PhraseBasedKind
from preorder_nn.experiments.treelet.kind import TreeletKind

# A kind of your own joins before its recipe is loaded: `KINDS[MyKind.name] = MyKind`.
_BUILT_IN: list[type[SystemKind[Any]]] = [PhraseBasedKind, TreeletKind, NeuralKind]
KINDS = {kind.name: kind for kind in _BUILT_IN}
