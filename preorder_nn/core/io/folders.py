"""A command's output folder: one run at a time writes it, and replaces only what a run wrote."""

import os
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from preorder_nn.core.errors import InputError
from preorder_nn.core.io.drafts import draft_beside, lock, remove_dead_drafts
from preorder_nn.core.io.files import StrPath, read_lines
from preorder_nn.core.io.output import naming_write_faults, write_lines

LOCK_FILE = ".preorder-nn.lock"
WRITTEN_LIST = ".written"

_held: set[tuple[int, int, Path]] = set()  # process, thread and folder


@dataclass(frozen=True)
class OwnedFolder:
    """A folder that `own_folder` has locked. Names are relative to it, with "/" between their parts."""

    path: Path
    is_ours: Callable[[Path], bool] | None = None

    def written(self) -> set[str]:
        """The files that runs have written here."""
        listing = self.path / WRITTEN_LIST
        return set(read_lines(listing)) if listing.is_file() else set()

    def is_empty(self) -> bool:
        return all(entry.name == LOCK_FILE for entry in self.path.iterdir())

    def refuse_foreign(self, names: Iterable[str]) -> None:
        """Raise an error if one of these files, or a file in one of these folders, is not from a run."""
        written = self.written()
        for name in names:
            for file in _in_the_way(self.path, name):
                is_listed = file.relative_to(self.path).as_posix() in written
                if not is_listed and not (self.is_ours and self.is_ours(self.path)):
                    cause = "this command would replace it, but did not write it"
                    raise InputError(file, None, f"{cause}; move it away, or choose another output folder")

    def record(self, names: Iterable[str]) -> None:
        """Take these files for ours, before they are written in place. A foreign one is refused."""
        names = list(names)
        self.refuse_foreign(names)
        write_lines(self.path / WRITTEN_LIST, sorted(self.written().union(names)))

    @contextmanager
    def replacing(self, *, keep_earlier: bool = False) -> Iterator[Path]:
        """Yield a scratch folder, whose files move here if the block ends well.

        Args:
            keep_earlier: Leave the other files of earlier runs, which else might pass for this run's.
        """
        with draft_beside(self.path / "draft", is_folder=True) as draft:
            yield draft
            names = sorted(file.relative_to(draft).as_posix() for file in _files_below(draft))
            self.record(names)
            for name in names:
                (self.path / name).parent.mkdir(parents=True, exist_ok=True)
                (draft / name).replace(self.path / name)
        if not keep_earlier:
            outdated = self.written().difference(names)
            for file in _files_below(self.path):  # so that no line of the list can lead outside
                if file.relative_to(self.path).as_posix() in outdated:
                    file.unlink()
            write_lines(self.path / WRITTEN_LIST, names)


@contextmanager
def own_folder(
    path: StrPath, *, writes: Iterable[str] = (), is_ours: Callable[[Path], bool] | None = None
) -> Iterator[OwnedFolder]:
    """Make and lock a folder for the whole of a run. A second run into it gets an error at once.

    The drafts of a killed run are removed, and a full disk becomes an `InputError`. A new folder that stays
    empty is removed again. Calls may nest. Among several ranks, only the first may call this.

    Args:
        path: The folder.
        writes: Files and folders that the run will write there. If one is there and no run wrote it, the
            error comes now, before the work.
        is_ours: Says whether the folder is this command's output though its files are not listed as
            written, such as a model that was saved without the list.
    """
    folder = Path(path)
    if folder.exists() and not folder.is_dir():
        raise InputError(path, None, "is a file, but the output is a folder")
    with naming_write_faults(path, only_when_full=True), _locked(folder):
        owned = OwnedFolder(folder, is_ours)
        owned.refuse_foreign(writes)
        for parent in {folder, *((folder / name).parent for name in owned.written())}:
            remove_dead_drafts(parent)
        yield owned


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    holder = (os.getpid(), threading.get_ident(), folder.resolve())
    if holder in _held:
        yield
        return
    is_new, lock_file = not folder.exists(), folder.resolve() / LOCK_FILE
    with naming_write_faults(folder):
        try:
            descriptor = _take(lock_file)
        except BlockingIOError:
            cause = "another run is writing to this folder; wait for it, or choose another output"
            raise InputError(folder, None, cause) from None
    _held.add(holder)
    try:
        yield
    finally:
        _held.remove(holder)
        with suppress(OSError):
            lock_file.unlink()
            if is_new:
                lock_file.parent.rmdir()
        os.close(descriptor)


def _take(lock_file: Path) -> int:
    while True:
        lock_file.parent.mkdir(parents=True, exist_ok=True)
        descriptor = os.open(lock_file, os.O_RDWR | os.O_CREAT, 0o666)
        try:
            lock(descriptor)
        except BlockingIOError:
            os.close(descriptor)
            raise
        with suppress(FileNotFoundError):  # a run that ended just now has removed the file that we opened
            if os.path.samestat(os.fstat(descriptor), lock_file.stat()):
                return descriptor
        os.close(descriptor)


def _files_below(folder: Path) -> list[Path]:
    return [Path(parent, name) for parent, _, names in os.walk(folder) for name in names]


def _in_the_way(folder: Path, name: str) -> list[Path]:
    """The files that are at `name`, below it, or where it needs a folder."""
    place = folder / name
    if place.is_dir():
        return _files_below(place)
    parents = [folder / parent for parent in Path(name).parents]
    return [file for file in (place, *parents) if os.path.lexists(file) and not file.is_dir()]
