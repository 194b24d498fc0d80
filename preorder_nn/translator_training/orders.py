"""Find the bundled word orders that fit some pairs best."""

import math
import time
import warnings
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from functools import cache
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

from preorder_nn.alignment.links import Link
from preorder_nn.alignment.metrics import score_sentence, summarize
from preorder_nn.core.catalog.recommendations import recommendations
from preorder_nn.core.catalog.registry import best_reorderer, bundled_folder, load
from preorder_nn.core.errors import PreorderError, PreorderWarning
from preorder_nn.core.languages import ENGLISH
from preorder_nn.core.reorderer import FailedParseWarning, Reorderer
from preorder_nn.core.runtime.progress import progress
from preorder_nn.core.runtime.stages import Stages
from preorder_nn.pipeline.corpus import PreparedCorpus, SentencePair
from preorder_nn.pipeline.preordering import BASELINE, reading
from preorder_nn.pipeline.settings import PairText
from preorder_nn.student.from_pairs.choices import bundled_students

_TRIAL_PAIRS, _LONGEST_TRIAL = 300, 100
_STEM = 5
_LEAD_OF_OWN_ORDER = 0.5  # in tau; among a hundred others, some would beat it by chance
_LEAST_TOGETHER, _LEAST_CORRELATION = 2, 0.25  # of the occurrences of two words, for a link between them


class Fit(NamedTuple):
    name: str
    tau: float  # against the links, from 0 to 100


def open_reorderer(name: str, text: PairText) -> Reorderer:
    return reading(load(name, pretokenized=True) if text.pretokenized else load(name), text.source_language)


def rank_orders(corpus: PreparedCorpus, stages: Stages, seconds: float) -> list[Fit]:
    """Source order and the bundled orders, the best first. The least likely ones wait for spare `seconds`."""
    text = corpus.settings
    likely, others = _bundled_orders(text)

    def work(folder: Path) -> dict[str, Any]:
        deadline = time.monotonic() + seconds
        sentences, trial_links = _trials(corpus["train"].pairs)
        fits, faults = {}, []
        for name in progress([BASELINE, *likely, *others], "trying orders"):
            if name in others and time.monotonic() > deadline:
                break
            try:
                fits[name] = _tau(open_reorderer(name, text), sentences, trial_links)
            except PreorderError as error:  # such as an encoder that cannot be downloaded
                faults.append(f"{name} was not tried: {error}")
        return {"fits": fits, "faults": faults}

    found = stages.run(
        "order-trials", "bundled reorderers", [corpus.key("train"), likely, others], work
    ).summary
    for fault in found["faults"]:
        warnings.warn(fault, PreorderWarning, stacklevel=2)
    return sorted(
        map(Fit._make, found["fits"].items()),
        key=lambda fit: -fit.tau - _LEAD_OF_OWN_ORDER * (fit.name == _own_order(text)),
    )


def _own_order(text: PairText) -> str | None:
    """The one that `--to` takes."""
    with suppress(PreorderError):
        return best_reorderer(text.target_language, text.source_language)
    return None


def _bundled_orders(text: PairText) -> tuple[list[str], list[str]]:
    """The target's own and one of each kind, which are always tried; and those for all other targets."""
    likely = [_own_order(text) or BASELINE, *bundled_students(text.source_language, None)]
    every = [row.reorderer for row in recommendations(bundled_folder()).values()]
    others = [name for name in every if text.source_language == ENGLISH and name not in (*likely, BASELINE)]
    return [name for name in dict.fromkeys(likely) if name != BASELINE], list(dict.fromkeys(others))


def _trials(pairs: Sequence[SentencePair]) -> tuple[list[list[str]], list[list[Link]]]:
    """Some sources, each with links between the words that most often occur together in the corpus.

    An aligner expects the words to keep their order, so with few pairs its links would favour source order.
    """
    stems = [[[word.lower()[:_STEM] for word in side] for side in pair.words] for pair in pairs]
    places: list[defaultdict[str, set[int]]] = [defaultdict(set), defaultdict(set)]
    for number, sides in enumerate(stems):
        for own, side in zip(places, sides, strict=True):
            for stem in side:
                own[stem].add(number)

    @cache
    def correlation(source: str, target: str) -> float:
        one, other, total = places[0][source], places[1][target], len(pairs)
        together, spread = len(one & other), len(one) * len(other) * (total - len(one)) * (total - len(other))
        if together < _LEAST_TOGETHER or not spread:
            return 0
        return (together * total - len(one) * len(other)) / math.sqrt(spread)

    def link(source: list[str], target: list[str]) -> list[Link]:
        """The strongest first. A word that stands twice has no one place."""
        once = ([at for at, stem in enumerate(side) if side.count(stem) == 1] for side in (source, target))
        strengths = {(i, j): correlation(source[i], target[j]) for i, j in product(*once)}
        chosen: dict[int, int] = {}
        for i, j in sorted(strengths, key=lambda link: -strengths[link]):
            if strengths[i, j] > _LEAST_CORRELATION and i not in chosen and j not in chosen.values():
                chosen[i] = j
        return sorted(chosen.items())

    usable = [at for at, pair in enumerate(pairs) if max(map(len, pair.words)) <= _LONGEST_TRIAL] or [0]
    trials = usable[:: max(1, len(usable) // _TRIAL_PAIRS)]
    return [pairs[at].source_words for at in trials], [link(*stems[at]) for at in trials]


def _tau(reorderer: Reorderer, sentences: list[list[str]], links: list[list[Link]]) -> float:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FailedParseWarning)
        results = reorderer.reorder(sentences)
    scores = (score_sentence(own, result.order) for own, result in zip(links, results, strict=True))
    return float(summarize(scores)["tau"])
