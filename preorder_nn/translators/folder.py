"""What every translator's folder holds beside its model: a manifest, a card and its reorderer."""

import json
import re
import shutil
from pathlib import Path

from pydantic import Field, JsonValue

from preorder_nn.core.catalog.registry import load
from preorder_nn.core.errors import InputError, PreorderError
from preorder_nn.core.io.config_files import Schema, load_document
from preorder_nn.core.io.files import StrPath
from preorder_nn.core.io.output import write_lines
from preorder_nn.core.languages import language
from preorder_nn.core.reorderer import Reorderer
from preorder_nn.core.text.words import SPLITTER_VERSION
from preorder_nn.hf.modeling.reorderers import with_splitter_version
from preorder_nn.pipeline.preordering import reading
from preorder_nn.translators.base import Facts

FORMAT_VERSION = 1
MANIFEST = "translator.json"
CARD = "README.md"
REORDERER = "reorderer"

_LOCAL_OPTIONS = ("cache_dir", "device")  # they belong to the machine that trained
# A copied reorderer has another name, and a translator outlives the release that trained it.
_NAME_AND_RELEASE = re.compile(r"^[^|]*|\|version:.*")
_OTHER_REORDERER = "name a reorderer with -m, or reorderer="


class StoredReorderer(Schema):
    signature: str
    name: str | None = None  # for `load`
    inside: str | None = Field(default=None, pattern=rf"^{REORDERER}(/[\w+-][\w.+-]*)?$")  # or its path here
    options: dict[str, JsonValue] = Field(default_factory=dict)

    @classmethod
    def keep(cls, reorderer: Reorderer, folder: Path) -> "StoredReorderer":
        """One that came from a path of this machine is copied into `folder`."""
        name, options = getattr(reorderer, "loaded_as", None) or (None, {})
        portable = {key: value for key, value in options.items() if key not in _LOCAL_OPTIONS}
        stored = cls(signature=reorderer.signature, options=json.loads(json.dumps(portable, default=str)))
        if name is None or not Path(name).is_absolute():
            stored.name = name
            return stored
        origin = Path(name)
        stored.inside = REORDERER if origin.is_dir() else f"{REORDERER}/rules{origin.suffix}"
        if not (folder / stored.inside).exists():
            (folder / REORDERER).mkdir(exist_ok=True)
            if origin.is_file():
                shutil.copyfile(origin, folder / stored.inside)
            # Its subfolders and its recipe are those of its training, with the corpus and its paths.
            for file in origin.glob("*"):
                if file.is_file() and file.name != "recipe.yaml":
                    shutil.copyfile(file, folder / REORDERER / file.name)
        return stored

    @property
    def title(self) -> str:
        if self.name is None:
            return "the reorderer in this folder" if self.inside else "a reorderer that is not stored"
        target = self.options.get("target")
        return f"{self.name}:{target}" if target else self.name


class Manifest(Schema):
    format_version: int = FORMAT_VERSION
    kind: str
    source_language: str
    target_language: str
    pretokenized: bool
    lowercase: bool
    splitter_version: int = Field(ge=1)
    whole_lines: bool  # whether many training sources had several sentences
    reorderer: StoredReorderer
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
        stored = self.reorderer
        if given is not None:
            return with_splitter_version(reading(given, self.source_language), self.splitter_version)
        name = folder / stored.inside if stored.inside else stored.name
        if name is None:
            raise PreorderError(f"the translator's reorderer did not come from load(); {_OTHER_REORDERER}")
        reorderer = reading(load(name, **stored.options), self.source_language)  # type: ignore[arg-type]
        if _NAME_AND_RELEASE.sub("", stored.signature) != _NAME_AND_RELEASE.sub("", reorderer.signature):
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
