"""What each column of a BIO file holds, as its first sentences show."""

import re
from collections.abc import Sequence
from itertools import chain, pairwise
from statistics import mode
from typing import NamedTuple

from preorder_nn.core.errors import InputError
from preorder_nn.core.io.files import StrPath
from preorder_nn.core.labels.heads import count_roots
from preorder_nn.core.labels.tags import Scheme, is_tag, read_tags, scheme_of_names

Row = list[str]
_Column = list[list[str]]  # its cells, sentence by sentence

LANGUAGE_PREFIX = re.compile(r"[a-z]{2,3}(?:-[a-z]+){0,2}:(?=.)|simple:(?=.)")  # as WikiANN writes words
_DIGIT = re.compile(r"\d")


class Columns(NamedTuple):
    """Columns count from 0."""

    width: int
    word: int
    schemes: dict[int, Scheme | None]  # of each column of tags
    sentence_ids: Sequence[int] = ()  # a new value in one of these starts a sentence
    counter: int | None = None  # it numbers the words
    first_number: int | None = None  # of each sentence; None if the counter runs on through the file
    heads: Sequence[tuple[int, int]] = ()  # each column, and the number that it gives the first word
    has_language_prefix: bool = False

    @property
    def staying(self) -> list[int]:
        """The columns that belong to a line, and not to its word."""
        return [*self.sentence_ids, *([] if self.counter is None else [self.counter])]


def find_columns(path: StrPath, paragraphs: list[list[Row]], word_column: int | None) -> Columns:
    """`paragraphs` are the rows between blank lines, and `word_column` counts from 1."""
    if not paragraphs:
        return Columns(2, 0, {1: None})
    width = mode(len(row) for rows in paragraphs for row in rows)
    table = _by_column(paragraphs, width)
    word = _find_words(table) if word_column is None else word_column - 1
    if not 0 <= word < width:
        raise InputError(path, None, f"the rows have {width} columns, so --column must be from 1 to {width}")
    tagged = [at for at in range(width) if at != word and _share_of_tags(table[at]) >= 0.5]
    if not tagged:
        raise InputError(path, None, "no column holds tags such as O, B-ORG and I-ORG, beside the words")
    leading = [at for at in range(word) if at not in tagged]
    counter = next((at for at in reversed(leading) if _counts(table[at])), None)
    columns = Columns(
        width,
        word,
        dict.fromkeys(tagged),
        [at for at in leading if at != counter and _repeats(table[at])],
        counter,
        None if counter is None else _first_number(table[counter]),
        has_language_prefix=all(map(LANGUAGE_PREFIX.match, chain.from_iterable(table[word]))),
    )
    sentences = [
        rows[start:end]
        for rows in paragraphs
        for start, end in pairwise([0, *numbered_starts(rows, columns), len(rows)])
    ]
    table = _by_column(sentences, width)
    others = [at for at in range(width) if at not in (word, *tagged, *columns.staying)]
    heads = [(at, first) for at in others if (first := _heads_from(table[at], columns)) is not None]
    return columns._replace(schemes={at: _scheme(table[at]) for at in tagged}, heads=heads)


def numbered_starts(rows: list[Row], columns: Columns) -> list[int]:
    """The rows after the first at which an id or a word's number shows that a sentence starts."""
    starts = set()
    for at in columns.sentence_ids:
        named = [(index, row[at]) for index, row in enumerate(rows) if at < len(row) and row[at]]
        starts |= {index for (_, old), (index, new) in pairwise(named) if old != new}
    if columns.counter is not None and columns.first_number is not None:
        at, first = columns.counter, str(columns.first_number)
        starts |= {index for index, row in enumerate(rows) if index and row[at : at + 1] == [first]}
    return sorted(starts)


def _by_column(sentences: list[list[Row]], width: int) -> list[_Column]:
    return [[[row[at] for row in rows if at < len(row)] for rows in sentences] for at in range(width)]


def _find_words(table: list[_Column]) -> int:
    """The first column that holds neither tags nor ids."""
    shares = list(map(_share_of_tags, table))
    # A few words look like tags, and a few tags are misspelt.
    enough = min(0.9, max(0.5, *shares))
    untagged = [at for at, share in enumerate(shares) if share < enough]
    wordy = (at for at in untagged if not _repeats(table[at]) and not _has_digits(table[at]))
    return next(wordy, untagged[0] if untagged else 0)


def _has_digits(column: _Column) -> bool:
    cells = list(chain.from_iterable(column))
    return sum(map(bool, map(_DIGIT.search, cells))) >= 0.9 * len(cells)


def _neighbours(column: _Column) -> list[tuple[str, str]]:
    return [pair for cells in column for pair in pairwise(cells)]


def _repeats(column: _Column) -> bool:
    """Some files give a sentence's id on its first row alone."""
    pairs = _neighbours(column)
    return 2 * sum(lower in (upper, "") for upper, lower in pairs) > len(pairs)


def _counts(column: _Column) -> bool:
    pairs = _neighbours(column)
    steps = sum(upper.isdecimal() and lower == str(int(upper) + 1) for upper, lower in pairs)
    return 2 * steps >= len(pairs) and all(cells[0].isdecimal() for cells in column if cells)


def _first_number(column: _Column) -> int | None:
    firsts = [int(cells[0]) for cells in column if cells]
    usual = mode(firsts)
    return usual if usual <= 1 and 2 * firsts.count(usual) > len(firsts) else None


def _share_of_tags(column: _Column) -> float:
    cells = list(chain.from_iterable(column))
    tags = [cell for cell in cells if is_tag(cell)]
    # A bare "I" or "S" may be a lemma or a part of speech.
    is_plain = any(tag == "O" or (tag[0].isalpha() and tag[1:]) for tag in tags)
    return len(tags) / len(cells) if is_plain else 0


def _scheme(column: _Column) -> Scheme | None:
    """IOB1, if more spans open with `I-` than with a `B-` that IOB1 would not have."""
    if scheme := scheme_of_names(list(set(chain.from_iterable(column)))):
        return scheme
    votes = 0
    for tags in (tags for tags in column if all(map(is_tag, tags))):
        tagging = read_tags(tags, "iob1")
        as_iob1 = tagging.reordered(range(len(tags)))
        votes += tagging.headless - sum(old != new for old, new in zip(tags, as_iob1, strict=True))
    return "iob1" if votes > 0 else None


def _heads_from(column: _Column, columns: Columns) -> int | None:
    """The number of the first word, if most sentences of the column are trees, with one root or several."""
    is_numbered = columns.counter is not None
    # Numbers of classes also read as trees, with a root for each 0, so a tree may have only a few roots.
    is_flag = set(chain.from_iterable(column)) <= {"0", "1", "_"}
    if is_flag and not is_numbered:
        return None
    for first in (0, 1) if columns.first_number == 0 else (1,):
        most_roots = (max(2, len(cells) // 5) if is_numbered and not is_flag else 1 for cells in column)
        roots = (count_roots(cells, first) for cells in column)
        trees = sum(0 < count <= most for count, most in zip(roots, most_roots, strict=True))
        if 2 * trees >= len(column):
            return first
    return None
