"""The `reorderers` of a recipe, and the corpus in the order of one of them."""

import re
from pathlib import Path
from typing import Any

from pydantic import Field, field_validator, model_validator

from preorder_nn.alignment.aligner import AlignerSettings
from preorder_nn.core.catalog.registry import STUDENT, load_with_cache
from preorder_nn.core.io.config_files import Schema
from preorder_nn.core.reorderer import Reorderer
from preorder_nn.core.runtime.stages import Stages
from preorder_nn.pipeline.corpus import PreparedCorpus
from preorder_nn.pipeline.preordering import BASELINE, ORACLE, Preordered, preorder_with, reading
from preorder_nn.pipeline.settings import SPLITS, PairText, SplitName


def file_name(name: str) -> str:
    """A name as every file system takes it.

    >>> file_name("en-xx:hi")
    'en-xx-hi'
    """
    return re.sub(r'[<>:"/\\|?*]', "-", name)


class Learning(Schema):
    """How a teacher or a student learns from the comparison's training set."""

    options: dict[str, Any] = Field(default_factory=dict)  # those of `preorder-nn learn`, or `StudentOptions`
    aligner: AlignerSettings | None = None  # by default, the recipe's


class ReordererEntry(Schema):
    """One order of the source. In a recipe, a bare name is enough."""

    name: str  # in tables, and through `file_name` in the output folder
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
        """A path or a Hub id goes by its last part."""
        entry = {"name": entry} if isinstance(entry, str) else entry
        name = entry.get("name") if isinstance(entry, dict) and not entry.get("model") else None
        if isinstance(name, str) and ("/" in name or name in (".", "..")):
            last = Path(name).name if Path(name).name.strip(".") else Path(name).resolve().name
            return entry | {"name": last, "model": name}
        return entry

    @field_validator("name")
    @classmethod
    def _names_a_file(cls, name: str) -> str:
        if not name.strip(". ") or "/" in name or not name.isprintable():
            raise ValueError(f"{name!r} cannot name a file; give a plain name, and any path as model")
        return name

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

    @property
    def trains_a_student(self) -> bool:
        return self.learn is not None and (self.model or self.name) == STUDENT

    def learned_into(self, folder: Path) -> "ReordererEntry":
        """The entry of the same name that loads what this one learned."""
        return self.model_copy(update={"model": str(folder.absolute()), "learn": None})

    def load(self, pretokenized: bool, cache_dir: Path | None = None) -> Reorderer:
        return load_with_cache(self.model or self.name, cache_dir, pretokenized=pretokenized, **self.options)

    def open(self, text: PairText, cache_dir: Path | None = None) -> Reorderer:
        """The reorderer for a corpus, whose language it must read."""
        return reading(self.load(text.pretokenized, cache_dir), text.source_language)

    def for_part(self, name: SplitName) -> "ReordererEntry":
        """The entry that orders this part of the corpus."""
        if self.decode_with and name != "train":
            return self.model_copy(update={"model": self.decode_with, "decode_with": None})
        return self


def preorder(entry: ReordererEntry, corpus: PreparedCorpus, stages: Stages) -> Preordered:
    """Order each part of the corpus. The entry must be one that loads: it neither learns nor selects."""
    # The test set is the one that is timed, so it must not find its parses in the cache.
    caches = dict.fromkeys(SPLITS, stages.cache_dir) | {"test": None}
    reorderers = {name: entry.for_part(name).open(corpus.settings, caches[name]) for name in SPLITS}
    return preorder_with(entry.name, reorderers, corpus, stages)
