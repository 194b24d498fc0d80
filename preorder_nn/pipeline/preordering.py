"""Pre-order every part of the corpus alike, with a reorderer, the oracle, or a choice among orders."""

import time
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from preorder_nn.alignment.aligner import AlignerSettings
from preorder_nn.alignment.metrics import crossing_score
from preorder_nn.alignment.oracle import oracle_order
from preorder_nn.core.errors import PreorderError
from preorder_nn.core.identity import Identity
from preorder_nn.core.io.output import write_lines
from preorder_nn.core.languages import GENERIC
from preorder_nn.core.reorderer import Reorderer
from preorder_nn.core.reordering import Reordering
from preorder_nn.core.runtime.progress import progress
from preorder_nn.core.runtime.stages import Stage, Stages, write_rows
from preorder_nn.core.streaming import reorder_stream
from preorder_nn.pipeline.alignment import align_words, read_links
from preorder_nn.pipeline.corpus import PreparedCorpus, PreparedPart
from preorder_nn.pipeline.settings import SplitName

BASELINE = "identity"
ORACLE = "oracle"
TRIAL_SENTENCE = "A parser loads on first use ."
_WARM_UP_LINES = 20


@dataclass
class Preordered:
    """A corpus in one reorderer's order. A selection has `candidates` in place of dev and test orders."""

    name: str
    signature: str
    corpus: PreparedCorpus
    stages: dict[SplitName, Stage]
    candidates: Sequence["Preordered"] = ()

    def offers(self, name: SplitName) -> Sequence["Preordered"]:
        """Those whose orders of this part a system is given."""
        return [self] if name in self.stages else self.candidates

    def key(self, *names: SplitName) -> list[Any]:
        return [*self.corpus.key(*names), *(self.stages[name].key for name in names)]

    def results(self, name: SplitName) -> list[Reordering]:
        rows = zip(self.corpus[name].pairs, self.stages[name].rows("orders"), strict=True)
        return [Reordering(pair.source_words, order, None, *edits) for pair, (order, *edits) in rows]

    def tokens(self, name: SplitName) -> list[list[str]]:
        return [self.corpus.settings.cased(result.tokens) for result in self.results(name)]

    def training_pairs(self) -> list[tuple[list[str], list[str]]]:
        return list(zip(self.tokens("train"), self.corpus.target_words("train"), strict=True))

    def export(self, folder: Path) -> None:
        """Plain parallel files, as the systems here see them."""
        folder.mkdir(parents=True, exist_ok=True)
        for name in self.stages:
            write_lines(folder / f"{name}.src", map(" ".join, self.tokens(name)))
            write_lines(folder / f"{name}.tgt", map(" ".join, self.corpus.target_words(name)))
            orders = (map(str, result.order) for result in self.results(name))
            write_lines(folder / f"{name}.order", map(" ".join, orders))


def reading(reorderer: Reorderer, source_language: str) -> Reorderer:
    """The reorderer for text in this language. One that would split it as another is refused."""
    splitter = getattr(reorderer, "splitter", None)
    if splitter is None or splitter.pretokenized or splitter.language == source_language:
        return reorderer
    if not isinstance(reorderer, Identity) and splitter.language != GENERIC:
        raise PreorderError(
            f"{reorderer.name} reads the language {splitter.language}, but the source_language is "
            f"{source_language}; correct that, or choose a reorderer that was trained for {source_language}"
        )
    (for_any := copy(reorderer)).read_language(source_language)  # type: ignore[attr-defined]
    return for_any


def preorder_with(
    name: str, reorderers: Mapping[SplitName, Reorderer], corpus: PreparedCorpus, stages: Stages
) -> Preordered:
    """Order each part of the corpus with its reorderer, and time that."""

    def work(split: PreparedPart, folder: Path) -> dict[str, Any]:
        reorderer, lines = reorderers[split.name], [pair.source for pair in split.pairs]
        if split.name == "test":  # its time is reported, and must not include loading
            reorderer.reorder([pair.source for pair in corpus["dev"].pairs[:_WARM_UP_LINES]])
        start = time.process_time()
        stream = reorder_stream(reorderer, lines, lambda result: result, workers=1)
        results = list(progress(stream, f"pre-ordering {split.name}", len(lines)))
        return {"seconds": time.process_time() - start, **_store(name, split, results, folder)}

    signatures = {part: reorderer.signature for part, reorderer in reorderers.items()}
    done = {
        part: stages.run("orders", f"{name}, {part}", [own.stage.key, signatures[part]], partial(work, own))
        for part, own in corpus.splits.items()
    }
    return Preordered(name, ", then ".join(dict.fromkeys(signatures.values())), corpus, done)


def align_training(
    data: Preordered, settings: AlignerSettings, stages: Stages, workers: int | None = 1
) -> Stage:
    """Rows `train`: links from the training tokens, in this order, to the target words."""

    def work(folder: Path) -> None:
        write_rows(folder, "train", align_words(data.training_pairs(), [], settings, stages, workers))

    inputs = [data.key("train"), settings.cache_key()]
    return stages.run("links", data.name, inputs, work)


def preorder_by_oracle(
    links: Mapping[SplitName, Stage], corpus: PreparedCorpus, stages: Stages
) -> Preordered:
    def work(split: PreparedPart, folder: Path) -> dict[str, Any]:
        sources = (pair.source_words for pair in split.pairs)
        rows = zip(sources, read_links(links[split.name], split.name), strict=True)
        results = [Reordering(words, oracle_order(own, len(words))) for words, own in rows]
        return _store(ORACLE, split, results, folder)

    done = {
        name: stages.run("orders", f"{ORACLE}, {name}", [own.stage.key, links[name].key], partial(work, own))
        for name, own in corpus.splits.items()
    }
    return Preordered(ORACLE, "orders from the links to the reference", corpus, done)


def _store(name: str, split: PreparedPart, results: Iterable[Reordering], folder: Path) -> dict[str, Any]:
    rows, failed = [], 0
    for number, (pair, result) in enumerate(zip(split.pairs, results, strict=True), start=1):
        if result.words != pair.source_words:
            raise PreorderError(
                f"{name} splits pair {number} of corpus.{split.name} into other words than {BASELINE} does, "
                "so more than the order would differ"
            )
        rows.append([result.order, result.markers, result.dropped])
        failed += result.failed
    write_rows(folder, "orders", rows)
    return {"failed": failed}


def select_orders(name: str, candidates: list[Preordered], links: Stage, stages: Stages) -> Preordered:
    """Each training pair takes the order with the fewest crossing links; of equals, the first candidate's.

    That is Wu et al. (2011), section 3.3. Dev and test sentences have no order, because links would read the
    reference. The decoder translates every candidate's order and keeps what its model scores highest.
    """

    def work(folder: Path) -> dict[str, Any]:
        offers = zip(*(one.stages["train"].rows("orders") for one in candidates), strict=True)
        rows, taken = [], Counter[str]()
        for own, offered in zip(read_links(links, "train"), offers, strict=True):
            crossings = [crossing_score(own, order) for order, *_ in offered]
            place = crossings.index(min(crossings))
            rows.append(offered[place])
            taken[str(place)] += 1
        write_rows(folder, "orders", rows)
        return {"taken": taken}

    inputs = [links.key, *(one.key("train") for one in candidates)]
    chosen = stages.run("selection", name, inputs, work)
    signature = "selection|" + "|".join(one.name for one in candidates)
    return Preordered(name, signature, candidates[0].corpus, {"train": chosen}, candidates)
