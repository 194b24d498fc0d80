"""A corpus as a recipe names it, with links that are given, or made once and cached."""

import hashlib
import json
from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cached_property
from itertools import chain, islice
from pathlib import Path
from typing import Any, Literal

from pydantic import Field, StrictInt, model_validator

from preorder_nn.alignment.aligner import Aligner, AlignerSettings, TextPair
from preorder_nn.alignment.examples import beside_links, read_aligned_lines
from preorder_nn.alignment.link_files import LinkFile
from preorder_nn.alignment.links import Link, LinkFormat, format_links
from preorder_nn.alignment.recipe_formats import (
    CorpusFiles,
    CorpusPath,
    CorpusText,
    FormatKeys,
    check_format,
    hand_down,
)
from preorder_nn.alignment.sides import peek
from preorder_nn.core.io.config_files import CORPUS_ENCODING_ADVICE
from preorder_nn.core.io.corpora.formats import TEXT, CorpusFormat
from preorder_nn.core.io.corpora.reader import read_pairs, read_sentences
from preorder_nn.core.io.files import encoding_advice, read_lines
from preorder_nn.core.io.output import write_lines
from preorder_nn.core.reorderer import digest
from preorder_nn.core.runtime.stages import Stages
from preorder_nn.core.text.words import SplitLine

PartName = Literal["train", "dev"]


class Files(CorpusFiles):
    source: CorpusPath
    align: CorpusPath | None = None
    align_column: StrictInt | str | None = None

    @property
    def paths(self) -> list[Path]:
        return [path for path in (self.source, self.target, self.align) if path]

    def corpus_format(self, encoding: str | None = None) -> CorpusFormat:
        return replace(super().corpus_format(encoding), align_column=self.align_column)


