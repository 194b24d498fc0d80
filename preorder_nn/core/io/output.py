"""Writing files and folders whole or not at all."""

import bz2
import errno
import gzip
import io
import lzma
import os
import shutil
import sys
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO, Any, TextIO

from preorder_nn.core.errors import InputError, PreorderError
from preorder_nn.core.io.corpora.formats import format_suffix
from preorder_nn.core.io.drafts import draft_beside
from preorder_nn.core.io.files import StrPath

_COMPRESSORS: dict[str, Any] = {
    # No name and no time in the header: equal content gives equal bytes.
    ".gz": lambda stream: gzip.GzipFile("", "wb", 6, stream, mtime=0),
    ".xz": lambda stream: lzma.open(stream, "wb"),  # noqa: SIM115
    ".bz2": lambda stream: bz2.open(stream, "wb"),  # noqa: SIM115
}
_NOT_TEXT = (".parquet", ".arrow", ".xlsx", ".xls", ".ods", ".zip", ".zst")


@contextmanager
def open_output(path: StrPath | None, inputs: Iterable[StrPath] = ()) -> Iterator[TextIO]:
    """Write UTF-8 to `path`, which appears only if the block ends well. None or "-" is standard output.

    The suffixes .gz, .xz and .bz2 compress. A path that is one of `inputs`, or a file that one of those
    folders holds, is refused.
    """
    if path is None or str(path) == "-":
        if sys.stdout is None:
            raise PreorderError("standard output is closed; name a file with -o")
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(encoding="utf-8", newline="\n")
        yield sys.stdout
        sys.stdout.flush()
        return
    if (suffix := format_suffix(path)) in _NOT_TEXT:
        raise InputError(path, None, f"this output is text, and no {suffix} file; choose another name")
    with open_binary_output(path, inputs) as stream, io.TextIOWrapper(stream, "utf-8", newline="\n") as text:
        yield text


@contextmanager
def open_binary_output(path: StrPath, inputs: Iterable[StrPath] = ()) -> Iterator[IO[bytes]]:
    """`open_output` for bytes, and for a file only."""
    target = Path(path)
    refuse_overwriting(path, inputs)
    with naming_write_faults(path), ExitStack() as stack:
        draft = target if _is_special(target) else stack.enter_context(_draft_of(target.resolve()))
        stream = stack.enter_context(draft.open("ab"))
        if target.suffix.lower() in _COMPRESSORS:
            stream = stack.enter_context(_COMPRESSORS[target.suffix.lower()](stream))
        yield stream


def write_lines(path: StrPath | None, lines: Iterable[str], inputs: Iterable[StrPath] = ()) -> None:
    with open_output(path, inputs) as stream:
        for line in lines:
            stream.write(line + "\n")


@contextmanager
def output_folder(path: StrPath) -> Iterator[Path]:
    """Yield a scratch folder whose files move to `path` if the block ends well. Other files there stay.

    This is for a place that is ours already. A folder that the user names goes through `own_folder`.
    """
    target = Path(path).resolve()
    with naming_write_faults(path), draft_beside(target, is_folder=True) as draft:
        yield draft
        if target.exists():
            for file in draft.iterdir():
                file.replace(target / file.name)
        else:
            draft.replace(target)


def refuse_overwriting(path: StrPath, inputs: Iterable[StrPath]) -> None:
    """Raise an error if `path` is one of `inputs`, or a file that one of them holds, under any name.

    Args:
        path: A file that is about to be written.
        inputs: Files, folders, names of bundled models, or "-". What does not exist is skipped.
    """
    target = Path(path)
    if not os.path.isfile(target):  # noqa: PTH113  (unlike the method, it never raises)
        return
    for source in inputs:
        place = _place_of(source)
        for file in _files_in(place):
            if os.path.exists(file) and target.samefile(file):  # noqa: PTH110
                what = "its own input" if file == place else f"a file of its own input, {source}"
                raise InputError(path, None, f"the output would overwrite {what}; choose another name")


def refuse_same_outputs(*paths: StrPath | None) -> None:
    """Raise an error if two of a command's outputs are one file, since one would replace the other.

    Args:
        paths: The outputs. "-" is standard output, and None is skipped.
    """
    seen = set()
    for path in paths:
        if path is None or str(path) == os.devnull:
            continue
        # Writing replaces a name, not a file's content, so two hard links to one file do not clash.
        name = os.path.normcase(os.path.realpath("/dev/stdout" if str(path) == "-" else path))
        if name in seen:
            shown = "standard output" if str(path) == "-" else path
            raise InputError(shown, None, "two outputs would go to this one place; give each its own file")
        seen.add(name)


def _place_of(source: StrPath) -> Path:
    from preorder_nn.core.catalog.registry import bundled_models, split_target

    name, _ = split_target(source)
    # As in `load`, a bundled model's name wins over a folder of that name, which may well hold a corpus.
    if isinstance(name, str) and (bundled := bundled_models().get(name)):
        return bundled
    return Path("/dev/stdin" if str(name) == "-" else os.path.expanduser(name))  # noqa: PTH111


def _files_in(place: Path) -> Iterator[Path]:
    """The file itself, or all those in a folder. Links are followed, but not in a circle."""
    yield place
    seen = set()
    for folder, subfolders, names in os.walk(place, followlinks=True):
        if (real := os.path.realpath(folder)) in seen:
            subfolders.clear()
        else:
            seen.add(real)
            yield from (Path(folder, name) for name in names)


def _is_special(target: Path) -> bool:
    """A device or a pipe cannot be replaced, and /dev/stdout may lead to a file opened for appending."""
    return (target.exists() and not target.is_file()) or str(target.parent) in ("/dev", "/dev/fd")


@contextmanager
def _draft_of(target: Path) -> Iterator[Path]:
    with draft_beside(target) as draft:
        yield draft
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)


@contextmanager
def naming_write_faults(path: StrPath, *, only_when_full: bool = False) -> Iterator[None]:
    """Turn a failure to write into an `InputError` that names `path`."""
    try:
        yield
    except (PreorderError, BrokenPipeError):
        raise
    except Exception as error:
        if reason := _lack_of_room(error):
            raise InputError(path, None, f"cannot write: {reason}") from error
        if only_when_full or not isinstance(error, OSError):
            raise
        raise InputError(path, None, f"cannot write: {error.strerror or error}") from error


def _lack_of_room(error: BaseException | None) -> str | None:
    """safetensors, torch and Arrow raise errors of their own, which only quote the system's words."""
    while error is not None:
        for reason in map(os.strerror, (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)):
            if reason in str(error):
                return reason
        error = error.__cause__ or error.__context__
    return None
