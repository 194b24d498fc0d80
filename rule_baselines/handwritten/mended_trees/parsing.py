"""Parse sentences segment by segment, with a second try for those whose verb was missed."""

from collections.abc import Sequence
from itertools import pairwise

from rule_baselines.handwritten.mended_trees.hints import Hint, carry_back, find_rewording, reworded
from rule_baselines.handwritten.mended_trees.segments import Cut, join, segment
from rule_baselines.syntax.dependencies.dependency import DependencyTree, FailedParse
from rule_baselines.syntax.dependencies.spacy_parser import SpacyParser


def parse(
    parser: SpacyParser, sentences: Sequence[list[str]], cuts: Sequence[Cut], hints: Sequence[Hint]
) -> list[DependencyTree | FailedParse]:
    """One tree for each sentence.

    Args:
        parser: The parser of the segments.
        sentences: Lists of plain words.
        cuts: The ways to cut a sentence into segments.
        hints: The ways to reword a segment for a second try.
    """
    segmented = [segment(words, cuts) for words in sentences]
    texts = [
        [shown[index] for index in one.words]
        for shown, segments in zip(map(_without_capitals, sentences), segmented, strict=True)
        for one in segments
    ]
    parses = iter(_parse_with_hints(parser, texts, hints))
    results: list[DependencyTree | FailedParse] = []
    for words, segments in zip(sentences, segmented, strict=True):
        own = [next(parses) for _ in segments]
        trees = [tree for tree in own if isinstance(tree, DependencyTree)]
        results.append(join(words, segments, trees) if len(trees) == len(own) else FailedParse(words))
    return results


def _without_capitals(words: list[str]) -> list[str]:
    """A tagger takes the family name of "Taro YAMADA" for anything but a name."""
    return [
        word.capitalize() if len(word) > 4 and word.isupper() and before.istitle() else word
        for before, word in pairwise(["", *words])
    ]


def _parse_with_hints(
    parser: SpacyParser, texts: list[list[str]], hints: Sequence[Hint]
) -> list[DependencyTree | FailedParse]:
    trees = parser.parse(texts)
    rewordings = {
        number: rewording
        for number, tree in enumerate(trees)
        if isinstance(tree, DependencyTree) and (rewording := find_rewording(tree, hints))
    }
    again = parser.parse([reworded(texts[number], rewording) for number, rewording in rewordings.items()])
    for (number, rewording), tree in zip(rewordings.items(), again, strict=True):
        if isinstance(tree, DependencyTree):
            trees[number] = carry_back(texts[number], rewording, tree) or trees[number]
    return trees
