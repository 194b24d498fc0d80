"""Find the programs of a Moses installation, and run them."""

import hashlib
import os
import shlex
import shutil
import signal
import subprocess
from collections import deque
from contextlib import ExitStack
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from preorder_nn.core.errors import PreorderError
from preorder_nn.phrase_based.settings import PhraseBasedSettings

VARIABLE = "PREORDER_MOSES"

_PROGRAMS = ("moses", "lmplz", "build_binary", "score", "consolidate", "extractor", "mert")
_PROGRAMS_OF_MODEL = {
    "distance": ("extract", "lexical-reordering-score"),
    "lexicalized": ("extract", "lexical-reordering-score"),
    "hierarchical": ("extract-rules",),
    "tree-to-string": ("extract-rules", "CreateOnDiskPt"),
}
_LOG_LINES = 15
_CANNOT_START = (126, 127, -signal.SIGILL)  # a missing shared library, or a build for another processor


@dataclass(frozen=True)
class Moses:
    """The folder that holds the programs, and those of them that are needed."""

    folder: Path
    programs: tuple[str, ...]

    @cached_property
    def fingerprint(self) -> str:
        """Tells one build from another, since Moses has no version number that does."""
        return hashlib.sha256((self.folder / "moses").read_bytes()).hexdigest()[:12]

    def check_programs_start(self) -> None:
        for name in self.programs:
            path = self.folder / name
            try:
                done = subprocess.run([path, "--help"], stdin=subprocess.DEVNULL, capture_output=True)
            except OSError as error:
                raise PreorderError(f"Moses is incomplete: {path} cannot start: {error.strerror}") from error
            if done.returncode in _CANNOT_START:
                cause = done.stderr.decode(errors="replace").strip() or f"exit status {done.returncode}"
                raise PreorderError(f"Moses is incomplete: {path} cannot start: {cause}")

    def run(
        self, program: str, *arguments: object, cwd: Path, stdin: str | None = None, stdout: str | None = None
    ) -> float:
        """Run one of the programs as `run_step` does."""
        return run_step([self.folder / program, *arguments], cwd, stdin, stdout)


def find_moses(settings: PhraseBasedSettings) -> Moses:
    """The installation that the recipe or the variable names: a checkout, a prefix, or its `bin` folder."""
    assert settings.moses
    named, where = settings.moses.path, "phrase_based.moses.path"
    if named is None:
        if not os.environ.get(VARIABLE):
            raise PreorderError(
                f"engine: moses needs an installation of Moses; name its folder in {where} "
                f"or in the variable {VARIABLE}"
            )
        named, where = Path(os.environ[VARIABLE]).expanduser(), VARIABLE
    if not named.is_dir():
        raise PreorderError(f"there is no Moses at {named}, which {where} names: it is not a folder")
    folder = (named / "bin" if (named / "bin").is_dir() else named).absolute()
    needed = [*_PROGRAMS, *(name for model in settings.models for name in _PROGRAMS_OF_MODEL[model])]
    programs = tuple(dict.fromkeys(needed))
    if missing := [name for name in programs if not shutil.which(folder / name)]:
        fault = f"{folder} has no executable {', '.join(missing)}"
        raise PreorderError(f"the Moses that {where} names is incomplete: {fault}")
    if not shutil.which("sort"):
        raise PreorderError("training with Moses needs the program sort, which is not on the PATH")
    return Moses(folder, programs)


def run_step(command: list[object], cwd: Path, stdin: str | None = None, stdout: str | None = None) -> float:
    """Run a program without a shell, and return its CPU seconds. A failure shows the end of its log.

    Files are named relative to `cwd`, because Moses cannot read paths with spaces.
    """
    words, log = list(map(str, command)), cwd / "step.log"
    with ExitStack() as stack:
        errors = stack.enter_context(log.open("wb"))
        source = stack.enter_context((cwd / stdin).open("rb")) if stdin else subprocess.DEVNULL
        sink = stack.enter_context((cwd / stdout).open("wb")) if stdout else errors
        before = _seconds_of_children()
        # Moses expects its tables in the order of bytes.
        environment = os.environ | {"LC_ALL": "C"}
        done = subprocess.run(words, cwd=cwd, stdin=source, stdout=sink, stderr=errors, env=environment)
    if done.returncode == -signal.SIGINT:
        raise KeyboardInterrupt
    if status := done.returncode:
        ending = f"signal {-status} ({signal.strsignal(-status)})" if status < 0 else f"exit status {status}"
        shown = shlex.join(words) + (f" < {stdin}" if stdin else "") + (f" > {stdout}" if stdout else "")
        with log.open(encoding="utf-8", errors="replace") as lines:
            tail = "".join(f"\n  {line.rstrip()[-300:]}" for line in deque(lines, _LOG_LINES)) or " (empty)"
        raise PreorderError(f"a Moses step failed with {ending}:\n  {shown}\nThe end of its log:{tail}")
    log.unlink()
    return _seconds_of_children() - before


def _seconds_of_children() -> float:
    times = os.times()
    return times.children_user + times.children_system
