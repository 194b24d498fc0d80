"""A comparison's training, dev and test pairs: from files or from `datasets`, cut and split into words."""

import hashlib
import json
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import Any, Literal, NamedTuple, get_args

from pydantic import Field, model_validator

from preorder_nn.alignment.target_words import LANGUAGES, Splitter, target_splitter
from preorder_nn.core.documents import CORPUS_ENCODING_ADVICE, Encoding, InputFile, Schema
from preorder_nn.core.errors import PreorderError, suggest
from preorder_nn.core.files import encoding_advice, read_parallel
from preorder_nn.core.progress import progress
from preorder_nn.core.words import WordSplitter
from preorder_nn.experiments.stages import Stage, Stages, write_rows
from preorder_nn.hf.columns import read_field

SplitName = Literal["train", "dev", "test"]
SPLITS: tuple[SplitName, ...] = get_args(SplitName)
CUTS = {"every", "max_words", "limit"}


class Part(Schema):
    source: InputFile | None = None
    target: InputFile | None = None
    split: str | None = None  # of the dataset
    every: int = Field(default=1, ge=1)  # use every n-th line
    max_words: int | None = Field(default=None, ge=1)  # leave out pairs with more source words
    limit: int | None = Field(default=None, ge=1)  # of the pairs that remain, use the first


class DatasetName(Schema):
    """`source` and `target` are columns; the rest goes to `datasets.load_dataset`."""

    path: str
    name: str | None = None
    revision: str | None = None
    data_files: dict[str, InputFile] | None = None
    source: str
    target: str


class CorpusSettings(Schema):
    dataset: DatasetName | None = None
    train: Part
    dev: Part
    test: Part
    target_language: str
    pretokenized: bool = False  # both sides
    lowercase: bool = False  # after pre-ordering, so that parsers see the letter case
    encoding: Encoding | None = None

    @model_validator(mode="after")
    def _check(self) -> "CorpusSettings":
        if self.target_language not in LANGUAGES:
            raise ValueError(f"unknown target_language; {suggest(self.target_language, LANGUAGES)}")
        for name in SPLITS:
            part = self.part(name)
            if self.dataset and (part.source or part.target or not part.split):
                raise ValueError(f"with a dataset, {name} needs a split, and takes no files")
            if not self.dataset and (part.split or not (part.source and part.target)):
                raise ValueError(f"without a dataset, {name} needs a source and a target, and takes no split")
        if self.dataset and self.encoding:
            raise ValueError("encoding has no effect on a dataset")
        return self

    def part(self, name: SplitName) -> Part:
        return getattr(self, name)

    @property
    def split_target(self) -> Splitter:
        return target_splitter("none" if self.pretokenized else self.target_language)

    def cased(self, words: list[str]) -> list[str]:
        """Words as the translation systems see them."""
        return [word.lower() for word in words] if self.lowercase else words

    def read(self, name: SplitName) -> Iterator[tuple[str, ...]]:
        part = self.part(name)
        if self.dataset:
            return _read_dataset(self.dataset, str(part.split))
        return read_parallel(str(part.source), str(part.target), encoding=self.encoding)

    def fingerprint(self, name: SplitName) -> str:
        """Reads the whole part, and so finds bad bytes and unequal lengths."""
        content, is_empty = hashlib.sha256(), True
        with encoding_advice(CORPUS_ENCODING_ADVICE):
            for pair in self.read(name):
                content.update(json.dumps(pair).encode())
                is_empty = is_empty and not all(side.strip() for side in pair)
        if is_empty:
            raise PreorderError(f"corpus.{name} has no pair with words on both sides")
        return content.hexdigest()


