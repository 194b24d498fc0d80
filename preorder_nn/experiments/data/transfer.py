"""Copy one file from an address to the disk."""

import shutil
from pathlib import Path, PurePosixPath
from urllib.parse import urlparse
from urllib.request import url2pathname

import requests
from requests.adapters import HTTPAdapter, Retry

from preorder_nn.core.errors import InputError
from preorder_nn.core.runtime.progress import byte_progress

BLOCK_BYTES = 1 << 16
RETRY = Retry(3, backoff_factor=2, status_forcelist=(408, 429, 500, 502, 503, 504), raise_on_status=False)

_TIMEOUT_SECONDS = 60
_ABSENT = (403, 404, 410)  # object stores answer 403 for a file that they do not have
_ADVICE = "if you can get the file another way, pass its folder as --mirror"


class AbsentFileError(InputError):
    """The server or folder answered, and has no such file."""


def transfer(address: str, path: Path) -> None:
    """Write what is at an http, https or file address to `path`."""
    if (parts := urlparse(address)).scheme == "file":
        if not (source := Path(url2pathname(parts.path))).is_file():
            raise AbsentFileError(address, None, "cannot download: there is no such file")
        shutil.copyfile(source, path)
        return
    try:
        with requests.Session() as session, path.open("wb") as stream:
            session.mount("http://", adapter := HTTPAdapter(max_retries=RETRY))
            session.mount("https://", adapter)
            response = session.get(address, stream=True, timeout=_TIMEOUT_SECONDS)
            response.raise_for_status()
            stream.writelines(byte_progress(response.iter_content(BLOCK_BYTES), PurePosixPath(address).name))
    except requests.RequestException as error:
        is_absent = error.response is not None and error.response.status_code in _ABSENT
        kind = AbsentFileError if is_absent else InputError
        raise kind(address, None, f"cannot download: {error}; {_ADVICE}") from error
