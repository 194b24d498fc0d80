"""The one reader of text files: compression, encoding and line ends are decided here."""

import codecs
import io
import re
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from itertools import chain, zip_longest
from os import PathLike
from pathlib import Path
from typing import Any

from preorder_nn.core.errors import EncodingError, InputError, PreorderError, warn_of_file
from preorder_nn.core.io.compression import DAMAGE, decompressed
from preorder_nn.core.io.encodings import CP932_AS_SHIFT_JIS, MARK_BAD_BYTES, UNDECODABLE, likely_encodings

StrPath = str | PathLike[str]

MAX_LINE_BYTES = 1_000_000

_HEAD_BYTES = 10
# UTF-32 comes first because its little-endian mark begins with UTF-16's.
_MARKS = [
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
    ((codecs.BOM_UTF8,), "utf-8-sig"),
]

_NOT_TEXT = {
    b"PAR1\x15": "this is a Parquet file, not text; pass --input-format parquet",
    b"PK\x03\x04": "this is a zip archive or a workbook, not text; unpack it, or save it as CSV",
    b"\xd0\xcf\x11\xe0": "this is an Office document or a workbook, not text; save it as CSV",
    b"\x28\xb5\x2f\xfd": "this is compressed with zstd, which is not read; pipe it through `zstd -dc`",
}
_DECLARED_ENCODING = re.compile(rb"\s*<\?xml[^>]*?encoding\s*=\s*[\"']([\w.-]+)")
_BLOCK_CHARACTERS = 1 << 16
_ANY_LINE_END = re.compile(r"\r\n?|\n")
_QUOTED_CELL = re.compile(r'(?<![^\t,;|\r\n])"[^"]*(?:""[^"]*)*"(?![^\t,;|\r\n])')
_DOUBTFUL_CRS = 3  # inside one line


def read_lines(path: StrPath, encoding: str | None = None) -> Iterator[str]:
    """Stream the lines of a file, or of standard input for "-", without their line ends.

    "\\n" or "\\r\\n" ends a line, and a lone "\\r" only in a file that has neither. gzip, xz and bzip2 are
    recognised by content. A byte-order mark decides the encoding; without one it is `encoding`, by default
    UTF-8.
    """
    with _opened(path) as stream:
        yield from _checked_lines(_decode(stream, path, encoding), path, is_table=False)


def read_table_lines(path: StrPath, encoding: str | None = None) -> Iterator[str]:
    """`read_lines` for a spreadsheet's file, whose rows may end in "\\r" though its cells hold "\\n"."""
    with _opened(path) as stream:
        for line in _checked_lines(_decode(stream, path, encoding), path, is_table=True):
            yield line.removesuffix("\r")  # Python's `csv` on Windows often writes "\r\r\n"


def read_blocks(path: StrPath, encoding: str | None = None) -> Iterator[str]:
    """Stream text as `read_lines` would, but in blocks, since it may be one long line."""
    with _opened(path) as stream:
        yield from _checked_blocks(_decode(stream, path, encoding), path)


def read_xml_blocks(path: StrPath, encoding: str | None = None) -> Iterator[str]:
    """`read_blocks`, where the file's declared encoding counts if it has no mark, and none is given."""
    with _opened(path) as stream:
        head, stream = _peek(stream, 200)
        # A declaration that can be read as ASCII is wrong if it says UTF-16 or UTF-32.
        if not encoding and (match := _DECLARED_ENCODING.match(head)) and b"utf" not in match[1].lower():
            encoding = _declared_codec(match[1].decode(), path)
            if encoding == "shift_jis":  # which is also what Windows calls its own superset
                blocks = _checked_blocks(_decode(stream, path, "cp932"), path)
                yield from (block.translate(CP932_AS_SHIFT_JIS) for block in blocks)
                return
        yield from _checked_blocks(_decode(stream, path, encoding), path)


def read_text(path: StrPath, encoding: str | None = None) -> str:
    """A whole file, with "\\n" after every line."""
    return "".join(line + "\n" for line in read_lines(path, encoding))


def read_parallel(*paths: StrPath, encoding: str | None = None) -> Iterator[tuple[str, ...]]:
    """Stream files side by side. One that ends early is an error that gives both lengths."""
    return side_by_side(*((path, read_lines(path, encoding)) for path in paths))


def side_by_side(*files: tuple[StrPath, Iterable[Any]]) -> Iterator[tuple[Any, ...]]:
    """Zip the items of several files, each given as (path, items), with the checks of `read_parallel`."""
    paths = [path for path, _ in files]
    if sum(str(path) == "-" for path in paths) > 1:
        raise PreorderError("only one of the files can be standard input")
    rows = zip_longest(*(items for _, items in files))
    for number, row in enumerate(rows, start=1):
        if None in row:
            longer = next(index for index, line in enumerate(row) if line is not None)
            total = number + sum(rest[longer] is not None for rest in rows)
            cause = f"the file ends after {number - 1} lines, but {paths[longer]} has {total}"
            raise InputError(paths[row.index(None)], number, cause)
        yield row


@contextmanager
def encoding_advice(advice: str = "save it as UTF-8, or with a byte-order mark") -> Iterator[None]:
    """For reading files that `--encoding` does not reach: an error gives `advice` in place of that flag."""
    try:
        yield
    except EncodingError as error:
        fault = error.cause.partition(";")[0]
        raise InputError(error.path, error.line, f"{fault}; {advice}") from error


