"""Copy one file from an address to the disk, and try again after a fault that may pass."""

import time
from http.client import HTTPException
from pathlib import Path, PurePosixPath
from urllib.error import HTTPError
from urllib.request import urlopen

from preorder_nn.core.errors import InputError
from preorder_nn.core.runtime.progress import byte_progress

BLOCK_BYTES = 1 << 16
PAUSES_SECONDS = (1, 3, 9)

_TIMEOUT_SECONDS = 60
_ABSENT = (403, 404, 410)  # object stores answer 403 for a file that they do not have
_PASSING = (408, 429, *range(500, 600))


class AbsentFileError(InputError):
    """The server or folder answered, and has no such file."""


def transfer(address: str, path: Path) -> None:
    """Write what is at an http, https or file address to `path`."""
    pauses = iter(PAUSES_SECONDS)
    while True:
        try:
            return _copy(address, path)
        except (OSError, HTTPException, ValueError) as error:
            pause = next(pauses, None) if _may_pass(address, error) else None
            if pause is None:
                advice = "if you can get the file another way, pass its folder as --mirror"
                kind = AbsentFileError if _is_absent(error) else InputError
                raise kind(address, None, f"cannot download: {error}; {advice}") from error
        time.sleep(pause)


def _copy(address: str, path: Path) -> None:
    with urlopen(address, timeout=_TIMEOUT_SECONDS) as response, path.open("wb") as stream:
        length = response.headers.get("Content-Length", "")
        size = int(length) if length.isdecimal() else None
        blocks = iter(lambda: response.read(BLOCK_BYTES), b"")
        stream.writelines(byte_progress(blocks, PurePosixPath(address).name, size))
        if size is not None and stream.tell() != size:
            raise ConnectionError(f"the transfer broke off after {stream.tell():,} of {size:,} bytes")


def _may_pass(address: str, error: Exception) -> bool:
    if isinstance(error, HTTPError):
        return error.code in _PASSING
    return not address.lower().startswith("file:") and not isinstance(error, ValueError)


def _is_absent(error: Exception) -> bool:
    if isinstance(error, HTTPError):
        return error.code in _ABSENT
    return isinstance(getattr(error, "reason", None), FileNotFoundError | NotADirectoryError)
