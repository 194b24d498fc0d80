"""From the XML of a TMX file to the plain text of its translation units."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Any, NamedTuple, NoReturn
from xml.parsers import expat

from preorder_nn.core.errors import InputError, warn_of_file
from preorder_nn.core.io.corpora.tmx.codes import CODE_ELEMENTS, closed_names, text_of_code
from preorder_nn.core.io.corpora.tmx.sides import normal_tag
from preorder_nn.core.io.files import StrPath, read_xml_blocks

Unit = tuple[int, list[tuple[str, str]]]  # its line, and each variant's language and text

_REFERENCE = r"&#(x[0-9a-fA-F]{1,8}|[0-9]{1,8});"
_MAY_BE_FORBIDDEN = re.compile(
    rf"<!\[CDATA\[|\]\]>|[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]|(?:{_REFERENCE})+"
)
_FORBIDDEN = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


class _Code(NamedTuple):
    element: str
    kind: str
    parts: list[str]


class TmxParser:
    def __init__(self, path: StrPath) -> None:
        self.source_language = ""
        self._path = path
        self._done: list[Unit] = []
        self._unit: Unit = (0, [])
        self._language = ""
        self._parts: list[str | _Code] | None = None  # of the open segment
        self._open: list[str] = []  # the open code, and the elements inside it
        self._is_root = True
        self._expat = expat.ParserCreate("utf-8")
        self._expat.buffer_text = True
        self._expat.StartElementHandler = self._start
        self._expat.EndElementHandler = self._end
        self._expat.CharacterDataHandler = self._text
        # Entities could blow the file up, and expat would drop an undefined one without a word.
        self._expat.EntityDeclHandler = self._expat.SkippedEntityHandler = self._refuse_entity

    def units(self, encoding: str | None) -> Iterator[Unit]:
        try:
            for block in chain(_without_controls(read_xml_blocks(self._path, encoding), self._path), [""]):
                self._expat.Parse(block, not block)
                yield from self._done
                self._done.clear()
        except expat.ExpatError as error:
            raise InputError(
                self._path, error.lineno, f"not valid XML: {expat.ErrorString(error.code)}"
            ) from None

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        name = tag.rpartition(":")[2]
        if self._is_root and name != "tmx":
            self._fail(f"this is not TMX: the outermost element is <{tag}>")
        self._is_root = False
        if self._parts is not None:
            if name in CODE_ELEMENTS and not self._open:
                self._parts.append(_Code(name, attributes.get("type", "").lower(), []))
            if self._open or name in CODE_ELEMENTS or name == "sub":
                self._open.append(name)
        elif name == "header":
            self.source_language = normal_tag(attributes.get("srclang", ""))
        elif name == "tu":
            self._unit = (self._expat.CurrentLineNumber, [])
        elif name == "tuv":
            self._language = normal_tag(attributes.get("xml:lang") or attributes.get("lang", ""))
        elif name == "seg":
            self._parts = []

    def _end(self, tag: str) -> None:
        name = tag.rpartition(":")[2]
        if self._parts is None:
            if name == "tu":
                self._done.append(self._unit)
        elif self._open:
            self._open.pop()
        elif name == "seg":
            self._unit[1].append((self._language, _segment_text(self._parts)))
            self._parts = None

    def _text(self, text: str) -> None:
        # A <sub> holds another text, such as a footnote or a link's title.
        if self._parts is None or (self._open and self._open[-1] == "sub") or len(self._open) > 1:
            return
        last = self._parts[-1] if self._open else None
        (last.parts if isinstance(last, _Code) else self._parts).append(text)

    def _refuse_entity(self, name: str, *_: Any) -> None:
        self._fail(f"TMX allows only XML's own entities, not &{name};. Write the character itself")

    def _fail(self, cause: str) -> NoReturn:
        raise InputError(self._path, self._expat.CurrentLineNumber, cause)


def _segment_text(parts: list[str | _Code]) -> str:
    closed = closed_names(["".join(part.parts) for part in parts if isinstance(part, _Code)])
    text = "".join(
        part if isinstance(part, str) else text_of_code(part.element, part.kind, "".join(part.parts), closed)
        for part in parts
    )
    return " ".join(filter(None, map(str.strip, text.split("\n"))))


def _without_controls(blocks: Iterable[str], path: StrPath) -> Iterator[str]:
    """XML forbids most control characters, but tools write them, raw or as references such as `&#xB;`."""
    line, is_literal, has_warned = 1, False, False

    def mended(match: re.Match[str]) -> str:
        nonlocal is_literal, has_warned
        text = match[0]
        if text[0] in "<]":
            is_literal = text[0] == "<"
            return text
        if text[0] == "&":
            if is_literal:
                return text
            text = _referred_to(text)
        text, count = _FORBIDDEN.subn(" ", text)
        if count and not has_warned:
            has_warned = True
            where = line + match.string.count("\n", 0, match.start())
            warn_of_file(
                path, where, "XML allows no control characters; from here on each is read as a space"
            )
        return "".join(one if one == " " else f"&#{ord(one)};" for one in text)

    for block in _cut_after_tags(blocks):
        yield _MAY_BE_FORBIDDEN.sub(mended, block)
        line += block.count("\n")


def _referred_to(references: str) -> str:
    numbers = (int(one[1:], 16) if one[0] == "x" else int(one) for one in re.findall(_REFERENCE, references))
    text = "".join(chr(number) if number <= 0x10FFFF else "\0" for number in numbers)
    # Some tools refer to an emoji by its two UTF-16 halves.
    return text.encode("utf-16-le", "surrogatepass").decode("utf-16-le", "surrogatepass")


def _cut_after_tags(blocks: Iterable[str]) -> Iterator[str]:
    """The same text, in blocks that part no reference and no mark of a CDATA section."""
    held: list[str] = []
    for block in blocks:
        if cut := block.rfind(">") + 1:
            yield "".join([*held, block[:cut]])
            held.clear()
        held.append(block[cut:])
    yield from filter(None, ["".join(held)])
