"""The errors and warnings that users are meant to read."""

import warnings
from collections.abc import Iterable
from difflib import get_close_matches
from os import PathLike


class PreorderError(Exception):
    """A fault that the user can mend. The command line prints it as one line, without a traceback."""


class InputError(PreorderError):
    """Bad content in a file.

    Args:
        path: The file, or "-" for standard input.
        line: The number of the line, from 1, or None if the fault is in no one line.
        cause: What is wrong, and if possible how to mend it.

    >>> str(InputError("train.align", 3, "link 9-0 is out of range"))
    'train.align, line 3: link 9-0 is out of range'
    """

    def __init__(self, path: str | PathLike[str], line: int | None, cause: str) -> None:
        super().__init__(path, line, cause)  # keeps the error picklable, for worker processes
        self.path, self.line, self.cause = str(path), line, cause

    def __str__(self) -> str:
        name = "standard input" if self.path == "-" else self.path
        return f"{name}: {self.cause}" if self.line is None else f"{name}, line {self.line}: {self.cause}"


class EncodingError(InputError):
    """A file that is not in the encoding that it was read in."""


class PreorderWarning(UserWarning):
    """The work went on, but the user should know."""


class DoubtfulFileWarning(PreorderWarning):
    """A file may not be what it was read as."""


def warn_of_file(path: str | PathLike[str], line: int | None, doubt: str) -> None:
    """Give a `DoubtfulFileWarning` that names its place as an `InputError` does.

    Args:
        path: The file, or "-" for standard input.
        line: The number of the line, from 1, or None.
        doubt: What may be wrong, and how to settle it.
    """
    warnings.warn(str(InputError(path, line, doubt)), DoubtfulFileWarning, stacklevel=2)


def suggest(name: str, choices: Iterable[str]) -> str:
    """End an "unknown name" message with the nearest valid name, or with all of them.

    Args:
        name: What the user wrote.
        choices: The valid names.

    >>> suggest("en-jp", ["en-ja", "identity"])
    "did you mean 'en-ja'?"
    """
    known = sorted(choices)
    nearest = get_close_matches(name, known, n=1)
    return f"did you mean {nearest[0]!r}?" if nearest else f"choose from: {', '.join(known)}"
