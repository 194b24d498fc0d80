"""The fair baseline."""

from preorder_nn.core.reorderer import BaseReorderer
from preorder_nn.core.reordering import Proposal


class Identity(BaseReorderer):
    """Source order, with the same word splitting as every other reorderer.

    >>> Identity()("John can't hit the ball.").text
    "John ca n't hit the ball ."
    """

    name = "identity"

    def propose(self, sentences: list[list[str]]) -> list[Proposal]:
        return [Proposal(range(len(sentence))) for sentence in sentences]
