"""Score reorderers beside source order, on the words that the links count."""

import warnings
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import accumulate, tee
from operator import attrgetter
from typing import Any

from preorder_nn.alignment.links import Link
from preorder_nn.alignment.metrics import SentenceScores, score_sentence, summarize
from preorder_nn.core.errors import PreorderError, PreorderWarning
from preorder_nn.core.languages import language
from preorder_nn.core.reorderer import Reorderer
from preorder_nn.core.reordering import invert
from preorder_nn.core.streaming import reorder_stream
from preorder_nn.core.text.words import SplitLine

SOURCE_ORDER = "source order"

OrderRow = tuple[Sequence[Sequence[int]], Sequence[Link]]  # one order for each system, and the links


def orders_of(
    reorderers: Sequence[Reorderer], rows: Iterable[tuple[SplitLine, list[Link]]], workers: int | None = None
) -> Iterator[OrderRow]:
    """Each reorderer's order of each line's words, even if it splits the line otherwise."""
    kept, *copies = tee(rows, len(reorderers) + 1)
    streams = [
        reorder_stream(one, (line.source for line, _ in copy), attrgetter("words", "order"), workers=workers)
        for one, copy in zip(reorderers, copies, strict=True)
    ]
    warned = set()
    for (line, links), *results in zip(kept, *streams, strict=True):
        for reorderer, (words, _) in zip(reorderers, results, strict=True):
            if words != line.words and reorderer.name not in warned:
                warned.add(reorderer.name)
                message = (
                    f"the links are taken to count {language(line.language).name} words, and "
                    f"{reorderer.name} splits otherwise, so its orders are carried over to those words; "
                    "if the links count others, give --source-language"
                )
                warnings.warn(message, PreorderWarning, stacklevel=2)
        yield [carry_order(words, order, line.words) for words, order in results], links


def carry_order(words: Sequence[str], order: Sequence[int], other_words: Sequence[str]) -> Sequence[int]:
    """The order of the same text in other words. Each goes where its first character went.

    >>> carry_order(["ab", "c", "d"], [2, 1, 0], ["a", "b", "cd"])
    [2, 0, 1]
    """
    if words == other_words:
        return order
    if "".join(words) != "".join(other_words):
        raise PreorderError(f"a reorderer changed the characters of {' '.join(other_words)!r:.80}")
    ends, positions = list(accumulate(map(len, words))), invert(order)
    starts = list(accumulate(map(len, other_words), initial=0))
    return sorted(range(len(other_words)), key=lambda word: positions[bisect_right(ends, starts[word])])


def score_orders(
    names: Sequence[str], rows: Iterable[OrderRow], resamples: int = 1000, seed: int = 1
) -> dict[str, dict[str, Any]]:
    """The `summarize` of source order and of each named system, whose `gain` is that of the differences."""
    table = [
        [score_sentence(links, order) for order in (range(len(orders[0])), *orders)] for orders, links in rows
    ]
    summaries = {SOURCE_ORDER: summarize((row[0] for row in table), resamples, seed)}
    for column, name in enumerate(names, start=1):
        gains = (_minus(row[column], row[0]) for row in table)
        summaries[name] = summarize((row[column] for row in table), resamples, seed)
        summaries[name]["gain"] = summarize(gains, resamples, seed)
    return summaries


def _minus(scores: SentenceScores | None, baseline: SentenceScores | None) -> SentenceScores | None:
    if scores is None or baseline is None:
        return None
    return SentenceScores(*(own - other for own, other in zip(scores, baseline, strict=True)))


def score_table(summaries: Mapping[str, Mapping[str, Any]]) -> list[list[str]]:
    """A header, and a row of tau and FRS for each system, with its gain and the gain's 95% interval."""
    rows = [["order", "tau", "gain", "FRS", "gain"]]
    for name, summary in summaries.items():
        rows.append([name])
        for key in ("tau", "frs"):
            gain = summary.get("gain", {})
            bounds = ", ".join(f"{bound:+.2f}" for bound in gain.get("intervals", {}).get(key, ()))
            cell = f"{gain[key]:+.2f}" + (f" [{bounds}]" if bounds else "") if gain else ""
            rows[-1] += [f"{summary[key]:.2f}", cell]
    return rows
