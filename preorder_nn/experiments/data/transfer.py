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
    for pause in (*PAUSES_SECONDS, None):
        try:
            _copy(address, path)
            return
        except (OSError, HTTPException, ValueError) as error:
            if isinstance(error, HTTPError):
                is_absent, may_pass = error.code in _ABSENT, error.code in _PASSING
            else:
                is_absent = isinstance(getattr(error, "reason", None), FileNotFoundError | NotADirectoryError)
                may_pass = not address.lower().startswith("file:") and not isinstance(error, ValueError)
            if pause is None or not may_pass:
                advice = "if you can get the file another way, pass its folder as --mirror"
                kind = AbsentFileError if is_absent else InputError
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
