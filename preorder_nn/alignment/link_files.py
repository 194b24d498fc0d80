"""Read alignment files of any convention as one line of links a sentence pair."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain, count, islice, zip_longest
from typing import NamedTuple, TypeVar

from preorder_nn.alignment.links import Link, LinkFormat
from preorder_nn.core.errors import InputError, warn_of_file
from preorder_nn.core.io.corpora.formats import TEXT, CorpusFormat, column_number
from preorder_nn.core.io.corpora.reader import read_sentences
from preorder_nn.core.io.files import StrPath, read_lines

Line = tuple[int, str]
T = TypeVar("T")

_GIZA_TITLE = re.compile(r"#\s*Sentence pair \(([0-9]{1,9})\)")
_GIZA_WORD = re.compile(r"\s*(\S+) \(\{((?: [0-9]{1,9})*) \}\)")
_NAACL = re.compile(r"([0-9]{1,9})\s+([0-9]{1,9})\s+([0-9]{1,9})(?:\s+([SPsp]))?(?:\s+[0-9.eE+-]+)?")
_ID = re.compile(r"(?![0-9]+[-pP?][0-9]+\s)([^\s]+) *\t")
_HEADER = re.compile(r"[^\d\t]+(\t[^\d\t]+)+")
_PAIR = re.compile(r"([0-9]+)[-pP?]([0-9]+)")

_LINES_TO_DOUBT = 1000  # a long file without index 0 is reported this early
_LINES_TO_DOUBT_ONE_SIDE = 200  # in fewer, every first word may be an article without a link


class LinkLine(NamedTuple):
    """One sentence pair's links, which can be checked once the sentence's length is known."""

    text: str
    path: StrPath
    number: int
    link_format: LinkFormat

    def links(self, source_length: int | None = None) -> list[Link]:
        return self.link_format.parse(self.text, self.path, self.number, source_length)


class _NaaclLinks(NamedTuple):
    """By the sentence's number."""

    links: dict[int, list[str]]
    first_lines: dict[int, int]

    def lines(self) -> Iterator[Line]:
        opening = self.first_lines[min(self.first_lines)]
        for sentence in range(1, max(self.first_lines) + 1):
            yield self.first_lines.get(sentence, opening), " ".join(self.links.get(sentence, ()))


class LinkFile:
    """Pharaoh's and Lader's lines, `id<TAB>links`, GIZA++ A3 or NAACL: the first line tells which.

    Args:
        path: The file, or "-" for standard input.
        link_format: The direction of the links, and whether they count from 1. A3 and NAACL always do.
        corpus_format: Its encoding; and, with an `align_column`, the corpus format that the file has.
    """

    def __init__(self, path: StrPath, link_format: LinkFormat, corpus_format: CorpusFormat) -> None:
        self.path, self._link_format, self._corpus_format = path, link_format, corpus_format
        self._naacl: _NaaclLinks | None = None

    def __iter__(self) -> Iterator[LinkLine]:
        lines, is_one_based = self._lines()
        link_format = replace(self._link_format, one_based=is_one_based or self._link_format.one_based)
        if not link_format.one_based:
            lines = _watching_for_zero(lines, self.path)
        for number, text in lines:
            yield LinkLine(text, self.path, number, link_format)

    def beside(self, items: Iterable[T]) -> Iterator[tuple[LinkLine | None, T | None]]:
        """Each pair's links with its item, and None on the side that ends first."""
        unlinked = number = 0
        for number, (line, item) in enumerate(zip_longest(self, items), start=1):
            if item is None and self._naacl:  # a mistyped number could be a billion empty lines away
                last = max(self._naacl.first_lines)
                cause = f"the file ends after {number - 1} lines, but {self.path} has {last}"
                line_number = self._naacl.first_lines[last]
                raise InputError(self.path, line_number, f"the source has no sentence {last}: {cause}")
            if line is None and self._naacl:  # which has no line for a pair without links
                line, unlinked = LinkLine("", self.path, number, self._link_format), unlinked + 1
            yield line, item
        if unlinked:
            doubt = f"the links end at sentence {number - unlinked} of {number}, so the rest get none"
            warn_of_file(self.path, None, f"{doubt}; check that the file is whole")

    def _lines(self) -> tuple[Iterator[Line], bool]:
        if self._corpus_format.align_column is not None:
            if self._corpus_format.name_for(self.path) == TEXT:
                raise InputError(self.path, None, "--align-column needs a format, as in --input-format tsv")
            return enumerate(read_sentences(self.path, self._corpus_format.of_links()), start=1), False
        lines: Iterator[Line] = enumerate(read_lines(self.path, self._corpus_format.encoding), start=1)
        head = list(islice(lines, 100))
        if head and _HEADER.fullmatch(head[0][1]):
            del head[0]
        first = next((_unquoted(text) for _, text in head if text.strip()), "")
        lines = chain(head, lines)
        if _GIZA_TITLE.match(first.strip()):
            return _giza_lines(lines, self.path), True
        if _NAACL.fullmatch(first.strip()):
            self._naacl = _read_naacl(lines, self.path)
            return self._naacl.lines(), True
        has_ids = _has_ids([_unquoted(text) for _, text in head if text.strip()])
        return _without_ids(lines, self.path) if has_ids else lines, False


