"""The bottom-up search over a source tree: section 3 of the paper."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from preorder_nn.core.ngrams.hashing import extend_key, hash_table
from preorder_nn.core.ngrams.vocabulary import END, START
from preorder_nn.core.runtime.compiled import compiled
from rule_baselines.treelet.decoding.candidates import (
    NO_PART,
    Scorer,
    Workspace,
    forget,
    join,
    make_word,
    score_join,
    signature,
    times_seen,
)
from rule_baselines.treelet.decoding.features import LANGUAGE_MODEL, PAIR_FEATURES
from rule_baselines.treelet.decoding.graph import CANDIDATES, END_ITEM, FIRST_ITEM, HEAD_WORD, Graph
from rule_baselines.treelet.decoding.ordering import FULL, Limits, order_family
from rule_baselines.treelet.models.trained import TrainedModels
from rule_baselines.treelet.settings import DecodingSettings

_NO_LIMIT = 2**40
_FIRST_WORKSPACE = 2**16
_OPENING, _CLOSING, _SCRATCH = range(3)  # the first candidates of every search


class Hypothesis(NamedTuple):
    words: list[int]
    features: tuple[float, ...]


class Searcher:
    """Finds the best translations in a graph.

    Args:
        models: The language model and the order model are used.
        settings: How much is pruned.
    """

    def __init__(self, models: TrainedModels, settings: DecodingSettings) -> None:
        order = models.order
        # Monotone decoding has no order model.
        scores = np.zeros_like(order.scores) if settings.ordering == "monotone" else order.scores
        language = hash_table(*models.language)
        self._models = language, models.lm_order - 1, len(models.target), order.questions, scores
        self._limits = settings.n_best or _NO_LIMIT, float(settings.margin or np.inf)
        self._space = Workspace.of_size(_FIRST_WORKSPACE)

    def __call__(self, graph: Graph, weights: Sequence[float], wanted: int = 1) -> list[Hypothesis]:
        """The best translations, at least one and all different."""
        scorer, limits = Scorer(np.array(weights, float), *self._models), Limits(*self._limits, wanted)
        while (found := _search(graph, scorer, limits, self._space))[0] == FULL:
            self._space = Workspace.of_size(4 * len(self._space.candidates))
        candidates = self._space.candidates
        best = candidates[slice(*found)]
        sizes = best["size"].tolist()
        words = np.empty((len(best), max(sizes)), np.int32)
        _spell(candidates, found[0], words)
        rows = zip(words.tolist(), sizes, best["features"].tolist(), strict=True)
        return [Hypothesis(row[:size], tuple(features)) for row, size, features in rows]


@compiled
def _search(graph: Graph, scorer: Scorer, limits: Limits, space: Workspace) -> tuple[int, int]:
    """Where the root's candidates start and end.

    Constants are cast, here and elsewhere, or Numba would compile a function anew for each one that it gets.
    """
    nodes, candidates = len(graph.ends), space.candidates
    lists = np.empty((nodes + len(graph.families), 2), np.int64)
    is_tried = np.zeros(len(graph.families), np.int64)
    make_word(scorer, candidates, np.int64(_OPENING), np.int32(START))
    make_word(scorer, candidates, np.int64(_CLOSING), np.int32(END))
    top, first, first_inner = np.int64(_SCRATCH + 1), np.int64(0), 0
    for done in range(nodes):
        end, end_inner, is_root = graph.ends[done, 0], graph.ends[done, 1], done == nodes - 1
        for family in graph.inner[first_inner:end_inner]:
            start, top = order_family(
                graph, family - nodes, lists, scorer, limits, space, top, -np.inf, np.bool_(False)
            )
            if top == FULL:
                return FULL, FULL
            lists[family, 0], lists[family, 1] = start, top

        pair_scores, hopes = np.zeros(end - first), np.empty(end - first)
        for place in range(end - first):
            for feature in range(PAIR_FEATURES):
                pair_scores[place] += scorer.weights[feature] * graph.features[first + place, feature]
            family = graph.families[graph.alternatives[first + place] - nodes]
            make_word(scorer, candidates, np.int64(_SCRATCH), family[HEAD_WORD])
            hope = candidates[_SCRATCH].score
            for item in range(family[FIRST_ITEM], family[END_ITEM]):
                hope += candidates[lists[graph.items[item, CANDIDATES], 0]].score
            hopes[place] = -hope - pair_scores[place]

        # The likeliest alternatives go first, so that the floor rises early.
        found, floor = np.zeros((end - first, 2), np.int64), -np.inf
        for place in np.argsort(hopes):
            number = graph.alternatives[first + place] - nodes
            if is_tried[number]:  # a duplicate of a family that better pairs have given
                continue
            is_tried[number] = 1
            start, stop = order_family(
                graph, number, lists, scorer, limits, space, top, floor - pair_scores[place], is_root
            )
            if stop == FULL:
                return FULL, FULL
            if start < stop:
                found[place, 0], found[place, 1], top = start, stop, stop
                floor = max(floor, candidates[start].score + pair_scores[place] - limits.margin)
                for index in range(start, stop):
                    candidates[index].score += pair_scores[place]
                    for feature in range(PAIR_FEATURES):
                        candidates[index].features[feature] += graph.features[first + place, feature]

        start, top = top, _merge(scorer, limits, space, found, floor, top, is_root)
        if top == FULL:
            return FULL, FULL
        lists[nodes - 1 - done, 0], lists[nodes - 1 - done, 1] = start, top
        first, first_inner = end, end_inner
    return lists[0, 0], lists[0, 1]


@compiled
def _merge(
    scorer: Scorer, limits: Limits, space: Workspace, found: np.ndarray, floor: float, top: int, is_root: bool
) -> int:
    """Copy the best of the alternatives' candidates to `top`, as a node's n-best list. Returns its end."""
    candidates, count = space.candidates, np.int64(0)
    for place in range(len(found)):
        for index in range(found[place, 0], found[place, 1]):
            if candidates[index].score >= floor:
                if is_root:
                    _close_sentence(scorer, space, index)
                space.moves[count].child, space.ranks[count] = index, -candidates[index].score
                count += 1
    if top + count > len(candidates):
        return FULL
    seen, end = forget(space.seen, count), top + (limits.wanted if is_root else limits.n_best)
    for place in np.argsort(space.ranks[:count]):
        candidate = candidates[space.moves[place].child]
        key = extend_key(0, candidate.text) if is_root else signature(candidate, scorer.reach, is_root)
        if top < end and not times_seen(seen, key):
            candidates[top] = candidate
            top += 1
    return top


@compiled
def _close_sentence(scorer: Scorer, space: Workspace, index: int) -> None:
    """Let the language model see the start and the end of the sentence."""
    candidates, language, reach = space.candidates, scorer.language, scorer.reach
    sentence, opened, closing = candidates[index], candidates[_SCRATCH], candidates[_CLOSING]
    change = score_join(language, reach, candidates[_OPENING], sentence, space.words)[0]
    join(candidates, np.int64(_SCRATCH), np.int32(_OPENING), np.int32(index), reach)
    change += score_join(language, reach, opened, closing, space.words)[0] + closing.guessed
    sentence.features[LANGUAGE_MODEL] += change
    sentence.score += scorer.weights[LANGUAGE_MODEL] * change


@compiled
def _spell(candidates: np.ndarray, start: int, words: np.ndarray) -> None:
    """Write the words of the candidates from `start` on into the rows of `words`."""
    for row in range(len(words)):
        length, pending = 0, [start + row]
        while pending:
            candidate = candidates[pending.pop()]
            if candidate.first != NO_PART:
                pending.append(candidate.second)
                pending.append(candidate.first)
            elif candidate.size:
                words[row, length] = candidate.head
                length += 1
