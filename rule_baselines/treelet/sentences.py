"""From source lines to trees."""

from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from preorder_nn.core.text.structure.layout import MAX_PIECE_WORDS, lay_out
from preorder_nn.core.text.words import SplitLine, WordSplitter
from preorder_nn.core.translation_systems import TextSettings
from rule_baselines.syntax.dependencies.dependency import ROOT, DependencyTree, FailedParse
from rule_baselines.syntax.dependencies.spacy_parser import SpacyParser


class SourceSentence(NamedTuple):
    """A sentence whose parse `failed` has a chain for its tree, in which each word heads the next."""

    tree: DependencyTree
    failed: bool = False


class SourceReader:
    """Splits lines into words and sentences as the teachers do, and parses them.

    Args:
        text: Whether the lines are tokenised, and whether their words are lower-cased after parsing.
        parser: A spaCy pipeline's name or folder. By default the installed English one.
        cache_dir: Where parses may be kept.
    """

    def __init__(self, text: TextSettings, parser: str | None = None, cache_dir: Path | None = None) -> None:
        self._lowercase = text.lowercase
        self._split = WordSplitter(text.pretokenized, version=text.splitter_version)
        self.parser = SpacyParser(parser, cache_dir)

    def __call__(self, lines: Sequence[str]) -> list[list[SourceSentence]]:
        """Each line's sentences. The trees hold the words as they were written."""
        cut = [(line, _sentence_spans(line)) for line in map(self._split, lines)]
        parses = iter(self.parser.parse([line.plain[span] for line, spans in cut for span in spans]))
        return [[self._sentence(line.words[span], next(parses)) for span in spans] for line, spans in cut]

    def _sentence(self, words: list[str], parse: DependencyTree | FailedParse) -> SourceSentence:
        if self._lowercase:
            words = [word.lower() for word in words]
        if isinstance(parse, FailedParse):
            blank = [""] * len(words)
            return SourceSentence(DependencyTree(words, blank, [ROOT, *range(len(words) - 1)], blank), True)
        return SourceSentence(DependencyTree(words, parse.tags, parse.heads, parse.labels))


def _sentence_spans(line: SplitLine) -> list[slice]:
    """Tags, which a reorderer does not see, are words like any other here."""
    starts = [0, *(piece[0] for piece in lay_out(line).pieces[1:]), len(line.words)]
    return [
        slice(first, min(first + MAX_PIECE_WORDS, end))
        for start, end in pairwise(starts)
        for first in range(start, end, MAX_PIECE_WORDS)
    ]


def join_sentences(sentences: Sequence[SourceSentence]) -> DependencyTree:
    """One tree for a training line, whose translation is not split: each root depends on the one before."""
    words, tags, labels = [], [], []
    heads: list[int] = []
    root = ROOT
    for tree, _ in sentences:
        offset = len(heads)
        heads += [root if head == ROOT else head + offset for head in tree.heads]
        words += tree.words
        tags += tree.tags
        labels += tree.labels
        root = offset + tree.root
    return DependencyTree(words, tags, heads, labels)
