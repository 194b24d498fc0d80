"""What every translator's folder holds beside its model: a manifest, a card and its reorderer."""

import json
from pathlib import Path

from pydantic import Field

from preorder_nn.core.catalog.registry import load
from preorder_nn.core.errors import InputError, PreorderError
from preorder_nn.core.io.config_files import Schema, load_document
from preorder_nn.core.io.files import StrPath
from preorder_nn.core.io.output import write_lines
from preorder_nn.core.languages import language
from preorder_nn.core.reorderer import Reorderer
from preorder_nn.core.text.words import SPLITTER_VERSION
from preorder_nn.hf.modeling.reorderers import RecordedReorderer, with_splitter_version
from preorder_nn.pipeline.preordering import reading
from preorder_nn.translators.base import Facts

FORMAT_VERSION = 1
MANIFEST = "translator.json"
CARD = "README.md"

_OTHER_REORDERER = "name a reorderer with -m, or reorderer="


class Manifest(Schema):
    format_version: int = FORMAT_VERSION
    kind: str
    source_language: str
    target_language: str
    pretokenized: bool
    lowercase: bool
    splitter_version: int = Field(ge=1)
    whole_lines: bool  # whether many training sources had several sentences
    reorderer: RecordedReorderer
    training_pairs: int
    facts: Facts = Field(default_factory=dict)

    @classmethod
    def read(cls, folder: Path) -> "Manifest":
        manifest = load_document(folder / MANIFEST, cls, newest_version=FORMAT_VERSION)
        if manifest.splitter_version > SPLITTER_VERSION:
            cause = f"it needs version {manifest.splitter_version} of the word splitter; upgrade preorder-nn"
            raise InputError(folder / MANIFEST, None, cause)
        return manifest

    @classmethod
    def find(cls, name: StrPath) -> "Manifest | None":
        """None for a Hub id, or a folder that something else wrote."""
        folder = Path(name).expanduser()
        return cls.read(folder) if (folder / MANIFEST).is_file() else None

    def write(self, folder: Path, description: str) -> None:
        write_lines(folder / MANIFEST, [json.dumps(self.model_dump(), indent=1, ensure_ascii=False)])
        write_lines(folder / CARD, self._card(description))

    def open_reorderer(self, folder: Path, given: Reorderer | None = None) -> Reorderer:
        """The one of training, which must not have changed, unless another is `given`."""
        stored = self.reorderer.found_in(folder)
        if given is not None:
            return with_splitter_version(reading(given, self.source_language), self.splitter_version)
        if stored.name is None:
            raise PreorderError(f"the translator's reorderer did not come from load(); {_OTHER_REORDERER}")
        reorderer = reading(load(stored.name, **stored.options), self.source_language)
        if not stored.describes(reorderer):
            mismatch = f"it was trained with {stored.signature}, but this is {reorderer.signature}"
            raise InputError(folder, None, f"{mismatch}; {_OTHER_REORDERER}")
        return with_splitter_version(reorderer, self.splitter_version)

    def _card(self, description: str) -> list[str]:
        source, target = (language(code).name for code in (self.source_language, self.target_language))
        order = self.reorderer.title
        reads = "in its own order" if order == "identity" else f"after pre-ordering by {order}"
        return [
            f"# Translator from {source} to {target}",
            "",
            f"A {self.kind} translator that preorder-nn trained on {self.training_pairs:,} sentence pairs. "
            f"It reads the source {reads}.",
            "",
            "```sh",
            "preorder-nn translate THIS_FOLDER text.txt",
            "```",
            "",
            description,
            "",
            *(f"- {name.replace('_', ' ')}: {value}" for name, value in self.facts.items()),
        ]
