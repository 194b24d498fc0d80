"""A parse in a form that can be drawn without knowing the teacher's own tree classes."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple


class Arc(NamedTuple):
    """A dependency between two words, which are given by their indices."""

    head: int
    dependent: int
    label: str


class Phrase(NamedTuple):
    """A phrase. Nodes are numbered with the words first, and then the phrases in their order."""

    label: str
    children: Sequence[int]


@dataclass
class Outline:
    """One sentence's tree, for `explain --html`. It has either arcs or phrases.

    Args:
        words: The words in source order.
        tags: Each word's part of speech.
        arcs: The dependencies of a dependency tree.
        phrases: The phrases of a constituency tree, each after its children.
    """

    words: Sequence[str]
    tags: Sequence[str]
    arcs: Sequence[Arc] = ()
    phrases: Sequence[Phrase] = ()
