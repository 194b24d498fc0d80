"""Beam search from left to right over a sentence's translation options, and paths drawn from its lattice."""

from typing import NamedTuple

import numpy as np

from preorder_nn.core.ngrams.hashing import extend_key
from preorder_nn.core.ngrams.language_model import log_probability
from preorder_nn.core.ngrams.vocabulary import EMPTY, END, START, UNKNOWN
from preorder_nn.core.runtime.compiled import compiled
from preorder_nn.phrase_based.monotone.features import LANGUAGE_MODEL

_TEMPERATURE = 1.5  # of the draws


class Options(NamedTuple):
    """The ways to translate the spans of a sentence. Each source word must have one of its own."""

    starts: np.ndarray
    ends: np.ndarray
    words: np.ndarray  # [option, place], padded with EMPTY
    features: np.ndarray  # [option, feature], but for the language model's


class Paths(NamedTuple):
    """Translations of a sentence. The first has the highest score, and the others may repeat."""

    words: np.ndarray  # [path, place], padded with EMPTY
    features: np.ndarray


class Search(NamedTuple):
    """All that the search needs beside the options."""

    language_model: np.ndarray  # its `hash_table`
    order: int
    known_words: int  # a number from here on is a word that the language model has not seen
    weights: np.ndarray
    beam: int


def search(options: Options, length: int, how: Search, paths: int) -> Paths:
    """The best path, and `paths - 1` more that are drawn by their scores. The draw is the same each time."""
    by_end = options.ends.argsort(kind="stable")
    width = options.words.shape[1]
    # The sentence's end is one more option, after its last word.
    starts = np.append(options.starts[by_end], length)
    ends = np.append(options.ends[by_end], length + 1)
    words = np.vstack([options.words[by_end], [END] + [EMPTY] * (width - 1)]).astype(np.int32)
    features = np.vstack([options.features[by_end], np.zeros(len(how.weights))])
    read = np.where(words < how.known_words, words, UNKNOWN)
    scores, weight = features @ how.weights, how.weights[LANGUAGE_MODEL]
    lattice = _build(starts, ends, read, scores, how.language_model, weight, how.order, how.beam)
    return Paths(*_draw(*lattice, (length + 1) * how.beam, words, features, paths))


@compiled
def _build(
    starts: np.ndarray,
    ends: np.ndarray,
    words: np.ndarray,
    scores: np.ndarray,
    table: np.ndarray,
    weight: float,
    order: int,
    beam: int,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Node `place * beam + rank` has translated `place` words. Those with the same last words are one.

    Returns each node's newest arc; each arc's origin, option and the node's arc before it; and each arc's
    language-model score and the best total through it.
    """
    places, reach = ends[-1] + 1, order - 1
    sizes, best = np.zeros(places, np.int64), np.zeros(places * beam)
    contexts = np.full((places * beam, reach), START, np.int32)
    newest = np.full(places * beam, -1)
    arcs, arc_scores = np.empty((len(ends) * beam, 3), np.int64), np.empty((len(ends) * beam, 2))
    arc_contexts, keys = np.empty((len(arcs), reach), np.int32), np.empty(beam, np.int64)
    text = np.empty(reach + words.shape[1], np.int32)
    sizes[0], option, count = 1, 0, 0
    for place in range(1, places):
        first = count
        while option < len(ends) and ends[option] == place:
            for node in range(starts[option] * beam, starts[option] * beam + sizes[starts[option]]):
                for at in range(reach):
                    text[at] = contexts[node, at]
                filled, fluency = reach, 0.0
                for word in words[option]:
                    if word != EMPTY:
                        text[filled] = word
                        fluency += log_probability(table, text, filled, reach)
                        filled += 1
                for at in range(reach):
                    arc_contexts[count, at] = text[filled - reach + at]
                arcs[count, 0], arcs[count, 1] = node, option
                arc_scores[count, 0] = fluency
                arc_scores[count, 1] = best[node] + scores[option] + weight * fluency
                count += 1
            option += 1
        for arc in first + np.argsort(-arc_scores[first:count, 1]):
            key = 0
            for at in range(reach if place < places - 1 else 0):
                key = extend_key(key, arc_contexts[arc, at])
            rank = 0
            while rank < sizes[place] and keys[rank] != key:
                rank += 1
            if rank == beam:
                continue
            node = place * beam + rank
            if rank == sizes[place]:
                keys[rank], best[node] = key, arc_scores[arc, 1]
                for at in range(reach):
                    contexts[node, at] = arc_contexts[arc, at]
                sizes[place] += 1
            arcs[arc, 2], newest[node] = newest[node], arc
    return newest, arcs, arc_scores


@compiled
def _draw(
    newest: np.ndarray,
    arcs: np.ndarray,
    arc_scores: np.ndarray,
    last: int,
    words: np.ndarray,
    features: np.ndarray,
    paths: int,
) -> tuple[np.ndarray, np.ndarray]:
    """Walk back from the last node, and choose among each node's arcs with Gumbel noise."""
    np.random.seed(0)  # compiled code has a generator of its own
    found, totals = np.zeros((paths, last * words.shape[1]), np.int32), np.zeros((paths, features.shape[1]))
    taken, longest = np.empty(last, np.int64), 0
    for path in range(paths):
        node, steps = last, 0
        while node:
            arc, chosen, highest = newest[node], -1, -np.inf
            while arc >= 0:
                noise = _TEMPERATURE * np.random.gumbel(0.0, 1.0) if path else 0.0
                if arc_scores[arc, 1] + noise >= highest:
                    chosen, highest = arc, arc_scores[arc, 1] + noise
                arc = arcs[arc, 2]
            node, taken[steps], steps = arcs[chosen, 0], arcs[chosen, 1], steps + 1
            totals[path, LANGUAGE_MODEL] += arc_scores[chosen, 0]
        filled = 0
        for step in range(steps - 1, 0, -1):  # step 0 is the sentence's end
            for column in range(features.shape[1]):
                totals[path, column] += features[taken[step], column]
            for word in words[taken[step]]:
                if word != EMPTY:
                    found[path, filled], filled = word, filled + 1
        longest = max(longest, filled)
    return found[:, :longest].copy(), totals
