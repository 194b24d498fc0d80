"""Aligned pairs of trees, by projection and reattachment (section 2.2 of the paper), as arrays."""

from array import array
from collections.abc import Iterable, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from preorder_nn.alignment.links import Link
from preorder_nn.core.ngrams.vocabulary import EMPTY
from rule_baselines.learned.projection import Anchor, project
from rule_baselines.syntax.dependencies.dependency import ROOT, DependencyTree
from rule_baselines.syntax.dependencies.reattachment import reattach
from rule_baselines.treelet.models.order_model import OUTCOMES, REACH, describe_modifiers
from rule_baselines.treelet.models.source_tree import CHILDREN, INDEX, NO_NODE, SourceVocabularies

# The columns of a target node. `SOURCE` is the highest node that links to it. An unaligned word has none, and
# its `OWNER` is that of its head. `TARGET_POSITION` is 0 for the root and for a subtree without words.
TARGET_WORD, HEAD, SOURCE, OWNER, TARGET_POSITION = range(5)


class LinkedPair(NamedTuple):
    tree: DependencyTree
    target: list[int]
    links: list[Link]  # as `join_directions` gives them


class TreePairs(NamedTuple):
    """The nodes of all sentences, in a row. Nodes name each other by their places in a sentence."""

    sources: np.ndarray
    images: np.ndarray  # for each source node, the target node that takes its dependents, or `NO_NODE`
    targets: np.ndarray
    starts: np.ndarray  # [sentence]: its first source node and its first target node; then the ends

    def order_examples(self) -> tuple[np.ndarray, np.ndarray]:
        """The features and the outcome of every target modifier."""
        starts = np.repeat(self.starts[:-1], np.diff(self.starts[:, 1]), axis=0)
        placed = self.targets[:, TARGET_POSITION] != 0
        own, starts = self.targets[placed], starts[placed]
        heads = self.targets[own[:, HEAD] + starts[:, 1]]
        sources = np.where(own[:, SOURCE] == NO_NODE, NO_NODE, own[:, SOURCE] + starts[:, 0])
        words = own[:, TARGET_WORD], heads[:, TARGET_WORD]
        rows = describe_modifiers(self.sources, *words, sources, heads[:, OWNER] + starts[:, 0])
        positions = own[:, TARGET_POSITION]
        return rows, (positions + REACH - (positions > 0)).clip(0, OUTCOMES - 1)


def project_corpus(
    pairs: Iterable[LinkedPair], vocabularies: SourceVocabularies, anchor: Anchor
) -> TreePairs:
    """Pairs without a link are left out."""
    sources, images, targets = array("i"), array("i"), array("i")
    starts = [(0, 0)]
    for pair in pairs:
        if pair.links:
            nodes = vocabularies.nodes(pair.tree)
            own_images, own_targets = _project(pair, [node[INDEX] for node in nodes], anchor)
            sources.extend(chain.from_iterable(nodes))
            images.extend(own_images)
            targets.extend(chain.from_iterable(own_targets))
            starts.append((len(images), starts[-1][1] + len(own_targets)))
    return TreePairs(
        np.array(sources, np.int32).reshape(-1, CHILDREN + 1),
        np.array(images, np.int32),
        np.array(targets, np.int32).reshape(-1, TARGET_POSITION + 1),
        np.array(starts),
    )


def _project(
    pair: LinkedPair, top_down: list[int], anchor: Anchor
) -> tuple[list[int], list[tuple[int, ...]]]:
    words, links = _with_empty_heads(pair, top_down)
    projected = project(pair.tree, links, anchor, len(words))
    heads = reattach(projected.heads)
    node_of = {word: node for node, word in enumerate(top_down)}
    images, sources = [NO_NODE] * len(top_down), [NO_NODE] * len(words)
    for word, target in links if anchor == "rightmost" else reversed(links):
        node = node_of[word]
        images[node] = target
        if sources[target] == NO_NODE or node < sources[target]:
            sources[target] = node
    owners = [
        sources[head] if source == NO_NODE else source for source, head in zip(sources, heads, strict=True)
    ]
    return images, list(zip(words, heads, sources, owners, _positions(words, heads), strict=True))


def _with_empty_heads(pair: LinkedPair, top_down: list[int]) -> tuple[list[int], list[Link]]:
    """Give each unaligned source word an empty target word, after the translations of its dependents.

    A word with no aligned word below it gets none.
    """
    last = dict(pair.links)  # they are sorted
    aligned, heads = set(last), pair.tree.heads
    empty_after: list[tuple[int, int, int]] = []
    for word in reversed(top_down):
        if word in last:
            if word not in aligned:
                empty_after.append((last[word], len(empty_after), word))
            last[heads[word]] = max(last[word], last.get(heads[word], 0))
    if not empty_after:
        return pair.target, pair.links
    entries = sorted([*((target, -1, NO_NODE) for target in range(len(pair.target))), *empty_after])
    places = [place for place, (_, _, word) in enumerate(entries) if word == NO_NODE]
    links = [(word, places[target]) for word, target in pair.links]
    links += [(word, place) for place, (_, _, word) in enumerate(entries) if word != NO_NODE]
    return [pair.target[target] if word == NO_NODE else EMPTY for target, _, word in entries], links


def _positions(words: Sequence[int], heads: Sequence[int]) -> list[int]:
    has_words = [word != EMPTY for word in words]
    for word, head in enumerate(heads):
        while has_words[word] and head != ROOT and not has_words[head]:
            has_words[head], head = True, heads[head]
    positions = [0] * len(words)
    for side in (1, -1):
        placed = [0] * len(words)
        for word in range(len(words))[::side]:
            head = heads[word]
            if head != ROOT and (word - head) * side > 0 and has_words[word]:
                positions[word] = placed[head] = placed[head] + side
    return positions