def _unquoted(text: str) -> str:
    return text.replace('"', "")  # a spreadsheet's; no link has one


def _has_ids(lines: list[str]) -> bool:
    # An id may look like a link, as "12-3" does. Then it shows by the spaces between the real ones.
    is_one_tab = all(line.count("\t") == 1 and " " not in line.partition("\t")[0] for line in lines)
    return any(map(_ID.match, lines)) or (is_one_tab and any(" " in line.strip() for line in lines))


def _without_ids(lines: Iterator[Line], path: StrPath) -> Iterator[Line]:
    previous, is_in_order = None, True
    for number, text in lines:
        name, tab, links = (part.strip(" ") for part in _unquoted(text).partition("\t"))
        if not name and not links.strip():
            continue  # a pair without links would still have its id
        if not tab and (_PAIR.search(name) or not name[-1].isalnum()):
            raise InputError(path, number, "expected an id and a tab before the links, as in the other lines")
        if is_in_order and previous is not None and not _may_follow(previous, name):
            is_in_order = False
            doubt = f"id {name:.20} follows {previous:.20}, but links go with sentences by their place"
            warn_of_file(path, number, f"{doubt}; check that no line is missing, extra or out of order")
        previous = name
        yield number, links


def _may_follow(previous: str, name: str) -> bool:
    before, after = column_number(previous), column_number(name)
    return after is None if before is None else after == before + 1


def _giza_lines(lines: Iterator[Line], path: StrPath) -> Iterator[Line]:
    """Each record as Lader's line. Its third line is the source, and the numbers index its second."""
    expected = count(1)
    for number, title in lines:
        if not title.strip():
            continue
        match, body = _GIZA_TITLE.match(title.strip()), list(islice(lines, 2))
        if not match or len(body) < 2:
            raise InputError(
                path, number, "expected '# Sentence pair (N)' and two more lines, as GIZA++ writes"
            )
        if int(match[1]) != (pair := next(expected)):
            cause = (
                f"expected sentence pair {pair}, found {match[1]}; merge and sort the parts of an MGIZA run"
            )
            raise InputError(path, number, cause)
        (_, target), (number, source) = body
        source = " ".join(source.split())
        words = _GIZA_WORD.findall(source)
        if not words or words[0][0] != "NULL" or _GIZA_WORD.sub("", source):
            raise InputError(
                path, number, "expected NULL and the words, each with its links, as in: it ({ 1 })"
            )
        links = [f"{i}-{j}" for i, (_, places) in enumerate(words[1:], start=1) for j in places.split()]
        yield number, f"{len(words) - 1}-{len(target.split())} ||| {' '.join(links)}"


def _read_naacl(lines: Iterator[Line], path: StrPath) -> _NaaclLinks:
    """The file has one link a line, in any order, so it is held in memory. Word 0 is NULL."""
    links: dict[int, list[str]] = defaultdict(list)
    first_lines: dict[int, int] = {}
    for number, text in lines:
        if not text.strip():
            continue
        if not (match := _NAACL.fullmatch(_unquoted(text).strip())):
            raise InputError(path, number, f"{text!r:.40} is not a NAACL link such as '1 2 3 S'")
        sentence, source, target = map(int, match.group(1, 2, 3))
        if not sentence or not (source or target):
            raise InputError(
                path, number, "NAACL counts sentences and words from 1, but this line counts from 0"
            )
        first_lines.setdefault(sentence, number)
        if source and target:
            links[sentence].append(f"{source}{'p' if match[4] in ('P', 'p') else '-'}{target}")
    if (start := min(first_lines)) > 1:
        doubt = f"the first links are those of sentence {start}, so the sentences before it get none"
        warn_of_file(path, first_lines[start], f"{doubt}; if it is the corpus's first, renumber them from 1")
    return _NaaclLinks(links, first_lines)


def _watching_for_zero(lines: Iterator[Line], path: StrPath) -> Iterator[Line]:
    """Links that count from 1 can all be in range, and then nothing else gives them away."""
    without_zero, linked = {0, 1}, 0
    for line in lines:
        yield line
        pairs = _PAIR.findall(line[1].rpartition("|||")[2])
        without_zero -= {side for pair in pairs for side in (0, 1) if not pair[side].strip("0")}
        linked += bool(pairs)
        if not without_zero or linked == _LINES_TO_DOUBT:
            break
    where = f"in the first {linked:,} lines with links, " if linked == _LINES_TO_DOUBT else ""
    if linked and len(without_zero) == 2:
        doubt = f"{where}no link uses index 0; if the links count from 1, pass --one-based"
        if linked >= _LINES_TO_DOUBT_ONE_SIDE:
            raise InputError(path, None, f"{doubt}, or set one_based: true")
        warn_of_file(path, None, doubt)
    elif linked >= _LINES_TO_DOUBT_ONE_SIDE and without_zero:
        side = "left" if 0 in without_zero else "right"
        doubt = f"{where}no link has index 0 on its {side} side"
        warn_of_file(path, None, f"{doubt}; unless first words have no partner, that side counts from 1")
    yield from lines
