"""Stream the sentences of a labelled file through any reorderer, with their spans whole."""

from collections.abc import Iterable, Sequence
from typing import Any

from preorder_nn.core.labels.batches import Batch
from preorder_nn.core.labels.bio_files import BioBlock
from preorder_nn.core.labels.conllu_files import ConlluBlock
from preorder_nn.core.orders.spans import Inside, group_kind
from preorder_nn.core.reorderer import BaseReorderer, Reorderer
from preorder_nn.core.reordering import Reordering
from preorder_nn.core.text.structure.nesting import Group, nest


class BlockReorderer:
    """A reorderer whose sentences are the blocks of a BIO or CoNLL-U file.

    Args:
        reorderer: Any reorderer. One that reads trees gets those of the file.
        inside: "keep" leaves a span's words in their order; "reorder" orders them too.
    """

    def __init__(self, reorderer: Reorderer, inside: Inside = "keep") -> None:
        self.name = reorderer.name
        self._reorderer, self._kind = reorderer, group_kind(inside)

    @property
    def signature(self) -> str:
        return f"{self._reorderer.signature}|spans:{self._kind}"

    def __call__(self, sentence: Any) -> Reordering:
        return self.reorder([sentence])[0]

    def reorder(self, sentences: Iterable[Any]) -> list[Reordering]:
        blocks = list(sentences)
        found = iter(self._reorder([block for block in blocks if block.words]))
        return [next(found) if block.words else Reordering([], []) for block in blocks]

    def _reorder(self, blocks: Sequence[BioBlock | ConlluBlock]) -> list[Reordering]:
        groups = list(map(self._groups, blocks))
        trees = [block.tree for block in blocks if isinstance(block, ConlluBlock) and block.tree is not None]
        if trees and isinstance(self._reorderer, BaseReorderer) and self._reorderer.reads_trees:
            return self._reorderer.reorder_grouped_trees(trees, groups)
        batch = Batch(self._reorderer, [block.words for block in blocks])
        return batch.reorder(groups)

    def _groups(self, block: BioBlock | ConlluBlock) -> list[Group]:
        groups = [
            *(Group(*span, self._kind) for span in block.spans),
            *(Group(*span, "frozen") for span in block.frozen),
        ]
        return nest(group for group in groups if group.end - group.start > 1)
