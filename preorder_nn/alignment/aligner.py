"""Word alignment of parallel text: both directions, then symmetrised."""

import warnings
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from operator import attrgetter
from pathlib import Path
from typing import Literal

from pydantic import Field

from preorder_nn.alignment.links import Link
from preorder_nn.alignment.target_words import target_splitter, warn_if_unsplit
from preorder_nn.alignment.thot import MAX_SENTENCE_WORDS, Direction, align_direction, import_thot
from preorder_nn.core.errors import PreorderError, PreorderWarning
from preorder_nn.core.io.config_files import Schema
from preorder_nn.core.registry import load_with_cache
from preorder_nn.core.runtime.parallel import map_in_order
from preorder_nn.core.runtime.progress import progress
from preorder_nn.core.streaming import reorder_stream
from preorder_nn.core.text.line import ENGLISH
from preorder_nn.core.text.plain import plain_form
from preorder_nn.core.text.words import Sentence, WordSplitter

TextPair = tuple[str, str]


class AlignerSettings(Schema):
    model: Literal["eflomal", "hmm", "fast_align"] = "eflomal"
    symmetrize: Literal["intersection", "grow-diag-final-and"] = "intersection"
    seed: int = Field(default=1, ge=0, lt=2**31)
    samplers: int = Field(default=1, ge=1)  # eflomal's independent chains: each costs as much again
    stem: int | None = Field(
        default=None, ge=1
    )  # compare words by this many first characters; helps small corpora
    preorder: str = "identity"  # align after this reorderer; links still index the source order


@dataclass
class Aligner:
    """Source indices are those of `reorder` and `learn`; target indices are `target_splitter`'s."""

    target_language: str
    pretokenized: bool = False
    settings: AlignerSettings = field(default_factory=AlignerSettings)
    cache_dir: Path | None = None
    workers: int | None = None
    source_language: str = ENGLISH

    def align(
        self, training: Sequence[TextPair], held_out: Sequence[TextPair] = (), *, only_held_out: bool = False
    ) -> Iterator[list[Link]]:
        """Links for each training pair, then for each held-out pair. Nothing is learned from the held-out."""
        import_thot()
        pairs = [*training, *held_out]
        split_target = target_splitter(self.target_language)
        warn_if_unsplit((source.split(), split_target(target)) for source, target in pairs)
        targets = [self._tokens(split_target(target)) for _, target in progress(pairs, "splitting words")]
        reorderer = load_with_cache(self.settings.preorder, self.cache_dir, pretokenized=self.pretokenized)
        sources, orders = [], []
        lines: Iterable[Sentence] = (source for source, _ in pairs)
        if self.source_language != ENGLISH:  # as words, which any reorderer takes as they are
            splitter = WordSplitter(self.pretokenized, language=self.source_language)
            lines = (splitter(source).words for source, _ in pairs)
        results = reorder_stream(reorderer, lines, attrgetter("tokens", "order"), workers=self.workers)
        for words, order in progress(results, "reading sources", len(pairs)):
            sources.append(self._tokens(words))
            orders.append(order)

        usable = _usable_pairs(sources, targets)
        training_size = sum(index < len(training) for index in usable)
        if not training_size:
            raise PreorderError("there is nothing to align: no pair has words on both sides")
        sides = [sources[index] for index in usable], [targets[index] for index in usable]
        first = training_size if only_held_out else 0
        common = (training_size, first, self.settings.model, self.settings.samplers, self.settings.seed)
        jobs = [Direction(sides[0], sides[1], *common), Direction(sides[1], sides[0], *common)]
        forward, backward = map_in_order(align_direction, jobs, self.workers)
        found = dict(zip(usable[first:], zip(forward, backward, strict=True), strict=True))
        for index in range(len(training) if only_held_out else 0, len(pairs)):
            links = symmetrize(*found[index], self.settings.symmetrize) if index in found else []
            yield sorted((orders[index][place], target) for place, target in links)

    def _tokens(self, words: Iterable[str]) -> str:
        # Lower case also keeps words apart from Thot's reserved NULL and UNKNOWN_WORD.
        stem = self.settings.stem
        return " ".join([plain_form(word).lower()[:stem] for word in words])


def _usable_pairs(sources: list[str], targets: list[str]) -> list[int]:
    filled = [index for index, pair in enumerate(zip(sources, targets, strict=True)) if all(pair)]
    usable = [i for i in filled if max(sources[i].count(" "), targets[i].count(" ")) < MAX_SENTENCE_WORDS]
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
