"""Read trees in the Penn Treebank's brackets."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import chain, islice, pairwise

from preorder_nn.core.errors import InputError
from preorder_nn.core.io.files import StrPath, read_lines
from rule_baselines.syntax.dependencies.dependency import MAX_TREE_DEPTH, FailedParse
from rule_baselines.syntax.phrases.constituency import ConstituencyTree

# Only ASCII spaces separate: Stanford's tokeniser keeps "2 1/2" whole with a no-break space.
_TOKEN = re.compile(r"[()]|[^() \t\r\f\v]+")
_ROOTS = frozenset(["", "ROOT", "TOP", "S1"])
# Only at the margin: MASC has a bracket without a label inside a tree.
_NEW_TREE = re.compile(r"\(\s*(\(|(ROOT|TOP|S1)\b)")
_TRACE = "-NONE-"
_UNPARSED = frozenset(["X", "XX"])
_LINES_TO_TELL_LAYOUT = 1000


def read_penn(path: StrPath, encoding: str | None = None) -> Iterator[ConstituencyTree | FailedParse]:
    """Stream a file's trees, laid out in any way. Words stay as written, so `-LRB-` does too.

    Traces, indices and the bracket around the root go. A tree without words, such as `(())`, is a failed
    parse, and so is one with nothing but `X` labels. In a file of one tree a line, a blank line is an empty
    sentence; in any other it means nothing. A file has one tree a line if, in its first 1,000 lines, no tree
    spans several lines and at least two stand on neighbouring lines. A root that is unlabelled, ROOT, TOP or
    S1 stays if it has several children.

    Args:
        path: The file, which may be compressed, or "-" for standard input.
        encoding: Its encoding if it has no byte-order mark. By default it is UTF-8.
    """
    return parse_penn(read_lines(path, encoding), path)


def parse_penn(lines: Iterable[str], path: StrPath = "brackets") -> Iterator[ConstituencyTree | FailedParse]:
    """Like `read_penn`, for lines in memory.

    Args:
        lines: The bracketed trees.
        path: What to call the lines in an error.

    >>> print(*parse_penn(["( (S (NP-SBJ-1 (-NONE- *))", "(VP (VB Go))) )"]))
    (S (VP (VB Go)))
    """
    lines = iter(lines)
    opening = list(islice(lines, _LINES_TO_TELL_LAYOUT))
    keeps_blank_lines = _has_one_tree_a_line(opening)
    reader = None
    for number, line in enumerate(chain(opening, lines), start=1):
        if reader is None and not line.strip():
            if keeps_blank_lines:
                yield ConstituencyTree.of_words([], [])
            continue
        if reader is not None and reader.has_content and _NEW_TREE.match(line):
            cause = f"unbalanced brackets: a new tree starts on line {number}, before this one has ended"
            raise InputError(path, reader.first_line, cause)
        for token in _TOKEN.findall(line):
            reader = reader or _TreeReader(path, number)
            reader.take(token, number)
            if not reader.open_brackets:
                yield reader.finish()
                reader = None
    if reader is not None:
        cause = f"unbalanced brackets: the tree that starts here lacks {len(reader.open_brackets)} ')'"
        raise InputError(path, reader.first_line, cause)


def _has_one_tree_a_line(lines: list[str]) -> bool:
    """Not so if a blank line follows every tree: those are separators."""
    filled = [bool(line.strip()) for line in lines]
    is_dense = not any(filled) or any(this and following for this, following in pairwise(filled))
    return is_dense and all(line.count("(") == line.count(")") for line in lines)


@lru_cache(maxsize=1024)
def split_label(label: str) -> tuple[str, tuple[str, ...]]:
    """Split a label into its category and its function tags, and drop its indices.

    Args:
        label: A label as the file has it, such as "NP-SBJ-1".

    >>> split_label("NP-SBJ=2-1"), split_label("-LRB-"), split_label("ADVP|PRT")
    (('NP', ('SBJ',)), ('-LRB-', ()), ('ADVP', ()))
    """
    category, *rest = re.split("[-=]", label)
    if not category:
        return label, ()
    return category.partition("|")[0] or category, tuple(tag for tag in rest if tag and not tag.isdigit())


@dataclass(slots=True)
class _Bracket:
    label: str = ""
    word: str | None = None
    has_brackets: bool = False
    # The number of words is not yet known, so a phrase is noted as ~k: the k-th phrase.
    children: list[int] = field(default_factory=list)


class _TreeReader:
    """Takes the tokens of one tree."""

    def __init__(self, path: StrPath, first_line: int) -> None:
        self.path, self.first_line = path, first_line
        self.open_brackets: list[_Bracket] = []
        self._words: list[str] = []
        self._tags: list[str] = []
        self._phrases: list[_Bracket] = []
        self.has_content = False
        self._empty_bracket: InputError | None = None

    def take(self, token: str, line: int) -> None:
        if not self.open_brackets and token != "(":
            if token == ")":
                raise InputError(self.path, line, "unbalanced brackets: this ')' closes nothing")
            raise InputError(self.path, line, f"expected a tree that opens with '(', not {token!r:.40}")
        if token == "(":
            self._open(line)
        elif token == ")":
            self._close(line)
        else:
            self._take_text(token, line)

    def _open(self, line: int) -> None:
        if len(self.open_brackets) == MAX_TREE_DEPTH:
            raise InputError(
                self.path, line, f"the tree is nested deeper than the limit of {MAX_TREE_DEPTH:,}"
            )
        if self.open_brackets:
            outer = self.open_brackets[-1]
            if outer.word is not None:
                cause = f"unbalanced brackets: expected ')' after the word {outer.word!r:.40}"
                raise InputError(self.path, line, cause)
            outer.has_brackets = True
        self.open_brackets.append(_Bracket())

    def _take_text(self, text: str, line: int) -> None:
        bracket = self.open_brackets[-1]
        if bracket.has_brackets or bracket.word is not None:
            raise InputError(self.path, line, f"{text!r:.40} has no tag; a word is written as (TAG word)")
        if bracket.label:
            bracket.word = text
            self.has_content = True
        else:
            bracket.label = text

    def _close(self, line: int) -> None:
        bracket = self.open_brackets.pop()
        siblings = self.open_brackets[-1].children if self.open_brackets else []
        if bracket.word is not None:
            if bracket.label != _TRACE:
                siblings.append(len(self._words))
                self._words.append(bracket.word)
                self._tags.append(split_label(bracket.label)[0])
        elif not bracket.has_brackets:
            cause = f"({bracket.label:.40}) holds no word; a bracket in the text is written -LRB- or -RRB-"
            self._empty_bracket = self._empty_bracket or InputError(self.path, line, cause)
        elif bracket.label in _ROOTS and len(bracket.children) == 1:
            siblings += bracket.children
        elif bracket.children:
            siblings.append(~len(self._phrases))
            self._phrases.append(bracket)

    def finish(self) -> ConstituencyTree | FailedParse:
        if not self._words:
            return FailedParse([])
        if self._empty_bracket:
            raise self._empty_bracket
        tree = ConstituencyTree.of_words(self._words, self._tags)
        for phrase in self._phrases:
            category, functions = split_label(phrase.label or "ROOT")
            children = [child if child >= 0 else len(self._words) + ~child for child in phrase.children]
            tree.add(category, children, *functions)
        return FailedParse(self._words) if _UNPARSED.issuperset(tree.categories) else tree
