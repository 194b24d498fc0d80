"""What a reorderer and a tree must offer."""

from collections.abc import Iterable, Sequence
from typing import Protocol, runtime_checkable

from preorder_nn.core.reordering import Reordering
from preorder_nn.core.text.words import Sentence


@runtime_checkable
class Reorderer(Protocol):
    """What `load` returns. It must be picklable, because worker processes get a copy."""

    name: str

    @property
    def signature(self) -> str:
        """Changes whenever the output could: with the rules or weights, the settings or the version."""

    def __call__(self, sentence: Sentence) -> Reordering: ...

    def reorder(self, sentences: Iterable[Sentence]) -> list[Reordering]: ...


class Tree(Protocol):
    """What the entry-point group `preorder_nn.tree_readers` yields."""

    @property
    def words(self) -> Sequence[str]: ...
