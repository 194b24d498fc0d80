"""Source trees for tree-to-string systems, carried over to any order of the words."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from preorder_nn.core.catalog.registry import load_with_cache
from preorder_nn.core.reordering import Reordering
from preorder_nn.core.runtime.parallel import chunked
from preorder_nn.core.runtime.progress import progress
from preorder_nn.core.runtime.stages import Stage, Stages, write_rows
from preorder_nn.pipeline.corpus import PreparedCorpus
from preorder_nn.pipeline.settings import SplitName

Constituent = tuple[str, Sequence[int]]  # a label, and the source indices of its words

_CHUNK_LINES = 1000


def load_parser(pretokenized: bool, cache_dir: Path | None = None) -> Any:
    """The teacher whose Penn trees these systems share."""
    return load_with_cache("constituent", cache_dir, pretokenized=pretokenized)


def parse_part(corpus: PreparedCorpus, name: SplitName, stages: Stages) -> Stage:
    """Rows `constituents`: those of each line, in source order, each after those inside it."""
    parser = load_parser(corpus.settings.pretokenized, stages.cache_dir)

    def work(folder: Path) -> None:
        lines = progress([pair.source for pair in corpus[name].pairs], f"parsing {name}")
        chunks = map(parser.constituents, chunked(lines, _CHUNK_LINES))
        write_rows(folder, "constituents", (row for chunk in chunks for row in chunk))

    return stages.run("constituents", name, [corpus[name].stage.key, parser.signature], work)


def tree_line(tokens: Sequence[str], result: Reordering, constituents: Iterable[Constituent]) -> str:
    """Moses's markup for the constituents that the order keeps together. A span keeps its highest label.

    >>> swapped = Reordering(["a", "b", "c"], [1, 2, 0])
    >>> tree_line(["b", "c", "a"], swapped, [("NP", [0, 1]), ("VP", [1, 2])])
    '<tree label="VP"> b c </tree> a'

    Args:
        tokens: The escaped tokens of `result`.
        result: The order. A marker belongs to the constituents of the word that it follows.
        constituents: Each after those inside it.
    """
    sizes = [1] * len(result.words)
    for index in result.dropped:
        sizes[index] = 0
    for index, _ in result.markers:
        sizes[index] += 1
    places, start = {}, 0
    for index in result.order:
        places[index] = range(start, start + sizes[index])
        start += sizes[index]
    labels = {}
    for label, words in constituents:
        own = [place for word in words for place in places[word]]
        if own and max(own) - min(own) == len(own) - 1:
            labels[min(own), max(own)] = label if label.isascii() and label.isalpha() else _spelled(label)
    marked = list(tokens)
    for (first, last), label in sorted(labels.items(), key=lambda item: item[0][1] - item[0][0]):
        marked[first] = f'<tree label="{label}"> {marked[first]}'
        marked[last] += " </tree>"
    return " ".join(marked)


def _spelled(label: str) -> str:
    """Tags such as `$` and `''` in letters and digits, which no file of Moses takes for markup."""
    return "T" + label.encode().hex()
