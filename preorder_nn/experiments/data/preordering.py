"""Pre-order every part of the corpus alike, with a reorderer or with the oracle."""

import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from pydantic import Field, field_validator, model_validator

from preorder_nn.alignment.aligner import AlignerSettings
from preorder_nn.alignment.oracle import oracle_order
from preorder_nn.core.errors import PreorderError
from preorder_nn.core.io.config_files import Schema
from preorder_nn.core.io.output import write_lines
from preorder_nn.core.registry import load, load_with_cache
from preorder_nn.core.reorderer import Reorderer
from preorder_nn.core.reordering import Reordering
from preorder_nn.core.runtime.progress import progress
from preorder_nn.core.runtime.stages import Stage, Stages, write_rows
from preorder_nn.core.streaming import reorder_stream
from preorder_nn.experiments.data.alignment import align_words, read_links
from preorder_nn.experiments.data.corpus import PreparedCorpus, PreparedPart
from preorder_nn.experiments.data.settings import SplitName

BASELINE = "identity"
ORACLE = "oracle"

TRIAL_SENTENCE = "A parser loads on first use ."

_WARM_UP_LINES = 20


class Learning(Schema):
    """How a teacher learns its rules from the comparison's training set."""

    options: dict[str, Any] = Field(default_factory=dict)  # those of `preorder-nn learn`
    aligner: AlignerSettings | None = None  # by default, the recipe's


class ReordererEntry(Schema):
    """One order of the source. In a recipe, a bare name is enough."""

    name: str = Field(pattern=r"^\w[\w.+-]*$")  # it also names files
    model: str | None = None  # what `load` gets, if not the name
    options: dict[str, Any] = Field(default_factory=dict)
    learn: Learning | None = None
    decode_with: str | None = None  # what `load` gets for the dev and test sets, with the same options
    select: list[str] | None = Field(default=None, min_length=2)  # other entries, to choose among

    @field_validator("learn", mode="before")
    @classmethod
    def _switch(cls, learn: object) -> object:
        return {} if learn is True else None if learn is False else learn

    @model_validator(mode="before")
    @classmethod
    def _from_name(cls, entry: Any) -> Any:
        if isinstance(entry, str) and "/" in entry:
            return {"name": Path(entry).name, "model": entry}
        return {"name": entry} if isinstance(entry, str) else entry

    @model_validator(mode="after")
    def _check(self) -> "ReordererEntry":
        has_model = self.model or self.options or self.learn or self.decode_with
        if self.name in (BASELINE, ORACLE) and (has_model or self.select):
            raise ValueError(f"the name {self.name!r} is reserved, and takes no model or options")
        if self.select and has_model:
            raise ValueError("an entry with select takes nothing else but its name")
        if taken := self.options.keys() & {"pretokenized", "protect", "cache_dir"}:
            raise ValueError(f"all reorderers share their words and cache, so {min(taken)} is no option here")
        return self

    def load(self, pretokenized: bool, cache_dir: Path | None = None) -> Reorderer:
        return load_with_cache(self.model or self.name, cache_dir, pretokenized=pretokenized, **self.options)

    def for_part(self, name: SplitName) -> "ReordererEntry":
        """The entry that orders this part of the corpus."""
        if self.decode_with and name != "train":
            return self.model_copy(update={"model": self.decode_with, "decode_with": None})
        return self


@dataclass
class Preordered:
    """A corpus in one reorderer's order. A selection has `candidates` in place of dev and test orders."""

    name: str
    signature: str
    corpus: PreparedCorpus
    stages: dict[SplitName, Stage]
    candidates: Sequence["Preordered"] = ()

    def offers(self, name: SplitName) -> Sequence["Preordered"]:
        """Those whose orders of this part a system is given."""
        return [self] if name in self.stages else self.candidates

    def key(self, *names: SplitName) -> list[Any]:
        return [*self.corpus.key(*names), *(self.stages[name].key for name in names)]

    def results(self, name: SplitName) -> list[Reordering]:
        rows = zip(self.corpus[name].pairs, self.stages[name].rows("orders"), strict=True)
        return [Reordering(pair.source_words, order, None, *edits) for pair, (order, *edits) in rows]

    def tokens(self, name: SplitName) -> list[list[str]]:
        return [self.corpus.settings.cased(result.tokens) for result in self.results(name)]

    def export(self, folder: Path) -> None:
        """Plain parallel files, as the systems here see them."""
        folder.mkdir(parents=True, exist_ok=True)
        for name in self.stages:
            write_lines(folder / f"{name}.src", map(" ".join, self.tokens(name)))
            write_lines(folder / f"{name}.tgt", map(" ".join, self.corpus.target_words(name)))
            write_lines(
                folder / f"{name}.order", (" ".join(map(str, one.order)) for one in self.results(name))
            )


