"""Thot's models, which learn from the corpus: both directions, then symmetrised."""

import warnings
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain

from preorder_nn.alignment.links import Link
from preorder_nn.alignment.models.base import AlignerSettings, WordPair
from preorder_nn.alignment.thot import MAX_SENTENCE_WORDS, Direction, align_direction, import_thot
from preorder_nn.core.errors import PreorderError, PreorderWarning
from preorder_nn.core.runtime.parallel import map_in_order
from preorder_nn.core.runtime.progress import progress


@dataclass
class StatisticalModel:
    settings: AlignerSettings
    workers: int | None = None

    def __post_init__(self) -> None:
        import_thot()

    def align(
        self, training: Iterable[WordPair], held_out: Iterable[WordPair], only_held_out: bool
    ) -> Iterator[list[Link]]:
        learned, unlearned = (
            [
                (self._tokens(source), self._tokens(target))
                for source, target in progress(part, "splitting words")
            ]
            for part in (training, held_out)
        )
        pairs = list(chain(learned, unlearned))
        usable = _usable_pairs(pairs)
        training_size = sum(index < len(learned) for index in usable)
        if not training_size:
            raise PreorderError("there is nothing to align: no pair has words on both sides")
        sides = [pairs[index][0] for index in usable], [pairs[index][1] for index in usable]
        first = training_size if only_held_out else 0
        common = (training_size, first, self.settings.model, self.settings.samplers, self.settings.seed)
        jobs = [Direction(sides[0], sides[1], *common), Direction(sides[1], sides[0], *common)]
        forward, backward = map_in_order(align_direction, jobs, self.workers)
        found = dict(zip(usable[first:], zip(forward, backward, strict=True), strict=True))
        for index in range(len(learned) if only_held_out else 0, len(pairs)):
            yield symmetrize(*found[index], self.settings.symmetrize) if index in found else []

    def _tokens(self, words: Iterable[str]) -> str:
        # Lower case also keeps words apart from Thot's reserved NULL and UNKNOWN_WORD.
        stem = self.settings.stem
        return " ".join([word.lower()[:stem] for word in words])


def _usable_pairs(pairs: list[tuple[str, str]]) -> list[int]:
    filled = [index for index, pair in enumerate(pairs) if all(pair)]
    usable = [index for index in filled if max(side.count(" ") for side in pairs[index]) < MAX_SENTENCE_WORDS]
    if too_long := len(filled) - len(usable):
        message = f"{too_long} pairs have more than {MAX_SENTENCE_WORDS} words on a side, and get no links"
        warnings.warn(message, PreorderWarning, stacklevel=3)
    return usable


def symmetrize(source_of: list[int], target_of: list[int], method: str) -> list[Link]:
    """Join two directions. Each gives, per word, its partner counted from 1, or 0 for none."""
    if method == "intersection":
        return [(i - 1, j) for j, i in enumerate(source_of) if i and target_of[i - 1] == j + 1]
    matrix_type = import_thot().common.WordAlignmentMatrix
    matrix, other = matrix_type(len(target_of), len(source_of)), matrix_type(len(source_of), len(target_of))
    matrix.put_list(source_of)
    other.put_list(target_of)
    other.transpose()
    matrix.grow_diag_final_and(other)
    rows, columns = matrix.to_numpy().nonzero()
    return list(zip(rows.tolist(), columns.tolist(), strict=True))
