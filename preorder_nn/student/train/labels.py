"""A corpus as flat arrays, with its labels, each made once and cached.

A label gives every word a rank: lower goes earlier, and -1 is unknown.
"""

import json
from array import array
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property, partial
from itertools import islice, pairwise
from operator import attrgetter
from pathlib import Path
from typing import Any

import numpy as np
from safetensors.numpy import load_file, save

from preorder_nn.alignment.links import mean_targets
from preorder_nn.alignment.recipe_corpus import PartName, RecipeCorpus
from preorder_nn.core.catalog.registry import load_with_cache, read_trees
from preorder_nn.core.catalog.targets import choose_target
from preorder_nn.core.reorderer import Reorderer, Tree, digest
from preorder_nn.core.runtime.parallel import chunked, map_in_order
from preorder_nn.core.runtime.progress import progress
from preorder_nn.core.runtime.stages import Stages
from preorder_nn.core.streaming import reorder_stream
from preorder_nn.core.text.structure.layout import Layout, lay_out, lay_out_whole
from preorder_nn.core.version import __version__
from preorder_nn.student.train.label_mixing import best_teacher, correct_by_links
from preorder_nn.student.train.recipe import EACH_TARGET, LinkFilter, Signal, TrainingCorpus

Arrays = dict[str, np.ndarray]

_ARRAYS = "arrays.safetensors"
_CHUNK = 2000


class LabelledCorpus:
    """The pieces that a student sees. Piece p has the words `offsets[p]:offsets[p + 1]`."""

    has_trees = False

    def __init__(
        self,
        corpus: RecipeCorpus,
        split: PartName,
        link_filter: LinkFilter,
        cache_dir: Path,
        workers: int | None,
        teachers: dict[str, Any] | None = None,
    ) -> None:
        """`teachers` keeps those with several targets, for corpora to share."""
        self._teachers = {} if teachers is None else teachers
        self._by_target: dict[str, np.ndarray] = {}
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

    def ranks(self, signal: Signal, target: str = "") -> np.ndarray:
        if signal.kind == "links":
            return self.link_ranks()
        teachers = np.stack([self.teacher_ranks(name, target) for name in signal.teachers])
        if signal.kind == "teacher":
            return teachers[0]
        mix = best_teacher if signal.kind == "best-teacher" else correct_by_links
        links = self.link_ranks()
        key = f"{signal.kind} {digest(teachers.tobytes())} {digest(links.tobytes())}"
        return self._cached(key, lambda: {"ranks": mix(teachers, links, self.offsets)})["ranks"]

    def teacher_ranks(self, name: str, target: str = "") -> np.ndarray:
        if EACH_TARGET in name:
            teacher = self._teachers.get(name) or load_with_cache(
                name.replace(EACH_TARGET, target), self._cache_dir
            )
            if hasattr(teacher, "orders_by_target"):
                self._teachers[name] = teacher
                return self._ranks_by_target(name, teacher, target)
        else:
            teacher = load_with_cache(name, self._cache_dir)

        def label() -> Arrays:
            positions = self._teacher_positions(teacher)
            return {"ranks": _concatenate(progress(positions, f"labelling with {name}", len(self.lengths)))}

        return self._cached(f"teacher {teacher.signature}", label)["ranks"]

    def _ranks_by_target(self, name: str, teacher: Any, target: str) -> np.ndarray:
        """A teacher that orders a parse for all its targets at once is run only once."""

        def label() -> Arrays:
            chunks = chunked(progress(self._sentences(), f"labelling with {name}", len(self.lengths)), _CHUNK)
            work = partial(_positions_by_target, teacher, self.has_trees)
            parts = map_in_order(work, chunks, 1 if self.has_trees else self._workers)
            return {"ranks": np.concatenate(list(parts), axis=1)}

        if name not in self._by_target:
            self._by_target[name] = self._cached(f"targets {teacher.targets_signature}", label)["ranks"]
        return self._by_target[name][
            teacher.targets.index(choose_target(name, target, teacher.targets))
        ].copy()

    def forget_other_targets(self) -> None:
        self._by_target.clear()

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

    def _sentences(self) -> Iterator[Any]:
        """As a teacher reads them."""
        return self.pieces()

    def _teacher_positions(self, teacher: Reorderer) -> Iterator[list[int]]:
        # Torch uses all cores by itself, and only this process has the vectors of a frozen encoder.
        workers = 1 if getattr(teacher, "backend", None) == "torch" else self._workers
        return reorder_stream(
            teacher, self._sentences(), attrgetter("positions"), trees=self.has_trees, workers=workers
        )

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

    has_trees = True

    def __init__(self, source: TrainingCorpus, link_filter: LinkFilter, cache_dir: Path) -> None:
        self._format = str(source.trees)
        super().__init__(source.corpus, "train", link_filter, cache_dir, 1)

    def _sentences(self) -> Iterator[Tree]:
        return islice(
            read_trees(self._corpus.source, self._format, self._corpus.encoding), self._corpus.limit
        )

    def _layouts(self) -> Iterator[Layout]:
        splitter = self._corpus.splitter
        return (lay_out_whole(splitter(list(tree.words))) for tree in self._sentences())

    def _cached(self, what: str, make: Callable[[], Arrays]) -> Arrays:
        return super()._cached(f"{what} {self._format}", make)


def _positions_by_target(teacher: Any, trees: bool, sentences: list[Any]) -> np.ndarray:
    orders = teacher.orders_by_target(sentences, trees)
    return np.concatenate([own.argsort(axis=1).astype(np.int16) for own in orders], axis=1)


def _concatenate(rows: Iterable[list[int]]) -> np.ndarray:
    flat = array("h")
    for row in rows:
        flat.extend(row)
    return np.array(flat, np.int16)
