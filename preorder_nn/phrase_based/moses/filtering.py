"""Keep the part of a table that a text can use, since Moses loads its tables whole."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable
from pathlib import Path

from preorder_nn.phrase_based.phrase_table import phrases_of

SEPARATOR = b" ||| "

_NONTERMINALS = re.compile(rb" ?\[\S+\] ?")  # escaping leaves no bracket in a word

SourceTest = Callable[[bytes], bool]


def phrase_filter(sentences: Iterable[list[str]], max_words: int) -> SourceTest:
    """Whether a phrase occurs in the escaped `sentences`."""
    return {phrase.encode() for words in sentences for phrase in phrases_of(words, max_words)}.__contains__


def rule_filter(sentences: Iterable[list[str]], max_words: int) -> SourceTest:
    """Whether one of the escaped `sentences` holds every run of words in a rule's source side.

    >>> usable = rule_filter([["a", "b", "c"], ["d"]], 5)
    >>> usable(b"a [X][X] c [X]"), usable(b"a [X][X] d [X]"), usable(b"[NP][X] [VP][X] [S]")
    (True, False, True)
    """
    holders: defaultdict[bytes, set[int]] = defaultdict(set)
    for number, words in enumerate(sentences):
        for phrase in phrases_of(words, max_words):
            holders[phrase.encode()].add(number)

    def is_usable(source: bytes) -> bool:
        runs = []
        for run in filter(None, _NONTERMINALS.split(source)):
            if run not in holders:
                return False
            runs.append(holders[run])
        if len(runs) == 2:
            return not runs[0].isdisjoint(runs[1])
        return len(runs) < 2 or bool(set.intersection(*sorted(runs, key=len)))

    return is_usable


def filter_table(table: Path, output: Path, is_wanted: SourceTest) -> None:
    """Copy the lines whose first field is wanted."""
    with table.open("rb") as lines, output.open("wb") as kept:
        kept.writelines(line for line in lines if is_wanted(line[: line.find(SEPARATOR)]))
