"""Stages of work, each kept in a folder that is named after its inputs."""

import json
import os
import shutil
import sys
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from filelock import FileLock

from preorder_nn.core.errors import InputError
from preorder_nn.core.io.files import read_lines
from preorder_nn.core.io.output import output_folder, write_lines
from preorder_nn.core.reorderer import digest

# Raise it when a stage computes something else from the same inputs.
_CACHE_VERSION = 1
_SUMMARY = "summary.json"

Work = Callable[[Path], dict[str, Any] | None]


@dataclass(frozen=True)
class Stage:
    """A finished stage. Its `key` stands for all its inputs in the keys of later stages."""

    folder: Path
    summary: dict[str, Any]

    @property
    def key(self) -> str:
        return self.folder.name

    def rows(self, name: str) -> list[Any]:
        return [json.loads(line) for line in read_lines(self.folder / f"{name}.jsonl")]


def write_rows(folder: Path, name: str, rows: Iterable[Any]) -> None:
    write_lines(folder / f"{name}.jsonl", (json.dumps(row, ensure_ascii=False) for row in rows))


@dataclass(frozen=True)
class Stages:
    """Several processes may share the folder: one does a stage, and the others wait for it."""

    cache_dir: Path
    shelf: str = "compare"  # the folder within it, so that one command's stages can be deleted alone

    def folder(self, kind: str, inputs: Any) -> Path:
        key = digest(json.dumps([_CACHE_VERSION, inputs], sort_keys=True))
        return self.cache_dir / self.shelf / f"{kind}-{key}"

    def run(self, kind: str, label: str, inputs: Any, work: Work) -> Stage:
        """Unless that is done already, let `work` fill a folder, and give any summary. It appears whole."""
        folder = self.folder(kind, inputs)
        if not (folder / _SUMMARY).exists():
            try:
                folder.parent.mkdir(parents=True, exist_ok=True)
            except OSError as error:
                raise InputError(self.cache_dir, None, f"cannot use the cache: {error.strerror}") from error
            with FileLock(f"{folder}.lock"):
                if not (folder / _SUMMARY).exists():
                    _build(folder, f"{kind}: {label}", work)
        return Stage(folder, json.loads((folder / _SUMMARY).read_text(encoding="utf-8")))


def _build(folder: Path, label: str, work: Work) -> None:
    for left_by_a_kill in [folder, *folder.parent.glob(f".{folder.name}.*.part")]:
        shutil.rmtree(left_by_a_kill, ignore_errors=True)
    print(label, file=sys.stderr, flush=True)
    start = _cpu_seconds()
    with output_folder(folder) as draft:
        summary = work(draft) or {}
        summary["cpu_seconds"] = round(_cpu_seconds() - start, 2)
        write_lines(draft / _SUMMARY, [json.dumps(summary)])


def _cpu_seconds() -> float:
    """Of this process, and of the programs that it has run."""
    return sum(os.times()[:4])
