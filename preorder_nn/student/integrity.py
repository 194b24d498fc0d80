"""Find damage to a student's files, which would otherwise load and give nonsense.

A new student holds its digests in the header of its weights. A tool that writes other weights drops them,
and damage does not. The bundled students' files may not change, so theirs are listed beside their folders.
"""

import hashlib
import json
from pathlib import Path
from typing import Any, BinaryIO

from preorder_nn.core.catalog.registry import bundled_models
from preorder_nn.core.errors import InputError

WEIGHTS_FILE = "model.safetensors"
VOCABULARY_FILE = "pieces.model"
BUNDLED_DIGESTS = "digests.json"

_PREFIX = "sha256:"
_ZEROS = bytes(128)  # no trained weights end so


def digests_of(folder: Path) -> dict[str, str]:
    """Of the weights without their header, and of the vocabulary."""
    found = {}
    for name in (WEIGHTS_FILE, VOCABULARY_FILE):
        if (folder / name).is_file():
            content = hashlib.sha256()
            with (folder / name).open("rb") as stream:
                if name == WEIGHTS_FILE:
                    _read_header(stream)
                while block := stream.read(1 << 20):
                    content.update(block)
            found[name] = content.hexdigest()
    return found


def record_digests(folder: Path) -> None:
    """Write them into the header of the weights."""
    digests = {_PREFIX + name: value for name, value in digests_of(folder).items()}
    with (folder / WEIGHTS_FILE).open("rb") as stream:
        header, tensors = _read_header(stream), stream.read()
    header["__metadata__"] = header.get("__metadata__", {}) | digests
    encoded = json.dumps(header, separators=(",", ":")).encode()
    encoded += b" " * (-len(encoded) % 8)
    (folder / WEIGHTS_FILE).write_bytes(len(encoded).to_bytes(8, "little") + encoded + tensors)


def check_digests(folder: Path) -> None:
    """Of a folder that records none, only weights that were cut and padded can be told."""
    path = folder / WEIGHTS_FILE
    with path.open("rb") as stream:
        try:
            metadata = _read_header(stream).get("__metadata__", {}).items()
        except (ValueError, AttributeError, RecursionError) as error:
            raise InputError(path, None, "damaged: its header cannot be read; copy it again") from error
        stream.seek(max(0, path.stat().st_size - len(_ZEROS)))
        ends_in_zeros = stream.read() == _ZEROS
    expected = {key.removeprefix(_PREFIX): value for key, value in metadata if key.startswith(_PREFIX)}
    if not expected and (bundled := bundled_models().get(folder.name)) and bundled.samefile(folder):
        expected = json.loads((bundled.parent / BUNDLED_DIGESTS).read_bytes()).get(folder.name, {})
    if not expected and ends_in_zeros:
        raise InputError(
            path, None, "damaged: it ends in zeros, as a copy that broke off does; copy it again"
        )
    found = digests_of(folder) if expected else {}
    for name in expected:
        if found.get(name) != expected[name]:
            raise InputError(folder / name, None, "damaged: it is not the file that was saved; copy it again")


def _read_header(stream: BinaryIO) -> Any:
    length = int.from_bytes(stream.read(8), "little")
    return json.loads(stream.read(min(length, 1 << 27)))
