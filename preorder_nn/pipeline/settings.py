"""The `corpus` part of a recipe: where the pairs are, in files or in `datasets`, and how to cut them."""

import hashlib
import json
from collections.abc import Iterator
from typing import Any, Literal, get_args

from pydantic import Field, model_validator

from preorder_nn.alignment import recipe_formats
from preorder_nn.alignment.recipe_formats import CorpusFiles, CorpusText, check_format, hand_down
from preorder_nn.core.errors import PreorderError
from preorder_nn.core.io.config_files import CORPUS_ENCODING_ADVICE, InputFile, Schema
from preorder_nn.core.io.corpora.arrow import dataset_fields
from preorder_nn.core.io.corpora.formats import TEXT, CorpusFormat
from preorder_nn.core.io.corpora.reader import read_pairs
from preorder_nn.core.io.files import encoding_advice

SplitName = Literal["train", "dev", "test"]
SPLITS: tuple[SplitName, ...] = get_args(SplitName)
HELD_OUT: tuple[SplitName, ...] = ("dev", "test")
CUTS = {"skip", "every", "min_words", "max_words", "limit"}


class Part(CorpusFiles):
    skip: int = Field(default=0, ge=0)  # leave out the first lines
    every: int = Field(default=1, ge=1)  # use every n-th line
    min_words: int | None = Field(default=None, ge=1)  # leave out pairs with fewer source words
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


class PairText(CorpusText):
    """The text of pairs that a translation system learns from, wherever they come from."""

    target_language: recipe_formats.LanguageCode
    lowercase: bool = False  # after pre-ordering, so that parsers see the letter case

    def cased(self, words: list[str]) -> list[str]:
        """Words as the translation systems see them."""
        return [word.lower() for word in words] if self.lowercase else words


class CorpusSettings(PairText):
    dataset: DatasetName | None = None
    train: Part
    dev: Part
    test: Part

    @model_validator(mode="before")
    @classmethod
    def _share_format(cls, content: Any) -> Any:
        if not isinstance(content, dict):
            return content
        return content | {name: hand_down(content, content[name]) for name in SPLITS if name in content}

    @model_validator(mode="after")
    def _check(self) -> "CorpusSettings":
        for name in SPLITS:
            part = self.part(name)
            if self.dataset and (part.source or part.target or not part.split):
                raise ValueError(f"with a dataset, {name} needs a split, and takes no files")
            if self.dataset and (unused := part.format_keys()):
                raise ValueError(f"{min(unused)} has no effect with dataset, which names its own columns")
            is_dataset = part.source and part.corpus_format().name_for(part.source) == "dataset"
            if part.split and not (self.dataset or is_dataset):
                raise ValueError(f"{name} is no dataset, so it takes no split")
            if not self.dataset and not (
                part.source and (check_format(part.corpus_format(), part.source) != TEXT or part.target)
            ):
                raise ValueError(
                    f"without a dataset, {name} needs a source and a target, or an input_format with both"
                )
        if self.dataset and self.encoding:
            raise ValueError("encoding has no effect on a dataset")
        return self

    def part(self, name: SplitName) -> Part:
        return getattr(self, name)

    def read(self, name: SplitName) -> Iterator[tuple[str, str]]:
        """A pair for each line, through the check that every command shares."""
        part, data = self.part(name), self.dataset
        pairs: Iterator[tuple[str, ...]]
        if not data:
            layout = part.corpus_format(self.encoding)
            pairs = read_pairs(str(part.source), part.target, layout)
        else:
            layout = CorpusFormat(input_format="dataset", column=data.source)
            files = {split: str(path) for split, path in (data.data_files or {}).items()} or None
            columns = data.source, data.target
            pairs = dataset_fields(
                data.path, columns, part.split, data.name, data_files=files, revision=data.revision
            )
        return self.checked_pairs(pairs, self.source_name(name), part.target, layout)

    def source_name(self, name: SplitName) -> str:
        """For errors."""
        part = self.part(name)
        return f"{self.dataset.path}, split {part.split}" if self.dataset else str(part.source)

    def fingerprint(self, name: SplitName) -> str:
        """Reads the whole part, and so finds bad bytes, unequal lengths and pairs that do not match."""
        content, is_empty = hashlib.sha256(), True
        with encoding_advice(CORPUS_ENCODING_ADVICE):
            for pair in self.read(name):
                content.update(json.dumps(pair).encode())
                is_empty = is_empty and not all(side.strip() for side in pair)
        if is_empty:
            raise PreorderError(f"corpus.{name} has no pair with words on both sides")
        return content.hexdigest()
