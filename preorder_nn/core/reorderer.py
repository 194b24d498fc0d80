"""The base class that gives every reorderer the same care for real text."""

import hashlib
import warnings
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, ClassVar

from preorder_nn.core import languages
from preorder_nn.core.errors import PreorderError, PreorderWarning
from preorder_nn.core.io.files import StrPath
from preorder_nn.core.n_best import ScoredReordering, n_best_lists
from preorder_nn.core.orders.spans import Inside, Spans, groups_of_each, keep_whole
from preorder_nn.core.protocols import Reorderer, Tree
from preorder_nn.core.reordering import Proposal, Reordering
from preorder_nn.core.text.line import ENGLISH, SplitLine
from preorder_nn.core.text.structure.layout import Layout, lay_out, lay_out_whole
from preorder_nn.core.text.structure.nesting import Group
from preorder_nn.core.text.words import SPLITTER_VERSION, Sentence, WordSplitter
from preorder_nn.core.version import __version__

__all__ = ["BaseReorderer", "FailedParseWarning", "Reorderer", "Tree", "digest", "warn_of_failures"]


class FailedParseWarning(PreorderWarning):
    """Some lines kept their order because a sentence had no usable parse."""


class BaseReorderer(ABC):
    """Splits words and sentences, keeps brackets nested and checks the result. Subclasses write `propose`.

    A subclass takes its own options as named keywords and passes the rest on. It loads heavy models on
    first use, and keeps them out of its pickle.

    Args:
        pretokenized: Words are what white space separates, and a line is one sentence.
        markers: Apply the edits (inserted markers, dropped articles) of a reorderer that has some.
        protect: Regular expressions whose matches move as one.
        cache_dir: Where slow intermediate results, such as parses, may be kept. It never changes the output.
        splitter_version: An earlier version of the word splitter, for data that was made with it.
        source_language: The language whose rules split raw text, as an ISO 639 or FLORES code. By default
            the reorderer's own, or else English. A reorderer that reads one language refuses another.
    """

    name: str
    has_markers: ClassVar[bool] = False
    # What `load` was given, so that a saved translation model can load the same reorderer again.
    loaded_as: tuple[str, dict[str, Any]] | None = None
    # The language that it was made for. Files and data sets in another script are refused.
    own_language: str | None = None
    _asked_language: languages.Language | None = None

    def __init__(
        self,
        *,
        pretokenized: bool = False,
        markers: bool = False,
        protect: Sequence[str] = (),
        cache_dir: StrPath | None = None,
        splitter_version: int = SPLITTER_VERSION,
        source_language: str | None = None,
    ) -> None:
        if markers and not self.has_markers:
            raise PreorderError(f"{self.name} has no markers to insert; leave that option out")
        self._asked_language = None if source_language is None else languages.language(source_language)
        code = self._asked_language.code if self._asked_language else ENGLISH
        self.splitter = WordSplitter(pretokenized, protect, splitter_version, code)
        self.markers = markers
        self.cache_dir = None if cache_dir is None else Path(cache_dir)

    @abstractmethod
    def propose(self, sentences: list[list[str]]) -> Sequence[Proposal]:
        """One proposal per sentence. A sentence is 1 to `MAX_PIECE_WORDS` words in their plain forms."""

    def propose_with_groups(
        self, sentences: list[list[str]], groups: list[list[Group]]
    ) -> Sequence[Proposal]:
        """For a subclass that can search among the orders that keep each sentence's groups together.

        Others need not override this: a span that comes back torn is gathered.
        """
        return self.propose(sentences)

    def propose_from_trees(self, trees: Sequence[Tree]) -> Sequence[Proposal]:
        """Teachers override this. A reorderer that needs no tree reads the words."""
        results = self.reorder([list(tree.words) for tree in trees])
        return [Proposal(one.order, one.markers, one.dropped, one.rules, one.failed) for one in results]

    def read_language(self, language: str) -> None:
        """For a subclass that orders one language: split raw text as that one, and refuse any other."""
        asked, fixed, own = self._asked_language, languages.language(language), self.splitter
        if asked and fixed.code == languages.GENERIC:
            return
        if asked and asked.code != fixed.code:
            raise PreorderError(
                f"{self.name} was made for {fixed.name} and would misread {asked.name}; leave out the source "
                "language, or train a reorderer for it with `preorder-nn train`"
            )
        self.own_language = fixed.code
        self.splitter = WordSplitter(own.pretokenized, own.protect, own.version, language)

    def known_words(self) -> Iterable[str]:
        """For a subclass with a vocabulary: its words or pieces, which show the script that it learned."""
        return ()

    def settings(self) -> dict[str, str]:
        """All that the subclass adds to the signature: a `digest` of its rules, its parser, its options."""
        return {}

    @property
    def signature(self) -> str:
        parts = {**self.settings(), "tok": "none" if self.splitter.pretokenized else "words"}
        if self.splitter.language != ENGLISH:
            parts["source"] = self.splitter.language
        if self.markers:
            parts["markers"] = "yes"
        if self.splitter.protect:
            parts["protect"] = digest(repr(self.splitter.protect))
        parts["version"] = __version__
        # After the version, where a translation model does not compare it: the model selects its own.
        if self.splitter.version != SPLITTER_VERSION:
            parts["splitter"] = str(self.splitter.version)
        return "|".join([self.name, *(f"{key}:{value}" for key, value in parts.items())])

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.name}>"

    def __call__(self, sentence: Sentence, spans: Spans | None = None, inside: Inside = "keep") -> Reordering:
        return (self.reorder([sentence]) if spans is None else self.reorder([sentence], [spans], inside))[0]

    def reorder(
        self, sentences: Iterable[Sentence], spans: Iterable[Spans] | None = None, inside: Inside = "keep"
    ) -> list[Reordering]:
        """Reorder many lines at once.

        Args:
            sentences: Each is a string, or a list of words that is taken as it is.
            spans: For each sentence, the ranges of words `(start, end)` that must stay together. They count
                as slices do, and may nest. Spans that overlap keep their source order.
            inside: "keep" leaves a span's words in their order; "reorder" orders them too.
        """
        if isinstance(sentences, str):
            raise PreorderError("reorder() takes a list of sentences; for one, call the reorderer itself")
        lines = list(map(self.splitter, sentences))
        return self.reorder_lines(lines, groups_of_each(spans, [line.words for line in lines], inside))

    def reorder_lines(self, lines: Sequence[SplitLine], spans: Sequence[Sequence[Group]]) -> list[Reordering]:
        """`reorder`, for lines that `splitter` has cut and spans that have been checked."""
        layouts = list(map(lay_out, lines, spans))
        pieces = [piece for layout in layouts for piece in layout.plain_pieces()]
        if not pieces or not any(spans):
            return self._assemble(layouts, self.propose(pieces) if pieces else [])
        groups: list[list[Group]] = []
        for layout in layouts:
            groups += layout.groups_by_piece() if layout.spans else [[]] * len(layout.pieces)
        return self._assemble(layouts, self.propose_with_groups(pieces, groups))

    def n_best(self, sentence: Sentence, n: int) -> list[ScoredReordering]:
        """The ordinary result and then the best other orders, each with a `score`.

        Args:
            sentence: A line, or a list of words.
            n: The greatest number of orders. A reorderer that has only one returns it, and warns.
        """
        return n_best_lists(self, [sentence], n)[0]

    def reorder_trees(
        self, trees: Iterable[Tree], spans: Iterable[Spans] | None = None, inside: Inside = "keep"
    ) -> list[Reordering]:
        """Reorder sentences that are already parsed. `spans` and `inside` are those of `reorder`."""
        trees = list(trees)
        return self.reorder_grouped_trees(
            trees, groups_of_each(spans, [tree.words for tree in trees], inside)
        )

    def reorder_grouped_trees(
        self, trees: Sequence[Tree], spans: Sequence[Sequence[Group]]
    ) -> list[Reordering]:
        """`reorder_trees`, for spans that have been checked."""
        lines = [self.splitter(list(tree.words)) for tree in trees]
        if any(spans) and not self.reads_trees and type(self).reorder is BaseReorderer.reorder:
            return self.reorder_lines(lines, spans)
        return self._assemble(list(map(lay_out_whole, lines, spans)), self.propose_from_trees(trees))

    @property
    def reads_trees(self) -> bool:
        """Whether a tree tells this reorderer more than its words do."""
        return type(self).propose_from_trees is not BaseReorderer.propose_from_trees

    def _assemble(self, layouts: list[Layout], proposals: Sequence[Proposal]) -> list[Reordering]:
        lengths = [len(piece) for layout in layouts for piece in layout.pieces]
        if [len(proposal.order) for proposal in proposals] != lengths:
            raise PreorderError(f"{self.name} did not return one full permutation per sentence")
        results, done = [], 0
        for layout in layouts:
            own = proposals[done : done + len(layout.pieces)]
            done += len(own)
            result = self._join(layout, own)
            results.append(keep_whole(result, layout.spans, layout.line_groups) if layout.spans else result)
        if failures := sum(result.failed for result in results):
            warn_of_failures(failures, len(results))
        return results

    def _join(self, layout: Layout, proposals: Sequence[Proposal]) -> Reordering:
        order = layout.assemble([proposal.order for proposal in proposals])
        result = Reordering.of_line(layout.line, order)
        for proposal in proposals:
            result.failed |= proposal.failed
            if proposal.rules:
                result.rules = tuple(dict.fromkeys([*result.rules, *proposal.rules]))
        if self.markers:
            answers = list(zip(layout.pieces, proposals, strict=True))
            # An edit never breaks into a frozen span.
            last_of = {index: end - 1 for start, end in layout.frozen for index in range(start, end)}
            markers = [(piece[index], marker) for piece, one in answers for index, marker in one.markers]
            dropped = [piece[index] for piece, one in answers for index in one.dropped]
            result.markers = [(last_of.get(index, index), marker) for index, marker in markers]
            result.dropped = [index for index in dropped if index not in last_of]
        return result


def warn_of_failures(failures: int, total: int) -> None:
    message = f"{failures} of {total} lines had a sentence with no usable parse, which kept its order"
    warnings.warn(message, FailedParseWarning, stacklevel=2)


def digest(content: str | bytes) -> str:
    """A short hash for signatures and cache keys."""
    data = content.encode(errors="surrogatepass") if isinstance(content, str) else content
    return hashlib.sha256(data).hexdigest()[:12]
