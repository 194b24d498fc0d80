"""A collator's reorderings: from the columns that `Preorder` stored, or else made on the fly."""

import warnings
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from preorder_nn.core.errors import PreorderError, PreorderWarning
from preorder_nn.core.reorderer import Reorderer
from preorder_nn.core.reordering import Reordering
from preorder_nn.core.text.words import SPLITTER_VERSION, Sentence, WordSplitter
from preorder_nn.hf.inputs.columns import ORDER_COLUMN, TEXT_COLUMN, MissingColumnError, read_field
from preorder_nn.hf.inputs.encoding import SourceSentence
from preorder_nn.hf.inputs.sources import (
    check_sentence,
    describe_doubt,
    possible_results,
    reorder_sources,
    versions_from,
)
from preorder_nn.hf.modeling.reorderers import with_splitter_version

ROWS_TO_RECOMPUTE = 64
# A student may break a near tie otherwise on another device; another reorderer differs far more often.
TOLERATED_SHARE = 0.1

KEEP_COLUMNS = (
    "If Trainer dropped it, set remove_unused_columns=False in the training arguments; "
    "and do not list it in the remove_columns of a map."
)


class Orders:
    """Every stored row is checked against its source, and the first rows against the reorderer too.

    Columns that an earlier version of the word splitter made are applied to that version's words.
    """

    def __init__(
        self,
        reorderer: Reorderer | None,
        text_column: str | None,
        order_column: str | None,
        pretokenized: bool | None,
        markers: bool | None,
        splitter_version: int | None = None,
    ) -> None:
        self.reorderer, self.text_column, self.order_column = reorderer, text_column, order_column
        self.splitter = getattr(reorderer, "splitter", None) or WordSplitter(bool(pretokenized))
        self.markers = bool(getattr(reorderer, "markers", markers))
        if pretokenized not in (None, self.splitter.pretokenized) or markers not in (None, self.markers):
            raise PreorderError(
                "pretokenized or markers contradicts the reorderer; give them to load() alone"
            )
        self._recomputed = 0
        self._twins: dict[int, Reorderer] = {}
        # A reorderer has an earlier version only if it was asked for.
        is_chosen = self.splitter.version != SPLITTER_VERSION
        self._chosen_version = self.splitter.version if is_chosen else None
        if splitter_version is not None:
            if self._chosen_version not in (None, splitter_version):
                raise PreorderError("splitter_version contradicts the reorderer; give it to load() alone")
            self._chosen_version = splitter_version
            self._use_version(splitter_version)

    def follow_model(self, splitter_version: int) -> None:
        """Go on splitting words as the model's earlier training did."""
        if self._chosen_version not in (None, splitter_version):
            raise PreorderError(
                f"the model records the splitter_version {splitter_version}, but the collator has "
                f"{self._chosen_version}; to train it in the new way, pass overwrite_record=True"
            )
        self._use_version(splitter_version)

    def _use_version(self, version: int) -> None:
        self.splitter = self.splitter.with_version(version)
        if self.reorderer is not None:
            self.reorderer = with_splitter_version(self.reorderer, version)

    def complete(
        self, sources: Sequence[SourceSentence], rows: Sequence[Mapping[str, Any]]
    ) -> list[SourceSentence]:
        """`sources` with their results."""
        restored = [self._restore(source, row) for source, row in zip(sources, rows, strict=True)]
        missing = [source.sentence for source in restored if source.result is None]
        if self.reorderer is None:
            if missing:
                raise PreorderError(
                    f"there is no reorderer, and no order for {missing[0]!r:.80} in a column "
                    f"{self.order_column!r}; pass a reorderer, or map Preorder over the data. {KEEP_COLUMNS}"
                )
            return restored
        self._recompute_some(self.reorderer, [source for source in restored if source.result is not None])
        results = iter(reorder_sources(self.reorderer, missing))
        return [source if source.result else source._replace(result=next(results)) for source in restored]

    def _restore(self, source: SourceSentence, row: Mapping[str, Any]) -> SourceSentence:
        order = _read_stored(row, self.order_column, ORDER_COLUMN)
        if order is None:
            return source
        text = _read_stored(row, self.text_column, TEXT_COLUMN)
        if self.markers and text is None:
            raise PreorderError(
                f"markers are stored in the text, and the column {self.text_column!r} has none"
            )
        try:
            results = possible_results(source.sentence, order, text, self.splitter, self.markers)
        except PreorderError as error:
            raise PreorderError(
                f"the column {self.order_column!r} does not fit the source: {error}. "
                "If the source has changed, map Preorder again, without in_place; if the order is of "
                "pretokenized words or the text has markers, pass pretokenized=True or markers=True; "
                "for raw text in another language than English, pass the reorderer; "
                "to ignore the column, order_column=None."
            ) from None
        result = results[0] if len(results) == 1 else self._settle_doubt(source.sentence, results)
        # Without markers the text adds nothing to the order, so it may have been stored in either spacing.
        return source._replace(result=result, stored_text=text if self.markers else None)

    def _settle_doubt(self, sentence: Sentence, results: list[Reordering]) -> Reordering:
        """With no text beside it, an order may fit the words of two versions."""
        if self._chosen_version is not None:
            return results[0]
        for fresh in self._in_each_version(sentence):
            for result in results:
                if (result.words, result.order) == (fresh.words, fresh.order):
                    return result
        raise PreorderError(
            f"{describe_doubt(sentence, *results[:2])}; say which made the column {self.order_column!r}: "
            f"splitter_version=1 is that of release 0.1, and {SPLITTER_VERSION} is today's"
        )

    def _in_each_version(self, sentence: Sentence) -> Iterator[Reordering]:
        """What the reorderer gives, first with its own splitter."""
        if self.reorderer is None:
            return
        for version in versions_from(self.splitter.version):
            if version not in self._twins:
                self._twins[version] = with_splitter_version(self.reorderer, version)
            yield reorder_sources(self._twins[version], [sentence])[0]

    def _recompute_some(self, reorderer: Reorderer, stored: list[SourceSentence]) -> None:
        """Columns of another reorderer fit their source, but translation would then apply the wrong one."""
        sample = stored[: ROWS_TO_RECOMPUTE - self._recomputed]
        differing = [
            source.sentence
            for source, fresh in zip(
                sample, reorder_sources(reorderer, [one.sentence for one in sample]), strict=True
            )
            if not _agrees(source, fresh)
            and not any(_agrees(source, other) for other in self._in_each_version(source.sentence))
        ]
        if differing:
            message = (
                f"{len(differing)} of {len(sample)} stored orders are not what {reorderer.name} gives, "
                f"such as that of {differing[0]!r:.80}; "
                "map Preorder again, with the collator's spacing if there are markers, "
                "or leave the reorderer out to use them as they are"
            )
            if len(differing) > TOLERATED_SHARE * len(sample):
                raise PreorderError(message)
            warnings.warn(message, PreorderWarning, stacklevel=2)
        self._recomputed += len(sample)


def _agrees(stored: SourceSentence, fresh: Reordering) -> bool:
    same_order = stored.result is not None and stored.result.order == fresh.order
    return same_order and stored.stored_text in (None, fresh.as_text(stored.spacing))


def read_required(row: Mapping[str, Any], column: str) -> Any:
    try:
        return read_field(row, column)
    except MissingColumnError as error:
        raise MissingColumnError(f"cannot read {column!r} ({error}). {KEEP_COLUMNS}") from error


def read_sentence(row: Mapping[str, Any], column: str) -> Sentence:
    sentence = read_required(row, column)
    if sentence is None:
        raise PreorderError(f"{column!r} is None in a row; filter such rows out before training")
    check_sentence(sentence)
    return sentence


def _read_stored(row: Mapping[str, Any], column: str | None, default: str) -> Any:
    """A column of the default name may be absent. One that the user named may not."""
    if column is None or (column == default and column not in row):
        return None
    return read_required(row, column)
