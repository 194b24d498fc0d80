"""Read CoNLL-U and CoreNLP's seven columns, with Universal Dependencies', Stanford's or spaCy's labels.

The `conllu` package is not used because it reports no line numbers and checks no tree.
"""

import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import NamedTuple

from preorder_nn.core.errors import InputError, warn_of_file
from preorder_nn.core.io.files import StrPath, read_lines
from rule_baselines.syntax.dependencies.dependency import MAX_TREE_DEPTH, ROOT, DependencyTree, FailedParse
from rule_baselines.syntax.dependencies.stanford import to_stanford
from rule_baselines.syntax.tags import PENN_TAGS, from_universal, is_penn_tag_set, is_universal_tag

_COLUMNS = 10
_CORENLP_COLUMNS = 7  # number, word, lemma, tag, entity, head, relation
_TAG_SAMPLE = 200  # sentences
_NUMBER = re.compile(r"[0-9]{1,9}")
_NOT_A_WORD = re.compile(r"[0-9]+[-.][0-9]+")  # a multiword token's range, or an empty node
_SPACE_WORD = re.compile(r" *[0-9]+\t(?:\s+\t|\s*$)")
_ESCAPED_SPACE = re.compile(r"(?:\\[nrts]|_)*")
_NOT_GIVEN = ("", "_")


class _Row(NamedTuple):
    line: int
    word: str  # empty for a token of white space
    universal: str
    specific: str
    features: str
    head: str
    relation: str


def read_conllu(
    path: StrPath, encoding: str | None = None, *, lines: Iterable[tuple[int, str]] | None = None
) -> Iterator[DependencyTree | FailedParse]:
    """Yield one tree a sentence, over its syntactic words.

    A sentence without heads or relations is a failed parse. If the tags of the file's first sentences are
    not the Penn Treebank's, the universal ones are used. A caller that reads the file itself passes its
    numbered `lines`.
    """
    sentences = _sentences(path, enumerate(read_lines(path, encoding), 1) if lines is None else iter(lines))
    sample = list(islice(sentences, _TAG_SAMPLE))
    builder = _TreeBuilder(path, is_penn_tag_set(row.specific for rows in sample for row in rows))
    yield from map(builder.build, chain(sample, sentences))


def _sentences(path: StrPath, lines: Iterator[tuple[int, str]]) -> Iterator[list[_Row]]:
    rows: list[_Row] = []
    names_a_sentence = False
    width = None
    for number, line in lines:
        if not line.strip():
            if rows or names_a_sentence:
                yield rows
            rows, names_a_sentence = [], False
        elif line.startswith("#"):
            # A parser's answer to an empty line has only comments, and must still give a line.
            names_a_sentence |= bool(re.match(r"#\s*(sent_id|text)\s*=", line))
        else:
            columns = _space_columns(line, lines) if _SPACE_WORD.match(line) else _columns(line)
            width = width or (_CORENLP_COLUMNS if len(columns) == _CORENLP_COLUMNS else _COLUMNS)
            if len(columns) != width:
                cause = f"expected {width} tab-separated columns, found {len(columns)}"
                raise InputError(path, number, cause)
            if not _NOT_A_WORD.fullmatch(columns[0]):
                rows.append(_row(columns, len(rows) + 1, path, number))
    if rows or names_a_sentence:
        yield rows


def _columns(line: str) -> list[str]:
    return [column.strip() for column in line.strip().split("\t")] if "\t" in line else line.split()


def _space_columns(line: str, following: Iterator[tuple[int, str]]) -> list[str]:
    """spaCy makes a token of extra white space. If that is a tab or a line end, it breaks up its own row."""
    while len(line.split()) < 3 and (more := next(following, None)):
        line += "\n" + more[1]
    columns = _columns(line)
    return [columns[0], " ", " ", *columns[-7:]] if len(columns) >= _COLUMNS else columns


def _row(columns: list[str], expected_id: int, path: StrPath, number: int) -> _Row:
    if columns[0] != str(expected_id):
        hint = "; is a blank line missing between two sentences?" if columns[0] == "1" else ""
        raise InputError(path, number, f"expected word number {expected_id}, found {columns[0]!r:.20}{hint}")
    word = columns[1]
    if len(columns) == _CORENLP_COLUMNS:
        row = _Row(number, word, "_", columns[3], "_", columns[5], columns[6])
    else:
        row = _Row(number, word, *columns[3:8])
    is_tagged_as_space = row.universal == "SPACE" or row.specific == "_SP"
    if word.isspace() or (is_tagged_as_space and _ESCAPED_SPACE.fullmatch(word)):
        return row._replace(word="")
    if not word:
        raise InputError(path, number, "the word is empty")
    return row


