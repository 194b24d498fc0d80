"""The folders of a run that has no recipe yet. Its copy of the corpus is in the cache, not with the model."""

import json
import shutil
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import yaml

from preorder_nn.alignment.aligner import TextPair
from preorder_nn.core.errors import InputError
from preorder_nn.core.io.config_files import read_mapping
from preorder_nn.core.io.folders import own_folder
from preorder_nn.core.io.output import naming_write_faults, write_lines
from preorder_nn.core.reorderer import digest
from preorder_nn.student.train.recipe import DEFAULT_CACHE
from preorder_nn.student.train.training import holds_model_or_run

_MARKER = ".train.json"  # hidden, so that it is no part of the student's digest
_INNER_CACHE = "work"


@dataclass
class Workspace:
    output: Path
    cache: Path
    key: str  # follows the pairs and all settings
    _notes: list[str] = field(default_factory=list)

    @property
    def work(self) -> Path:
        return self.cache / "train" / self.key

    def note(self, choice: str) -> None:
        """Say it at once, and later at the top of the recipe."""
        print(choice, file=sys.stderr, flush=True)
        self._notes.append(choice)

    def write_text(self, name: str, lines: Iterable[str]) -> str:
        write_lines(self.work / name, lines)
        return str(self.work / name)

    def write_pairs(self, name: str, pairs: Sequence[TextPair]) -> dict[str, str]:
        """The keys that name them in a recipe."""
        files = {
            side: self.write_text(f"{name}.{side}.gz", (pair[index] for pair in pairs))
            for index, side in enumerate(("source", "target"))
        }
        return files | {"input_format": "text"}

    def write_recipe(self, recipe: dict[str, Any]) -> Path:
        """A trained student keeps the one that it has, which is part of its digest."""
        path = Path(recipe["output"]) / "recipe.yaml"
        if not (path.is_file() and holds_model_or_run(path.parent)):
            path.parent.mkdir(parents=True, exist_ok=True)
            plain = json.loads(json.dumps(recipe))
            body = yaml.safe_dump(plain, sort_keys=False, allow_unicode=True, width=110)
            write_lines(path, [*(f"# {note}" for note in self._notes), body.rstrip()])
        return path


@contextmanager
def open_workspace(output: Path, cache_dir: Path | None, inputs: Any) -> Iterator[Workspace]:
    """Lock an empty folder, or one that a run with the same `inputs` began. No model is ever replaced."""
    if cache_dir and cache_dir.is_relative_to(output):
        raise InputError(
            cache_dir, None, "the cache holds your pairs, so choose one outside the model's folder"
        )
    with own_folder(output) as folder:
        marker = output / _MARKER
        if not marker.is_file() and not folder.is_empty():
            raise InputError(
                output, None, "is not empty, and training would replace files; choose a new folder"
            )
        begun = read_mapping(marker) if marker.is_file() and holds_model_or_run(output) else {}
        cache = cache_dir or Path(begun.get("cache") or DEFAULT_CACHE).resolve()
        if cache.is_relative_to(output):
            cache = output / _INNER_CACHE  # which is removed at the end
        workspace = Workspace(output, cache, digest(json.dumps(inputs)))
        this_run = {"inputs": workspace.key, "cache": str(cache)}
        if begun and begun != this_run:
            raise InputError(output, None, "holds a run with other pairs or settings; choose another output")
        write_lines(marker, [json.dumps(this_run)])
        with naming_write_faults(cache):
            workspace.work.mkdir(parents=True, exist_ok=True)
        yield workspace
        if cache.is_relative_to(output):
            shutil.rmtree(cache)
