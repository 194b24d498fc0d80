"""The `Reorderer` protocol, and the base class that gives every reorderer the same care for real text."""

import hashlib
import warnings
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, Protocol, runtime_checkable

from preorder_nn.core.errors import PreorderError, PreorderWarning
from preorder_nn.core.io.files import StrPath
from preorder_nn.core.reordering import Proposal, Reordering
from preorder_nn.core.text.layout import Layout, lay_out, lay_out_whole
from preorder_nn.core.text.line import ENGLISH
from preorder_nn.core.text.words import SPLITTER_VERSION, Sentence, WordSplitter
from preorder_nn.core.version import __version__

if TYPE_CHECKING:
    from preorder_nn.core.n_best import ScoredReordering


@runtime_checkable
class Reorderer(Protocol):
    """What `load` returns. It must be picklable, because worker processes get a copy."""

    name: str

    @property
    def signature(self) -> str:
        """Changes whenever the output could: with the rules or weights, the settings or the version."""

    def __call__(self, sentence: Sentence) -> Reordering: ...

    def reorder(self, sentences: Iterable[Sentence]) -> list[Reordering]: ...


class Tree(Protocol):
    """What the entry-point group `preorder_nn.tree_readers` yields."""

    @property
    def words(self) -> Sequence[str]: ...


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
        splitter_version: 1 splits words and sentences as release 0.1 did, for data that was made with it.
    """

    name: str
    has_markers: ClassVar[bool] = False
    # What `load` was given, so that a saved translation model can load the same reorderer again.
    loaded_as: tuple[str, dict[str, Any]] | None = None

    def __init__(
        self,
        *,
        pretokenized: bool = False,
        markers: bool = False,
        protect: Sequence[str] = (),
        cache_dir: StrPath | None = None,
        splitter_version: int = SPLITTER_VERSION,
    ) -> None:
        if markers and not self.has_markers:
            raise PreorderError(f"{self.name} has no markers to insert; leave that option out")
        self.splitter = WordSplitter(pretokenized, protect, splitter_version)
        self.markers = markers
        self.cache_dir = None if cache_dir is None else Path(cache_dir)

    @abstractmethod
    def propose(self, sentences: list[list[str]]) -> Sequence[Proposal]:
        """One proposal per sentence. A sentence is 1 to `MAX_PIECE_WORDS` words in their plain forms."""

    def propose_from_trees(self, trees: Sequence[Tree]) -> Sequence[Proposal]:
        """Teachers override this. A reorderer that needs no tree reads the words."""
        results = self.reorder([list(tree.words) for tree in trees])
        return [Proposal(one.order, one.markers, one.dropped, one.rules, one.failed) for one in results]

    def read_language(self, language: str) -> None:
        """For a subclass that can order another language than English: split raw text as that one."""
        own = self.splitter
        self.splitter = WordSplitter(own.pretokenized, own.protect, own.version, language)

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

    def __call__(self, sentence: Sentence) -> Reordering:
        return self.reorder([sentence])[0]

    def reorder(self, sentences: Iterable[Sentence]) -> list[Reordering]:
        """Reorder many lines at once. Each is a string, or a list of words that is taken as it is."""
        if isinstance(sentences, str):
            raise PreorderError("reorder() takes a list of sentences; for one, call the reorderer itself")
        layouts = [lay_out(self.splitter(sentence)) for sentence in sentences]
        pieces = [piece for layout in layouts for piece in layout.plain_pieces()]
        return self._assemble(layouts, self.propose(pieces) if pieces else [])

    def n_best(self, sentence: Sentence, n: int) -> "list[ScoredReordering]":
        """The ordinary result and then the best other orders, each with a `score`.

        Args:
            sentence: A line, or a list of words.
            n: The greatest number of orders. A reorderer that has only one returns it, and warns.
        """
        from preorder_nn.core.n_best import n_best_lists

        return n_best_lists(self, [sentence], n)[0]

    def reorder_trees(self, trees: Iterable[Tree]) -> list[Reordering]:
        """Reorder sentences that are already parsed."""
        trees = list(trees)
        layouts = [lay_out_whole(self.splitter(list(tree.words))) for tree in trees]
        return self._assemble(layouts, self.propose_from_trees(trees))

    def _assemble(self, layouts: list[Layout], proposals: Sequence[Proposal]) -> list[Reordering]:
        lengths = [len(piece) for layout in layouts for piece in layout.pieces]
        if [len(proposal.order) for proposal in proposals] != lengths:
            raise PreorderError(f"{self.name} did not return one full permutation per sentence")
        results, done = [], 0
        for layout in layouts:
            own = proposals[done : done + len(layout.pieces)]
            done += len(own)
            results.append(self._join(layout, own))
        if failures := sum(result.failed for result in results):
            warn_of_failures(failures, len(results))
        return results

    def _join(self, layout: Layout, proposals: Sequence[Proposal]) -> Reordering:
        order = layout.assemble([proposal.order for proposal in proposals])
        result = Reordering(layout.line.words, order, layout.line.source)
        result.keeps_spaces = layout.line.version == 1
        result.unspaced = layout.line.is_unspaced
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
