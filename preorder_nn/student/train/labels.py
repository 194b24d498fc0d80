"""A corpus as flat arrays, with its labels, each made once and cached.

A label gives every word a rank: lower goes earlier, and -1 is unknown.
"""

import json
from array import array
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from itertools import islice, pairwise
from operator import attrgetter
from pathlib import Path
from typing import Any

import numpy as np
from safetensors.numpy import load_file, save

from preorder_nn.alignment.links import mean_targets
from preorder_nn.alignment.recipe_corpus import PartName, RecipeCorpus
from preorder_nn.core.registry import load_with_cache, read_trees
from preorder_nn.core.reorderer import Reorderer, Tree, digest
from preorder_nn.core.runtime.progress import progress
from preorder_nn.core.runtime.stages import Stages
from preorder_nn.core.streaming import reorder_stream
from preorder_nn.core.text.layout import Layout, lay_out, lay_out_whole
from preorder_nn.core.version import __version__
from preorder_nn.student.train.label_mixing import best_teacher, correct_by_links
from preorder_nn.student.train.recipe import LinkFilter, Signal, TrainingCorpus

Arrays = dict[str, np.ndarray]

_ARRAYS = "arrays.safetensors"


class LabelledCorpus:
    """The pieces that a student sees. Piece p has the words `offsets[p]:offsets[p + 1]`."""

    def __init__(
        self,
        corpus: RecipeCorpus,
        split: PartName,
        link_filter: LinkFilter,
        cache_dir: Path,
        workers: int | None,
    ) -> None:
        self._corpus, self._split, self._link_filter = corpus, split, link_filter
        self._cache_dir, self._workers = cache_dir, workers
        self._text_key = corpus.source_key if split == "train" else f"{corpus.key}-dev"
        text = self._cached("text", self._read_text)
        self.word_types: list[str] = json.loads(text["types"].tobytes())
        self.word_ids, self.offsets = text["ids"], text["offsets"]

    @cached_property
    def lengths(self) -> np.ndarray:
        return np.diff(self.offsets)

    def pieces(self) -> Iterator[list[str]]:
        words = np.array(self.word_types, object)[self.word_ids]
        return (words[start:end].tolist() for start, end in pairwise(self.offsets.tolist()))

    def ranks(self, signal: Signal) -> np.ndarray:
        if signal.kind == "links":
            return self.link_ranks()
        teachers = np.stack([self.teacher_ranks(name) for name in signal.teachers])
        if signal.kind == "teacher":
            return teachers[0]
        mix = best_teacher if signal.kind == "best-teacher" else correct_by_links
        links = self.link_ranks()
        key = f"{signal.kind} {digest(teachers.tobytes())} {digest(links.tobytes())}"
        return self._cached(key, lambda: {"ranks": mix(teachers, links, self.offsets)})["ranks"]

    def teacher_ranks(self, name: str) -> np.ndarray:
        teacher = load_with_cache(name, self._cache_dir)

        def label() -> Arrays:
            positions = self._teacher_positions(teacher)
            return {"ranks": _concatenate(progress(positions, f"labelling with {name}", len(self.lengths)))}

        return self._cached(f"teacher {teacher.signature}", label)["ranks"]

    def link_ranks(self) -> np.ndarray:
        """Twice the mean target position, without the words and sentences whose links are not trusted."""
        ranks = self._cached(
            f"links {self._corpus.key}", lambda: {"ranks": _concatenate(self._read_links())}
        )["ranks"]
        ignored = {word.lower() for word in self._link_filter.ignore_words}
        is_ignored = np.array([word.lower() in ignored for word in self.word_types], bool)[self.word_ids]
        aligned = np.diff(np.concatenate([[0], np.cumsum(ranks >= 0)])[self.offsets])
        is_sparse = np.repeat(aligned < self._link_filter.min_aligned * self.lengths, self.lengths)
        return np.where(is_ignored | is_sparse, -1, ranks).astype(np.int16)

    def _layouts(self) -> Iterator[Layout]:
        return map(lay_out, map(self._corpus.splitter, self._corpus.sentences(self._split)))

    def _teacher_positions(self, teacher: Reorderer) -> Iterator[list[int]]:
        # Torch uses all cores by itself, and only this process has the vectors of a frozen encoder.
        workers = 1 if getattr(teacher, "backend", None) == "torch" else self._workers
        return reorder_stream(teacher, self.pieces(), attrgetter("positions"), workers=workers)

    def _read_text(self) -> Arrays:
        types: dict[str, int] = {}
        ids, offsets = array("i"), array("q", [0])
        for layout in progress(self._layouts(), "splitting words"):
            for piece in layout.plain_pieces():
                ids.extend([types.setdefault(word, len(types)) for word in piece])
                offsets.append(len(ids))
        encoded = np.frombuffer(json.dumps(list(types)).encode(), np.uint8)
        return {"types": encoded, "ids": np.array(ids, np.int32), "offsets": np.array(offsets, np.int64)}

    def _read_links(self) -> Iterator[list[int]]:
        ceiling = np.iinfo(np.int16).max
        for line, links in progress(
            self._corpus.aligned_lines(self._cache_dir, self._split, self._workers), "reading links"
        ):
            ranks = {word: min(round(2 * target), ceiling) for word, target in mean_targets(links).items()}
            yield [ranks.get(word, -1) for piece in lay_out(line).pieces for word in piece]

    def _cached(self, what: str, make: Callable[[], Arrays]) -> Arrays:
        def work(folder: Path) -> dict[str, Any]:
            (folder / _ARRAYS).write_bytes(save(make()))
            return {}

        name, inputs = self._corpus.files(self._split).source.name, [what, self._text_key, __version__]
        stage = Stages(self._cache_dir, "labels").run(what.split()[0], name, inputs, work)
        return load_file(stage.folder / _ARRAYS)


class LabelledTrees(LabelledCorpus):
    """A treebank. Each tree is one piece, which teachers order with no parser and so none of its errors."""

    def __init__(self, source: TrainingCorpus, link_filter: LinkFilter, cache_dir: Path) -> None:
        self._format = str(source.trees)
        super().__init__(source.corpus, "train", link_filter, cache_dir, 1)

    def _trees(self) -> Iterator[Tree]:
        return islice(
            read_trees(self._corpus.source, self._format, self._corpus.encoding), self._corpus.limit
        )

    def _layouts(self) -> Iterator[Layout]:
        splitter = self._corpus.splitter
        return (lay_out_whole(splitter(list(tree.words))) for tree in self._trees())

    def _teacher_positions(self, teacher: Reorderer) -> Iterator[list[int]]:
        return reorder_stream(teacher, self._trees(), attrgetter("positions"), trees=True)

    def _cached(self, what: str, make: Callable[[], Arrays]) -> Arrays:
        return super()._cached(f"{what} {self._format}", make)


def _concatenate(rows: Iterable[list[int]]) -> np.ndarray:
    flat = array("h")
    for row in rows:
        flat.extend(row)
    return np.array(flat, np.int16)
