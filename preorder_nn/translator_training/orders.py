"""Find the bundled word orders that fit some pairs best."""

import time
import warnings
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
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
from preorder_nn.core.runtime.stages import Stage, Stages
from preorder_nn.pipeline.alignment import read_links
from preorder_nn.pipeline.preordering import BASELINE, Preordered, reading
from preorder_nn.pipeline.settings import PairText
from preorder_nn.student.from_pairs.choices import bundled_students

_TRIAL_PAIRS = 300
_STEM = 5
_LEAST_STRENGTH = 0.05  # of a link between two words; 0.5 if each is only ever linked to the other


class Fit(NamedTuple):
    name: str
    tau: float  # against the links, from 0 to 100


def open_reorderer(name: str, text: PairText) -> Reorderer:
    return reading(load(name, pretokenized=True) if text.pretokenized else load(name), text.source_language)


def rank_orders(data: Preordered, links: Stage, stages: Stages, seconds: float) -> list[Fit]:
    """Source order and the bundled orders, the best first. The least likely ones wait for spare `seconds`."""
    text = data.corpus.settings
    likely, others = _bundled_orders(text)

    def work(folder: Path) -> dict[str, Any]:
        deadline = time.monotonic() + seconds
        sentences, trial_links = _trials(data, read_links(links, "train"))
        fits, faults = {}, []
        for name in progress([BASELINE, *likely, *others], "trying orders"):
            if name in others and time.monotonic() > deadline:
                break
            try:
                fits[name] = _tau(open_reorderer(name, text), sentences, trial_links)
            except PreorderError as error:  # such as an encoder that cannot be downloaded
                faults.append(f"{name} was not tried: {error}")
        return {"fits": fits, "faults": faults}

    found = stages.run("order-trials", "bundled reorderers", [links.key, likely, others], work).summary
    for fault in found["faults"]:
        warnings.warn(fault, PreorderWarning, stacklevel=2)
    return sorted(map(Fit._make, found["fits"].items()), key=lambda fit: -fit.tau)


def _bundled_orders(text: PairText) -> tuple[list[str], list[str]]:
    """The target's own and one of each kind, which are always tried; and those for all other targets."""
    likely = bundled_students(text.source_language, None)
    with suppress(PreorderError):
        likely.insert(0, best_reorderer(text.target_language, text.source_language))
    every = [row.reorderer for row in recommendations(bundled_folder()).values()]
    others = [name for name in every if text.source_language == ENGLISH and name not in (*likely, BASELINE)]
    return [name for name in dict.fromkeys(likely) if name != BASELINE], list(dict.fromkeys(others))


def _trials(data: Preordered, links: list[list[Link]]) -> tuple[list[list[str]], list[list[Link]]]:
    """Some sources, each with links that do not depend on where its words stand.

    An aligner expects the words to keep their order, so with few pairs its own links favour source order.
    """
    pairs = data.corpus["train"].pairs
    stems = [[[word.lower()[:_STEM] for word in side] for side in pair.words] for pair in pairs]
    linked = Counter((a[i], b[j]) for (a, b), own in zip(stems, links, strict=True) for i, j in own)
    source_counts, target_counts = (Counter(word for pair in stems for word in pair[side]) for side in (0, 1))

    def relink(source: Sequence[str], target: Sequence[str]) -> list[Link]:
        strengths = {
            (i, j): linked[a, b] / (source_counts[a] + target_counts[b])
            for i, a in enumerate(source)
            for j, b in enumerate(target)
            if linked[a, b] > 1 and source.count(a) == target.count(b) == 1
        }
        chosen: dict[int, int] = {}
        for i, j in sorted(strengths, key=lambda link: -strengths[link]):
            if strengths[i, j] > _LEAST_STRENGTH and i not in chosen and j not in chosen.values():
                chosen[i] = j
        return sorted(chosen.items())

    step = max(1, len(pairs) // _TRIAL_PAIRS)
    return [pair.source_words for pair in pairs[::step]], [relink(*pair) for pair in stems[::step]]


def _tau(reorderer: Reorderer, sentences: list[list[str]], links: list[list[Link]]) -> float:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FailedParseWarning)
        results = reorderer.reorder(sentences)
    scores = (score_sentence(own, result.order) for own, result in zip(links, results, strict=True))
    return float(summarize(scores)["tau"])
