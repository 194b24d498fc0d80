"""Recognise compressed data by its first bytes, and unpack all of it or fail."""

import bz2
import gzip
import io
import lzma
import zlib
from collections.abc import Callable
from typing import Any

DAMAGE = (OSError, EOFError, lzma.LZMAError, zlib.error)

# bzip2's signature alone is plain text, so the first block's (or an empty file's) is matched too.
_BZIP2 = tuple(b"BZh%d%s" % (n, block) for n in range(1, 10) for block in (b"1AY&SY", b"\x17rE8P\x90"))
_BLOCK_BYTES = 1 << 16


def decompressed(head: bytes, stream: Any) -> Any:
    """The content of `stream`, whose first ten bytes are `head`."""
    if head.startswith(b"\x1f\x8b"):
        return gzip.GzipFile(fileobj=stream, mode="rb")
    if head.startswith(b"\xfd7zXZ\x00"):
        return io.BufferedReader(_Streams(stream, lambda: lzma.LZMADecompressor(lzma.FORMAT_XZ), b"\0"))
    if head.startswith(_BZIP2):
        return io.BufferedReader(_Streams(stream, bz2.BZ2Decompressor))
    return stream


class _Streams(io.RawIOBase):
    """Compressed streams one after another, as `cat` and parallel compressors write them.

    `bz2.open` and `lzma.open` take a later stream that starts badly for the end of the file.
    """

    def __init__(self, file: Any, new_decompressor: Callable[[], Any], padding: bytes = b"") -> None:
        self._file, self._new_decompressor, self._padding = file, new_decompressor, padding
        self._decompressor = new_decompressor()

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        data = b""
        while not data:
            packed = b""
            if self._decompressor.eof:
                if not (packed := self._start_of_next()):
                    return 0
                self._decompressor = self._new_decompressor()
            elif self._decompressor.needs_input and not (packed := self._file.read1(_BLOCK_BYTES)):
                raise EOFError("it ends in the middle of a compressed stream")
            data = self._decompressor.decompress(packed, len(buffer))
        buffer[: len(data)] = data
        return len(data)

    def _start_of_next(self) -> bytes:
        packed = self._decompressor.unused_data.lstrip(self._padding)
        while not packed and (more := self._file.read1(_BLOCK_BYTES)):
            packed = more.lstrip(self._padding)
        return packed
