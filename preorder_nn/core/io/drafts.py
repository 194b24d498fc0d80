"""Unfinished files and folders. A run locks its own, so those of a killed run can be told and removed."""

import glob
import os
import shutil
import sys
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

if sys.platform != "win32":
    import fcntl

_TAG_LENGTH = 8


def lock(descriptor: int) -> bool:
    """Lock an open file until it is closed, or its process ends. False if the file system has no locks.

    Raises:
        BlockingIOError: Another run holds the lock.
    """
    if sys.platform == "win32":
        return False
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        raise
    except OSError:
        return False
    return True


@contextmanager
def draft_beside(target: Path, *, is_folder: bool = False) -> Iterator[Path]:
    """Yield a new, empty, hidden file or folder beside `target`. It is removed unless the block moves it."""
    remove_dead_drafts(target.parent, target.name)
    draft = target.with_name(f".{target.name}.{uuid.uuid4().hex[:_TAG_LENGTH]}.part")
    try:
        if is_folder:
            draft.mkdir(parents=True)
        else:
            draft.touch(exist_ok=False)
        with _holding(draft):
            yield draft
    finally:
        _remove(draft)


def remove_dead_drafts(folder: Path, name: str | None = None) -> None:
    """Remove the drafts in `folder` that no running process holds: those of `name`, or else all."""
    pattern = f".{glob.escape(name) if name else '*'}.{'[0-9a-f]' * _TAG_LENGTH}.part"
    for draft in folder.glob(pattern):
        with suppress(OSError), _holding(draft) as is_dead:
            if is_dead:
                _remove(draft)


@contextmanager
def _holding(draft: Path) -> Iterator[bool]:
    if sys.platform == "win32":  # where an open file cannot be moved
        yield False
        return
    descriptor = os.open(draft, os.O_RDONLY if draft.is_dir() else os.O_RDWR)
    try:
        yield lock(descriptor)
    finally:
        os.close(descriptor)


def _remove(draft: Path) -> None:
    if draft.is_dir():
        shutil.rmtree(draft, ignore_errors=True)
    else:
        draft.unlink(missing_ok=True)