class _Replay(io.RawIOBase):
    """A stream with its first bytes put back: a pipe cannot seek, and `peek` may return too few."""

    def __init__(self, head: bytes, rest: Any) -> None:
        self._head, self._rest = head, rest

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        data = self._head[: len(buffer)] or self._rest.read1(len(buffer))
        self._head = self._head[len(data) :]
        buffer[: len(data)] = data
        return len(data)


def _peek(stream: Any, size: int = _HEAD_BYTES) -> tuple[bytes, io.BufferedReader]:
    head = stream.read(size)
    return head, io.BufferedReader(_Replay(head, stream), 1 << 16)


@contextmanager
def _opened(path: StrPath) -> Iterator[Any]:
    """The file's bytes, decompressed."""
    if str(path) == "-" and sys.stdin is None:
        raise InputError(path, None, "it is closed; name a file")
    with _naming_damage(path), ExitStack() as stack:
        file = sys.stdin.buffer if str(path) == "-" else stack.enter_context(Path(path).open("rb"))
        yield decompressed(*_peek(file))


@contextmanager
def _naming_damage(path: StrPath, line: Callable[[], int | None] = lambda: None) -> Iterator[None]:
    try:
        yield
    except (*DAMAGE, UnicodeError) as error:
        cause = getattr(error, "strerror", None) or f"the file is damaged ({error})"
        raise InputError(path, line(), cause) from error


def _declared_codec(name: str, path: StrPath) -> str:
    try:
        return codecs.lookup({"windows-31j": "cp932", "x-sjis": "cp932"}.get(name.lower(), name)).name
    except LookupError:
        raise InputError(path, 1, f"unknown encoding {name!r}; name a known one with --encoding") from None


def _decode(stream: Any, path: StrPath, encoding: str | None) -> io.TextIOWrapper:
    head, stream = _peek(stream)
    for signature, cause in _NOT_TEXT.items():
        if head.startswith(signature):
            raise InputError(path, None, cause)
    marked = next((name for marks, name in _MARKS if head.startswith(marks)), None)
    # In UTF-16, every other byte of Latin text is zero.
    fewer, more = sorted([head[0::2].count(0), head[1::2].count(0)])
    if not (marked or encoding) and not fewer and more >= max(2, len(head) // 3):
        cause = "this looks like UTF-16 without a byte-order mark; pass --encoding utf-16-le or utf-16-be"
        raise EncodingError(path, 1, cause)
    try:
        return io.TextIOWrapper(stream, marked or encoding or "utf-8", MARK_BAD_BYTES, newline="\n")
    except LookupError as error:
        raise PreorderError(f"unknown text encoding {encoding!r} in --encoding") from error


def _checked_blocks(text: io.TextIOWrapper, path: StrPath) -> Iterator[str]:
    number = 1
    while block := text.read(_BLOCK_CHARACTERS):
        sound, fault, rest = block.partition(UNDECODABLE)
        number += sound.count("\n")
        if fault:
            raise _undecodable(text, path, number, sound.rpartition("\n")[2] + rest.partition("\n")[0])
        yield block


def _checked_lines(text: io.TextIOWrapper, path: StrPath, is_table: bool) -> Iterator[str]:
    number, has_warned = 0, False
    with _naming_damage(path, lambda: number + 1):
        for number, raw in enumerate(_raw_lines(text, is_table), start=1):
            line = raw.removesuffix("\n").removesuffix("\r")
            if UNDECODABLE in line:
                raise _undecodable(text, path, number, line)
            if is_too_long(line):
                cause = f"the line is longer than the limit of {MAX_LINE_BYTES:,} bytes"
                raise InputError(path, number, cause)
            if "\r" in line and not has_warned and line.strip().count("\r") >= _DOUBTFUL_CRS:
                has_warned = True
                doubt = "the line holds several lone \\r, which were read as spaces, since the file has \\n"
                warn_of_file(path, number, f"{doubt}; if they end lines, convert them with: tr '\\r' '\\n'")
            yield line


def _raw_lines(text: io.TextIOWrapper, is_table: bool) -> Iterator[str]:
    lines = iter(partial(text.readline, MAX_LINE_BYTES + 2), "")
    head = [next(lines, "")]
    start = head[0]
    if is_table and start.count('"') % 2:  # the first "\n" may be inside a cell
        while len(start) < _BLOCK_CHARACTERS and (line := next(lines, "")):
            head.append(line)
            start += line
        start = _QUOTED_CELL.sub("", start + '"' * (len(start) >= _BLOCK_CHARACTERS))
    if "\r" in start and "\n" not in start:
        return split_at_any_end(chain(head, lines))
    return chain(filter(None, head), lines)


def split_at_any_end(blocks: Iterable[str]) -> Iterator[str]:
    rest, follows_cr = "", False
    for block in blocks:
        *lines, rest = _ANY_LINE_END.split(rest + (block.removeprefix("\n") if follows_cr else block))
        follows_cr = block.endswith("\r")
        yield from lines
        if len(rest) > MAX_LINE_BYTES:
            break  # the caller refuses it
    if rest:
        yield rest


def _undecodable(text: io.TextIOWrapper, path: StrPath, number: int, line: str) -> EncodingError:
    advice = f"name the file's encoding with --encoding, such as {likely_encodings(line, text.encoding)}"
    return EncodingError(path, number, f"not valid {text.encoding}; {advice}")


def is_too_long(line: str) -> bool:
    # A character takes four bytes at most, so nearly every line is cleared without encoding it.
    return 4 * len(line) > MAX_LINE_BYTES and len(line.encode(errors="replace")) > MAX_LINE_BYTES