class RecipeCorpus(Files, CorpusText):
    """Source text, with a target to align it to, or its links in `align`, or neither.

    The target is in `target`, or beside the source in a format that holds both sides. The training files
    may also stand under `train`, as they do in a comparison.
    """

    dev: Files | None = None  # aligned by the model that the training files teach
    limit: int | None = Field(default=None, ge=1)  # use only the first lines of the training files
    aligner: AlignerSettings = AlignerSettings()
    one_based: bool = False
    swapped: bool = False
    possible: bool = False

    @model_validator(mode="before")
    @classmethod
    def _share_format(cls, content: Any) -> Any:
        if not isinstance(content, dict):
            return content
        if dev := content.get("dev"):
            has_align = dev.get("align") if isinstance(dev, dict) else getattr(dev, "align", None)
            keys = ("input_format", "column", "header", "quoting", "subset")
            own = "align_column" if has_align else "target_column"
            content = content | {"dev": hand_down(content, dev, (*keys, own))}
        if not isinstance(train := content.get("train"), dict):
            return content
        if twice := (train.keys() & content.keys()) - FormatKeys.model_fields.keys():
            raise ValueError(f"{min(twice)} stands both under train and beside it")
        return {key: value for key, value in content.items() if key != "train"} | train

    @model_validator(mode="after")
    def _check(self) -> "RecipeCorpus":
        parts = [self, self.dev] if self.dev else [self]
        for part in parts:
            check_format(part.corpus_format(), part.source)
            if part.align_column is not None and not part.align:
                raise ValueError("align_column has no effect without align, which may name the source again")
        if any(self._has_target(part) and part.align for part in parts):
            raise ValueError("give a target to align, or ready links in align, not both")
        has_target = self._has_target(self)
        if self.dev and self._has_target(self.dev) and not has_target:
            raise ValueError("aligning dev.target needs a target to learn from")
        if has_target and not self.target_language:
            raise ValueError("a target needs its target_language, such as ja or kor_Hang")
        if not has_target and (unused := self.model_fields_set & {"aligner", "target_language"}):
            raise ValueError(f"{min(unused)} has no effect without a target")
        if not any(part.align for part in parts) and (self.one_based or self.swapped or self.possible):
            raise ValueError("one_based, swapped and possible have no effect without align")
        return self

    def _has_target(self, files: Files) -> bool:
        if files.target or files.target_column is not None:
            return True
        # A target_language asks for the format's usual second side.
        return (
            bool(self.target_language and not files.align)
            and files.corpus_format().name_for(files.source) != TEXT
        )

    def files(self, split: PartName) -> Files:
        return self.dev if split == "dev" and self.dev else self

    def has_links(self, split: PartName) -> bool:
        return self._has_target(self.files(split)) or bool(self.files(split).align)

    def check_lengths(self) -> None:
        """Read all files to their ends, and so find all that is wrong with them before the work."""
        for part in filter(None, [self, self.dev]):
            with encoding_advice(CORPUS_ENCODING_ADVICE):
                rows: Iterable[Any] = self._rows(part)
                if part.align:
                    link_file = LinkFile(part.align, self._link_format, part.corpus_format(self.encoding))
                    rows = beside_links(link_file, (part.source, rows))
                deque(rows, maxlen=0)

    @cached_property
    def source_key(self) -> str:
        """Follows the training sentences and how they are split."""
        return digest(
            json.dumps([self._digest(self, self.source), self.splitter_key, self.encoding, self.limit])
        )

    @cached_property
    def key(self) -> str:
        """Follows the content of all files, and all settings."""
        settings = self.model_dump(mode="json", exclude={*Files.model_fields, "dev", "aligner"})
        files = [self._digest(part, path) for part in filter(None, [self, self.dev]) for path in part.paths]
        return digest(json.dumps([settings, self.splitter_key, files, self.aligner.cache_key()]))

    def sentences(self, split: PartName = "train") -> Iterator[str]:
        files = self.files(split)
        return islice(read_sentences(files.source, files.corpus_format(self.encoding)), self._limit(split))

    def aligned_lines(
        self, cache_dir: Path, split: PartName = "train", workers: int | None = None
    ) -> Iterator[tuple[SplitLine, list[Link]]]:
        files, splitter = self.files(split), self.splitter
        if files.align:
            corpus_format = files.corpus_format(self.encoding)
            rows = read_aligned_lines(
                files.source, files.align, splitter, self._link_format, None, corpus_format
            )
            yield from islice(rows, self._limit(split))
            return
        path = self.make_links(cache_dir, workers)[split]
        for number, (text, links) in enumerate(zip(self.sentences(split), read_lines(path), strict=True), 1):
            line = splitter(text)
            yield line, LinkFormat().parse(links, path, number, len(line.words))

    def make_links(self, cache_dir: Path, workers: int | None = None) -> dict[str, Path]:
        """The cached link files of both splits."""

        def work(folder: Path) -> dict[str, Any]:
            training, held_out = self._pairs("train"), self._pairs("dev") if self.dev else []
            aligner = Aligner(
                str(self.target_language),
                self.pretokenized,
                self.aligner,
                cache_dir,
                workers,
                self.source_language,
            )
            lines = map(format_links, aligner.align(training, held_out))
            write_lines(folder / "train.gz", islice(lines, len(training)))
            write_lines(folder / "dev.gz", lines)
            return {}

        stage = Stages(cache_dir, "links").run("links", self.source.name, self.key, work)
        return {split: stage.folder / f"{split}.gz" for split in ("train", "dev")}

    def _pairs(self, split: PartName) -> list[TextPair]:
        files = self.files(split)
        return list(islice(self._rows(files), self._limit(split))) if self._has_target(files) else []

    def _rows(self, files: Files) -> Iterator[Any]:
        """Pairs if there is a target, else sentences."""
        corpus_format = files.corpus_format(self.encoding)
        if self._has_target(files):
            pairs = read_pairs(files.source, files.target, corpus_format)
            return self.checked_pairs(pairs, files.source, files.target, corpus_format, compose_source=False)
        sample, sentences = peek(read_sentences(files.source, corpus_format))
        self.check_source_language(files.source, corpus_format, sample)
        return sentences

    def _digest(self, files: Files, path: Path) -> str:
        """Follows a file's bytes and which fields of it are read; for a dataset, those fields' text."""
        corpus_format = files.corpus_format()
        if path.is_file():
            is_plain = corpus_format == CorpusFormat()
            return _file_digest(path) if is_plain else digest(f"{_file_digest(path)} {corpus_format}")
        is_links = path == files.align and files.align_column is not None
        content = hashlib.sha256()
        for row in chain(
            self._rows(files), read_sentences(path, corpus_format.of_links()) if is_links else ()
        ):
            content.update(json.dumps(row).encode())
        return content.hexdigest()

    @property
    def _link_format(self) -> LinkFormat:
        return LinkFormat(self.one_based, self.swapped, self.possible)

    def _limit(self, split: PartName) -> int | None:
        return self.limit if split == "train" else None


def _file_digest(path: Path) -> str:
    content = hashlib.sha256()
    with path.open("rb") as stream:
        while block := stream.read(1 << 20):
            content.update(block)
    return content.hexdigest()