def preorder(entry: ReordererEntry, corpus: PreparedCorpus, stages: Stages) -> Preordered:
    """Order each part of the corpus. The entry must be one that loads: it neither learns nor selects."""
    pretokenized = corpus.settings.pretokenized
    trained = entry.load(pretokenized).signature
    decoded = entry.for_part("test").load(pretokenized).signature if entry.decode_with else trained
    signatures = {"train": trained, "dev": decoded, "test": decoded}

    def work(split: PreparedPart, folder: Path) -> dict[str, Any]:
        # The test set is the one that is timed, so it must not find its parses in the cache.
        is_timed = split.name == "test"
        reorderer = entry.for_part(split.name).load(pretokenized, None if is_timed else stages.cache_dir)
        if is_timed:
            reorderer.reorder([pair.source for pair in corpus["dev"].pairs[:_WARM_UP_LINES]])
        lines = [pair.source for pair in split.pairs]
        start = time.process_time()
        stream = reorder_stream(reorderer, lines, lambda result: result, workers=1)
        results = list(progress(stream, f"pre-ordering {split.name}", len(lines)))
        seconds = time.process_time() - start
        return {**_store(entry.name, split, results, folder), "seconds": seconds}

    done = {
        name: stages.run(
            "orders", f"{entry.name}, {name}", [split.stage.key, signatures[name]], partial(work, split)
        )
        for name, split in corpus.splits.items()
    }
    signature = ", then ".join(dict.fromkeys(signatures.values()))
    return Preordered(entry.name, signature, corpus, done)


def align_training(data: Preordered, settings: AlignerSettings, stages: Stages) -> Stage:
    """Rows `train`: links from the training tokens, in this order, to the target words."""

    def work(folder: Path) -> dict[str, Any]:
        pairs = list(zip(data.tokens("train"), data.corpus.target_words("train"), strict=True))
        write_rows(folder, "train", align_words(pairs, [], settings, stages))
        return {}

    inputs = [data.key("train"), settings.model_dump()]
    if settings.preorder != BASELINE:
        inputs.append(load(settings.preorder).signature)
    return stages.run("links", data.name, inputs, work)


def preorder_by_oracle(links: Stage, corpus: PreparedCorpus, stages: Stages) -> Preordered:
    def work(split: PreparedPart, folder: Path) -> dict[str, Any]:
        rows = zip(split.pairs, read_links(links, split.name), strict=True)
        results = [
            Reordering(pair.source_words, oracle_order(own, len(pair.source_words))) for pair, own in rows
        ]
        return _store(ORACLE, split, results, folder)

    done = {
        name: stages.run("orders", f"{ORACLE}, {name}", [split.stage.key, links.key], partial(work, split))
        for name, split in corpus.splits.items()
    }
    return Preordered(ORACLE, "orders from the links to the reference", corpus, done)


def _store(name: str, split: PreparedPart, results: Iterable[Reordering], folder: Path) -> dict[str, Any]:
    rows, failed = [], 0
    for number, (pair, result) in enumerate(zip(split.pairs, results, strict=True), start=1):
        if result.words != pair.source_words:
            raise PreorderError(
                f"{name} splits pair {number} of corpus.{split.name} into other words than {BASELINE} does, "
                "so more than the order would differ"
            )
        rows.append([result.order, result.markers, result.dropped])
        failed += result.failed
    write_rows(folder, "orders", rows)
    return {"failed": failed}