class _TreeBuilder:
    def __init__(self, path: StrPath, is_penn: bool) -> None:
        self._path, self._is_penn = path, is_penn
        self._doubts: set[str] = set()

    def build(self, rows: list[_Row]) -> DependencyTree | FailedParse:
        kept = [index for index, row in enumerate(rows) if row.word]
        words = [rows[index].word for index in kept]
        if not words:
            return DependencyTree([], [], [], [])
        if all(row.head == "_" for row in rows):
            return FailedParse(words)
        if _lacks_relations(rows):
            self._warn_once(
                rows,
                "the rows have no relations, so the sentence is unparsed and keeps its order; "
                "run the dependency parser too (in Stanza, the processor depparse)",
            )
            return FailedParse(words)
        heads = _without_spaces(self._heads(rows), kept)
        labels = ["dep" if rows[index].relation in _NOT_GIVEN else rows[index].relation for index in kept]
        root, *strays = (word for word, head in enumerate(heads) if head == ROOT)
        for stray in strays:
            heads[stray], labels[stray] = root, "dep"
        tags = [self._tag(rows[index]) for index in kept]
        if 2 * sum(tag in PENN_TAGS for tag in tags) < len(tags):
            self._warn_once(
                rows,
                "the words have no tags, Penn's or universal, so most of the teachers' rules cannot apply; "
                "run a tagger to fill UPOS or XPOS, or give the sentences as text",
            )
        return to_stanford(DependencyTree(words, tags, heads, labels))

    def _heads(self, rows: list[_Row]) -> list[int]:
        for row in rows:
            if not _NUMBER.fullmatch(row.head) or int(row.head) > len(rows):
                cause = f"the head {row.head!r:.20} is not a number from 0 to {len(rows)}"
                raise InputError(self._path, row.line, cause)
        heads = [int(row.head) - 1 for row in rows]
        _check_depths(heads, rows, self._path)
        return heads

    def _tag(self, row: _Row) -> str:
        if self._is_penn and row.specific in PENN_TAGS:
            return row.specific
        for tag in (row.universal, row.specific):
            if is_universal_tag(tag):
                return from_universal(tag, row.word, row.features)
        # CoNLL-X may have its only tag in the first of the two columns.
        is_first = row.specific in _NOT_GIVEN or (
            row.universal in PENN_TAGS and row.specific not in PENN_TAGS
        )
        return (row.universal if is_first else row.specific) or "_"

    def _warn_once(self, rows: list[_Row], doubt: str) -> None:
        if doubt not in self._doubts:
            self._doubts.add(doubt)
            warn_of_file(self._path, rows[0].line, doubt)


def _lacks_relations(rows: list[_Row]) -> bool:
    """Stanza, when it has not parsed, gives each word the one before it as a head, and no relation."""
    dependents = [row for row in rows if row.head != "0"] or rows
    return 2 * sum(row.relation in _NOT_GIVEN for row in dependents) >= len(dependents)


def _without_spaces(heads: list[int], kept: list[int]) -> list[int]:
    """The heads of the words in `kept`. A word that hangs on white space gets the next head above."""
    if len(kept) == len(heads):
        return heads
    places = {ROOT: ROOT} | {word: place for place, word in enumerate(kept)}
    result = []
    for word in kept:
        head = heads[word]
        while head not in places:
            head = heads[head]
        result.append(places[head])
    return result


def _check_depths(heads: list[int], rows: list[_Row], path: StrPath) -> None:
    depths = {ROOT: 0}
    for start in range(len(heads)):
        trail: dict[int, None] = {}
        word = start
        while word not in depths:
            if word in trail:
                raise InputError(path, rows[word].line, f"the heads form a cycle through word {word + 1}")
            trail[word] = None
            word = heads[word]
        depths |= {step: depths[word] + offset for offset, step in enumerate(reversed(trail), start=1)}
        if depths[start] > MAX_TREE_DEPTH:
            raise InputError(
                path, rows[start].line, f"the tree is nested deeper than the limit of {MAX_TREE_DEPTH:,}"
            )
