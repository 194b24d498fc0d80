"""CoNLL's columns: a word and its tags on each line, and a blank line after each sentence."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice
from typing import NamedTuple

from preorder_nn.core.errors import InputError, PreorderError
from preorder_nn.core.io.files import StrPath, read_lines
from preorder_nn.core.labels.heads import renumber_heads
from preorder_nn.core.labels.tags import DOCUMENT_START, Scheme, Tagging, is_tag, read_tags, scheme_of_names
from preorder_nn.core.text.line import Span

NumberedLines = list[tuple[int, str]]

_SAMPLE_SENTENCES = 2000
_TABS, _SPACES = re.compile(r"( *\t *| +$)"), re.compile(r"( +)")


class _Columns(NamedTuple):
    """What the first sentences show of a file."""

    width: int
    word: int
    schemes: dict[int, Scheme | None]  # of each column of tags
    is_numbered: bool  # the first column counts the words
    heads: list[int]


@dataclass(slots=True)
class BioBlock:
    """The lines of one sentence, with its comments and the blank line after it. It may have no words."""

    lines: list[str]
    places: list[int]  # of the words' rows in `lines`
    words: list[str]
    taggings: dict[int, Tagging]
    columns: _Columns

    @property
    def spans(self) -> list[Span]:
        return [span[:2] for tagging in self.taggings.values() for span in tagging.spans]

    @property
    def tags(self) -> list[str]:
        """Those of the last column that holds tags."""
        return list(self.taggings[max(self.taggings)].tags)

    def filled(self, order: Sequence[int]) -> str:
        """The lines with the rows in a new order. Every other line, and all white space, stays."""
        new = {column: tagging.reordered(order) for column, tagging in self.taggings.items()}
        if self.columns.is_numbered:
            new[0] = [str(number) for number in range(1, len(order) + 1)]
        for column in self.columns.heads:
            new[column] = renumber_heads([_cells(self.lines[place])[column] for place in self.places], order)
        lines = self.lines.copy()
        for row, (place, index) in enumerate(zip(self.places, order, strict=True)):
            indent, parts = _parts(self.lines[self.places[index]])
            for column, values in new.items():
                parts[2 * column] = values[row]
            lines[place] = indent + "".join(parts)
        return "\n".join(lines)


def read_bio(path: StrPath, encoding: str | None = None, column: int | None = None) -> Iterator[BioBlock]:
    """Stream a file's sentences. The first ones show which columns hold tags, and in which scheme.

    Args:
        path: A file whose columns are parted by tabs, or else by spaces.
        encoding: By default UTF-8.
        column: The column of the words, from 1. By default the first, or the second if the first counts them.
    """
    blocks = paragraphs(read_lines(path, encoding))
    sample = list(islice(blocks, _SAMPLE_SENTENCES))
    columns = _find_columns(path, sample, column)
    return (_block(path, lines, columns) for lines in chain(sample, blocks))


def paragraphs(lines: Iterable[str]) -> Iterator[NumberedLines]:
    """The lines up to and with each blank one, numbered from 1."""
    block = []
    for number, line in enumerate(lines, 1):
        block.append((number, line))
        if not line.strip():
            yield block
            block = []
    if block:
        yield block


def _parts(line: str) -> tuple[str, list[str]]:
    """The indent, and the cells with the white space between them."""
    row = line.lstrip(" ")
    return line[: len(line) - len(row)], (_TABS if "\t" in row.rstrip() else _SPACES).split(row)


def _cells(line: str) -> list[str]:
    return _parts(line.rstrip(" \t"))[1][::2]


def _is_row(line: str) -> bool:
    return bool(line.strip()) and not line.startswith(DOCUMENT_START)


def _find_columns(path: StrPath, sample: list[NumberedLines], word_column: int | None) -> _Columns:
    sentences = [[_cells(line) for _, line in block if _is_row(line) and line[0] != "#"] for block in sample]
    sentences = [rows for rows in sentences if rows]
    if not sentences:
        return _Columns(2, 0, {1: None}, False, [])
    widths = [len(row) for rows in sentences for row in rows]
    width = max(set(widths), key=widths.count)
    table = [[[row[at] for row in rows if at < len(row)] for rows in sentences] for at in range(width)]
    is_numbered = width > 2 and all(ids == [str(n + 1) for n in range(len(ids))] for ids in table[0])
    word = int(is_numbered) if word_column is None else word_column - 1
    if not 0 <= word < width:
        raise InputError(path, None, f"the rows have {width} columns, so --column must be from 1 to {width}")
    schemes = {at: _scheme(table[at]) for at in range(width) if at != word and _holds_tags(table[at])}
    if not schemes:
        raise InputError(path, None, "no column holds tags such as O, B-ORG and I-ORG, beside the words")
    heads = [at for at in range(word + 1, width) if is_numbered and all(map(_is_tree, table[at]))]
    return _Columns(width, word, schemes, is_numbered and word > 0, heads)


def _holds_tags(sentences: list[list[str]]) -> bool:
    values = list(chain.from_iterable(sentences))
    tags = [value for value in values if is_tag(value)]
    # A bare "I" or "S" may be a lemma or a part of speech.
    return 2 * len(tags) >= len(values) and any(tag == "O" or (tag[0].isalpha() and tag[1:]) for tag in tags)


def _scheme(sentences: list[list[str]]) -> Scheme | None:
    """IOB1, if more spans open with `I-` than with a `B-` that IOB1 would not have."""
    if scheme := scheme_of_names(list(set(chain.from_iterable(sentences)))):
        return scheme
    votes = 0
    for tags in (tags for tags in sentences if all(map(is_tag, tags))):
        tagging = read_tags(tags, "iob1")
        as_iob1 = tagging.reordered(range(len(tags)))
        votes += tagging.headless - sum(old != new for old, new in zip(tags, as_iob1, strict=True))
    return "iob1" if votes > 0 else None


def _is_tree(heads: list[str]) -> bool:
    try:
        return renumber_heads(heads, range(len(heads))).count("0") == 1
    except PreorderError:
        return False


def _block(path: StrPath, lines: NumberedLines, columns: _Columns) -> BioBlock:
    places: list[int] = []
    rows: list[list[str]] = []
    for place, (number, line) in enumerate(lines):
        if not _is_row(line):
            continue
        cells = _cells(line)
        fault = _fault(cells, columns)
        if line[0] == "#" and (fault or len(cells) != columns.width or columns.word):
            continue  # a comment, for "#" and "#tag" are words only with tags beside them
        if fault:
            raise InputError(path, number, fault)
        if columns.is_numbered and cells[0] != str(len(rows) + 1):
            raise InputError(path, number, f"expected word number {len(rows) + 1}, found {cells[0]!r:.20}")
        places.append(place)
        rows.append(cells)
    try:
        taggings = {at: read_tags([row[at] for row in rows], one) for at, one in columns.schemes.items()}
        for at in columns.heads:
            renumber_heads([row[at] for row in rows], range(len(rows)))
    except PreorderError as error:
        raise InputError(path, lines[places[0]][0], f"in this sentence, {error}") from None
    return BioBlock(
        [line for _, line in lines], places, [row[columns.word] for row in rows], taggings, columns
    )


def _fault(cells: list[str], columns: _Columns) -> str | None:
    if len(cells) <= max(columns.word, *columns.schemes, *columns.heads):
        return f"expected {columns.width} columns, found {len(cells)}"
    for at in columns.schemes:
        if not is_tag(cells[at]):
            return f"{cells[at]!r:.40} in column {at + 1} is no tag of a span, such as O, B-ORG or I-ORG"
    return None
