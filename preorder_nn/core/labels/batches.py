"""Keep spans whole with any reorderer, including one that only follows the protocol."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from itertools import compress

from preorder_nn.core.errors import PreorderError
from preorder_nn.core.orders.spans import Inside, Spans, groups_of_each, keep_whole
from preorder_nn.core.reorderer import BaseReorderer, Reorderer
from preorder_nn.core.reordering import Reordering
from preorder_nn.core.text.structure.nesting import Group
from preorder_nn.core.text.words import Sentence


def reorder_with_spans(
    reorderer: Reorderer, sentences: Iterable[Sentence], spans: Iterable[Spans], inside: Inside = "keep"
) -> list[Reordering]:
    """`BaseReorderer.reorder` with spans, for any reorderer.

    Args:
        reorderer: One that knows nothing of spans is asked as usual, and each span that it tears is gathered
            at the middle place of its words.
        sentences: Each is a string, or a list of words.
        spans: For each sentence, the ranges of words `(start, end)` that must stay together.
        inside: "keep" leaves a span's words in their order; "reorder" orders them too.
    """
    if isinstance(sentences, str):
        raise PreorderError("reorder_with_spans() takes a list of sentences, and a list of spans for each")
    batch = Batch(reorderer, list(sentences))
    return batch.reorder(groups_of_each(spans, batch.words, inside))


def takes_spans(reorderer: Reorderer) -> bool:
    """A subclass with a `reorder` of its own must be asked through that."""
    return isinstance(reorderer, BaseReorderer) and type(reorderer).reorder is BaseReorderer.reorder


class Batch:
    """Sentences whose `words` can be seen, and their labels read, before they are reordered.

    Args:
        reorderer: Any reorderer.
        sentences: Strings, or lists of words.
        ask: Gives the sentences' results, in place of the reorderer's own method.
    """

    def __init__(
        self,
        reorderer: Reorderer,
        sentences: Sequence[Sentence],
        ask: Callable[[Sequence[Sentence]], list[Reordering]] | None = None,
    ) -> None:
        self._searcher: BaseReorderer | None = None
        if isinstance(reorderer, BaseReorderer) and takes_spans(reorderer) and ask is None:
            self._searcher, self._lines = reorderer, list(map(reorderer.splitter, sentences))
            self.words = [line.words for line in self._lines]
            return
        self._results = (ask or reorderer.reorder)(sentences) if sentences else []
        if len(self._results) != len(sentences):
            counts = f"{len(self._results)} results for {len(sentences)} sentences"
            raise PreorderError(f"{reorderer.name} returned {counts}")
        self.words = [result.words for result in self._results]
        for sentence, words in zip(sentences, self.words, strict=True):
            if not isinstance(sentence, str) and len(words) != len(sentence):
                raise PreorderError(f"{reorderer.name} made {len(words)} words of the list {sentence!r:.80}")

    def reorder(
        self, spans: Sequence[Sequence[Group]], chosen: Sequence[bool] | None = None
    ) -> list[Reordering]:
        """One result for each sentence. Those that are not `chosen` keep their order."""
        chosen = [True] * len(spans) if chosen is None else chosen
        if self._searcher is None:
            return [
                keep_whole(result, own) if is_chosen else _in_source_order(result)
                for result, own, is_chosen in zip(self._results, spans, chosen, strict=True)
            ]
        lines = self._lines
        found = iter(
            self._searcher.reorder_lines(list(compress(lines, chosen)), list(compress(spans, chosen)))
        )
        return [
            next(found) if is_chosen else Reordering.of_line(line, list(range(len(line.words))))
            for line, is_chosen in zip(lines, chosen, strict=True)
        ]


def _in_source_order(result: Reordering) -> Reordering:
    return replace(result, order=list(range(len(result.words))), markers=(), dropped=(), rules=())
