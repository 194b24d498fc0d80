"""The output folder of a run that has no recipe yet: its copy of the corpus, and what guards it."""

import json
import sys
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import yaml

from preorder_nn.alignment.aligner import TextPair
from preorder_nn.core.catalog.registry import STUDENT_CONFIG
from preorder_nn.core.errors import InputError
from preorder_nn.core.io.output import write_lines
from preorder_nn.core.reorderer import digest


@dataclass
class Workspace:
    """All that is not the model itself is in `work`, which may be deleted afterwards."""

    output: Path
    cache_dir: Path | None = None
    _notes: list[str] = field(default_factory=list)

    @property
    def work(self) -> Path:
        return self.output / "work"

    @property
    def cache(self) -> Path:
        return self.cache_dir or self.work / "cache"

    def note(self, choice: str) -> None:
        """Say it at once, and later at the top of the recipe."""
        print(choice, file=sys.stderr, flush=True)
        self._notes.append(choice)

    def claim(self, inputs: Any) -> None:
        """Take an empty folder, or one that a run with the same `inputs` began. No model is ever replaced."""
        marker, key = self.work / "inputs.txt", digest(json.dumps(inputs))
        if self.output.exists() and not self.output.is_dir():
            raise InputError(self.output, None, "is a file, but the output is a folder")
        if marker.is_file():
            has_trained = any(self.output.glob(f"**/{STUDENT_CONFIG}")) or any(self.output.glob("**/resume"))
            if has_trained and marker.read_text(encoding="utf-8").strip() != key:
                raise InputError(
                    self.output, None, "holds a run with other pairs or settings; choose another output"
                )
        elif self.output.exists() and any(self.output.iterdir()):
            raise InputError(
                self.output, None, "is not empty, and training would replace files; choose a new folder"
            )
        try:
            self.work.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(self.output, None, f"cannot write: {error.strerror}") from error
        write_lines(marker, [key])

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
        path = Path(recipe["output"]) / "recipe.yaml"
        path.parent.mkdir(parents=True, exist_ok=True)
        body = yaml.safe_dump(json.loads(json.dumps(recipe)), sort_keys=False, allow_unicode=True, width=110)
        write_lines(path, [*(f"# {note}" for note in self._notes), body.rstrip()])
        return path
