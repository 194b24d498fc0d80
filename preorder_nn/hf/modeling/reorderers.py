"""The reorderer of a trained translator: how it is recorded, kept beside the model, and found again."""

import copy
import filecmp
import json
import re
import shutil
from os import PathLike
from pathlib import Path
from typing import Any

from pydantic import Field, SerializerFunctionWrapHandler, model_serializer

from preorder_nn.core.catalog.registry import load
from preorder_nn.core.errors import PreorderError
from preorder_nn.core.io.config_files import Schema
from preorder_nn.core.io.files import StrPath
from preorder_nn.core.io.output import write_lines
from preorder_nn.core.reorderer import BaseReorderer, Reorderer

REORDERER = "reorderer"  # the folder of a copy, inside the translator's

# They belong to the machine that trained.
_LOCAL_OPTIONS = ("cache_dir", "device")
# A model has to outlive the release that trained it. Release 0.1 also put a student's backend here.
_IGNORED_IN_SIGNATURES = re.compile(r"\|backend:(onnx-int8|onnx|torch)(?=\|)|\|version:.*")
_RECIPE = "recipe.yaml"
# It tells our copy from a user's own folder of that name. A student's digest leaves out Markdown.
_COPY_NOTE = "COPY.md"
_COPY_NOTE_TEXT = (
    "The translator above was trained with this reorderer. Saving it again replaces this folder."
)


class RecordedReorderer(Schema):
    signature: str
    name: str | None = None  # for `load`; None if it is inside, or was made in another way
    inside: str | None = Field(default=None, pattern=rf"^{REORDERER}(/[\w+-][\w.+-]*)?$")  # a copy's path
    original_signature: str | None = None  # of what was copied, where that differs
    options: dict[str, Any] = Field(default_factory=dict)

    @model_serializer(mode="wrap")
    def _as_older_formats_have_it(self, dump: SerializerFunctionWrapHandler) -> dict[str, Any]:
        later = ("inside", "original_signature")
        return {key: value for key, value in dump(self).items() if value or key not in later}

    @classmethod
    def of(cls, reorderer: Reorderer) -> "RecordedReorderer":
        name, options = getattr(reorderer, "loaded_as", None) or (None, {})
        portable = {key: value for key, value in options.items() if key not in _LOCAL_OPTIONS}
        return cls(
            signature=reorderer.signature, name=name, options=json.loads(json.dumps(portable, default=str))
        )

    @property
    def local_path(self) -> Path | None:
        """For a user's own folder or rule file, which no other machine has."""
        return Path(self.name) if self.name and Path(self.name).is_absolute() else None

    @property
    def title(self) -> str:
        if self.name is None:
            return "the reorderer in this folder" if self.inside else "a reorderer that is not stored"
        target = self.options.get("target")
        return f"{self.name}:{target}" if target else self.name

    def matches(self, signature: str) -> bool:
        """Whether `signature` is this reorderer's, in whatever release and on whatever device."""
        own = filter(None, (self.signature, self.original_signature))
        return _IGNORED_IN_SIGNATURES.sub("", signature) in [
            _IGNORED_IN_SIGNATURES.sub("", one) for one in own
        ]

    def describes(self, reorderer: Reorderer) -> bool:
        """Like `matches`, and also by the signature that an earlier release gave `reorderer`."""
        return self.matches(reorderer.signature) or self.matches(getattr(reorderer, "former_signature", ""))

    def kept_in(self, folder: Path) -> "RecordedReorderer":
        """The record to store in `folder`. A reorderer from a path of this machine is copied there."""
        origin = self.local_path
        if origin is None:
            return self
        if not origin.exists():
            raise PreorderError(f"cannot copy the reorderer {origin} into {folder}: it is gone")
        inside = REORDERER if origin.is_dir() else f"{REORDERER}/rules{origin.suffix}"
        kept = self.model_copy(update={"name": None, "inside": inside})
        if origin == (folder / inside).resolve():
            return kept
        _copy_files(_files_of(origin) if origin.is_dir() else {Path(inside).name: origin}, folder / REORDERER)
        if (origin / _RECIPE).is_file():  # it counts in a student's digest
            before, after = (load(one, **self.options).signature for one in (origin, folder / inside))
            changes = dict(zip(before.split("|"), after.split("|"), strict=True))
            kept.signature = "|".join(changes.get(part, part) for part in self.signature.split("|"))
            kept.original_signature = self.signature
        return kept

    def found_in(self, folder: Path) -> "RecordedReorderer":
        """The inverse: a record from `folder`, with a name that `load` takes."""
        if self.inside is None:
            return self
        return self.model_copy(update={"name": str(folder.resolve() / self.inside), "inside": None})


def _files_of(folder: Path) -> dict[str, Path]:
    """Subfolders, hidden files and the recipe are those of its training, with the corpus and its paths."""
    files = (path for path in folder.glob("[!.]*") if path.is_file())
    return {file.name: file for file in files if file.name not in (_RECIPE, _COPY_NOTE)}


def _copy_files(wanted: dict[str, Path], folder: Path) -> None:
    held = _files_of(folder).keys()
    if held == wanted.keys() and all(filecmp.cmp(wanted[name], folder / name, False) for name in held):
        return
    if any(folder.glob("*")) and not (folder / _COPY_NOTE).exists():
        raise PreorderError(f"cannot copy the reorderer into {folder}: that holds other files; move them")
    folder.mkdir(parents=True, exist_ok=True)
    write_lines(folder / _COPY_NOTE, [_COPY_NOTE_TEXT])
    for name, file in wanted.items():
        shutil.copyfile(file, folder / name)
    for name in held - wanted.keys():
        (folder / name).unlink()


def as_reorderer(reorderer: Reorderer | StrPath) -> Reorderer:
    if isinstance(reorderer, str | PathLike):
        return load(reorderer)
    if not hasattr(reorderer, "reorder"):
        raise PreorderError(f"expected a reorderer or its name, not {reorderer!r:.80}")
    return reorderer


def with_splitter_version(reorderer: Reorderer, version: int) -> Reorderer:
    """The reorderer, or a copy of it that splits words as that version does."""
    if not isinstance(reorderer, BaseReorderer) or reorderer.splitter.version == version:
        return reorderer
    twin = copy.copy(reorderer)
    twin.splitter = reorderer.splitter.with_version(version)
    return twin
