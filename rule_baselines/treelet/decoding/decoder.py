"""From parsed lines to their n-best translations."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from preorder_nn.core.ngrams.vocabulary import FIRST_WORD, UNKNOWN
from preorder_nn.core.translation_systems import ScoredWords
from rule_baselines.treelet.decoding.features import FEATURES
from rule_baselines.treelet.decoding.graph import GREEDY, STRATEGY, Graph, build_graph
from rule_baselines.treelet.decoding.matching import Matcher
from rule_baselines.treelet.decoding.search import Searcher
from rule_baselines.treelet.models.trained import TrainedModels
from rule_baselines.treelet.sentences import SourceSentence
from rule_baselines.treelet.settings import DecodingSettings


class PreparedSentence(NamedTuple):
    graph: Graph
    words: list[str]
    failed: bool

    @property
    def is_greedy(self) -> bool:
        """Whether any word of it is ordered greedily."""
        return bool((self.graph.families[:, STRATEGY] == GREEDY).any())


class Decoder:
    """Translates parsed sentences, with any weights.

    Args:
        models: What training learned.
        settings: The ordering strategy and the pruning.
    """

    def __init__(self, models: TrainedModels, settings: DecodingSettings) -> None:
        self._models, self._settings = models, settings
        self._matcher, self._searcher = Matcher(models.pairs, settings), Searcher(models, settings)
        self._spellings = [""] * FIRST_WORD + models.target.words

    def prepare(self, sentence: SourceSentence) -> PreparedSentence:
        """Do the work that does not depend on the weights. A failed parse keeps the source order."""
        (tree, failed), target = sentence, self._models.target
        settings = self._settings.model_copy(update={"ordering": "monotone"}) if failed else self._settings
        copies = [
            len(target) + tree.words.index(word) if number == UNKNOWN else number
            for word, number in zip(tree.words, target.numbers(tree.words), strict=True)
        ]
        graph = build_graph(self._models.source.nodes(tree), copies, self._matcher, settings)
        return PreparedSentence(graph, tree.words, failed)

    def n_best(
        self, line: Sequence[PreparedSentence], weights: Sequence[float], size: int = 1
    ) -> list[ScoredWords]:
        """At least one translation, the best first. Each of the others differs from it in one sentence."""
        lists = [self._translate(sentence, weights, size) for sentence in line]
        if len(lists) == 1:
            return lists[0]
        firsts = [best for best, *_ in lists]
        others = [
            _joined([*firsts[:place], other, *firsts[place + 1 :]])
            for place, own in enumerate(lists)
            for other in own[1:]
        ]
        others.sort(key=lambda other: -float(np.dot(other.features, weights)))
        return [_joined(firsts), *others[: size - 1]]

    def _translate(
        self, sentence: PreparedSentence, weights: Sequence[float], size: int
    ) -> list[ScoredWords]:
        known, count = self._spellings, len(self._spellings)
        return [
            ScoredWords(
                [known[word] if word < count else sentence.words[word - count] for word in words], features
            )
            for words, features in self._searcher(sentence.graph, weights, size)
        ]


def _joined(sentences: Sequence[ScoredWords]) -> ScoredWords:
    features = sum((np.array(one.features) for one in sentences), np.zeros(len(FEATURES)))
    return ScoredWords([word for one in sentences for word in one.words], tuple(features.tolist()))