def _read_dataset(dataset: DatasetName, split: str) -> Iterator[tuple[str, ...]]:
    from datasets import load_dataset

    files = {name: str(path) for name, path in (dataset.data_files or {}).items()} or None
    try:
        rows = load_dataset(
            dataset.path, dataset.name, data_files=files, revision=dataset.revision, split=split
        )
    except Exception as error:  # `datasets` raises its own errors, the Hub client's and Arrow's
        reason = str(error).strip().partition("\n")[0]
        raise PreorderError(f"cannot load the split {split!r} of {dataset.path!r}: {reason}") from error
    for number, row in enumerate(rows, start=1):
        pair = tuple(read_field(row, column) for column in (dataset.source, dataset.target))
        if not all(isinstance(side, str) for side in pair):
            raise PreorderError(f"row {number} of the split {split!r} is not two texts: {pair!r:.120}")
        yield tuple(side.replace("\n", " ") for side in pair)


class Pair(NamedTuple):
    source: str
    target: str
    source_words: list[str]
    target_words: list[str]


@dataclass
class Split:
    name: SplitName
    stage: Stage

    @cached_property
    def pairs(self) -> list[Pair]:
        return [Pair(*row) for row in self.stage.rows("pairs")]


@dataclass
class Corpus:
    settings: CorpusSettings
    splits: dict[SplitName, Split]

    def __getitem__(self, name: SplitName) -> Split:
        return self.splits[name]

    def key(self, *names: SplitName) -> list[Any]:
        return [self.settings.lowercase, *(self[name].stage.key for name in names)]

    def target_words(self, name: SplitName) -> list[list[str]]:
        return [self.settings.cased(pair.target_words) for pair in self[name].pairs]

    def count_seen_in_training(self, name: SplitName) -> tuple[int, int]:
        """How many sources, and how many whole pairs, training has too. Case and spacing do not count."""

        def folded(split: SplitName) -> list[tuple[str, ...]]:
            sides = ((pair.source_words, pair.target_words) for pair in self[split].pairs)
            return [tuple("".join(words).casefold() for words in both) for both in sides]

        pairs, held_out = set(folded("train")), folded(name)
        sources = {source for source, _ in pairs}
        return sum(source in sources for source, _ in held_out), sum(pair in pairs for pair in held_out)


def prepare_corpus(settings: CorpusSettings, stages: Stages) -> Corpus:
    fingerprints = {name: settings.fingerprint(name) for name in SPLITS}
    if len(set(fingerprints.values())) < len(SPLITS):
        raise PreorderError("two of corpus.train, corpus.dev and corpus.test have the same content")

    def prepare(name: SplitName) -> Split:
        cuts = settings.part(name).model_dump(include=CUTS)
        inputs = [fingerprints[name], name, cuts, settings.pretokenized, settings.target_language]
        return Split(name, stages.run("words", name, inputs, lambda folder: _select(settings, name, folder)))

    return Corpus(settings, {name: prepare(name) for name in SPLITS})


def _select(settings: CorpusSettings, name: SplitName, folder: Path) -> dict[str, Any]:
    part, split_source, split_target = (
        settings.part(name),
        WordSplitter(settings.pretokenized),
        settings.split_target,
    )
    pairs: list[Pair] = []
    empty = too_long = 0
    for source, target in progress(islice(settings.read(name), 0, None, part.every), f"splitting {name}"):
        pair = Pair(source, target, split_source(source).words, split_target(target))
        # Dev and test keep their empty lines, so that translations stay beside the user's references.
        if name == "train" and not (pair.source_words and pair.target_words):
            empty += 1
        elif part.max_words and len(pair.source_words) > part.max_words:
            too_long += 1
        else:
            pairs.append(pair)
            if len(pairs) == part.limit:
                break
    if not any(pair.source_words and pair.target_words for pair in pairs):
        raise PreorderError(f"every, max_words and limit leave no pair of corpus.{name}")
    write_rows(folder, "pairs", pairs)
    words = sum(len(pair.source_words) for pair in pairs)
    return {"pairs": len(pairs), "source_words": words, "empty": empty, "too_long": too_long}
