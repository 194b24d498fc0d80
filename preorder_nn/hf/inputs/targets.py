"""The translations in a collator's rows."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from preorder_nn.core.errors import PreorderWarning
from preorder_nn.hf.inputs.columns import MissingColumnError, read_field
from preorder_nn.hf.inputs.sources import source_text
from preorder_nn.hf.inputs.stored import read_sentence
from preorder_nn.hf.vocabulary import unknown_id

# Most corpora have a rare character that the tokenizer lacks.
_TOLERATED_UNKNOWN_SHARE = 0.01
_NO_TARGET = "For rows that have no translation, use Trainer.predict or collator.for_evaluation()"


class Targets:
    """Reads the column of translations, and warns, once each, if it is absent or cannot be written."""

    def __init__(self, tokenizer: Any, column: str | None) -> None:
        self._unknown, self.column = unknown_id(tokenizer), column
        self._special = set(tokenizer.all_special_ids) - {self._unknown}
        self._tokens = self._unknown_tokens = 0
        self._warned: set[str] = set()

    def read(self, rows: Sequence[Mapping[str, Any]], may_be_absent: Callable[[], bool]) -> list[str] | None:
        """None if no column was named, or if no row has a translation and none needs one."""
        if self.column is None:
            return None
        if not any(self._has_one(row, self.column) for row in rows) and may_be_absent():
            self._warn("absent", f"the rows have no {self.column!r}, so they get no labels and no loss")
            return None
        try:
            return [source_text(read_sentence(row, self.column)) for row in rows]
        except MissingColumnError as error:
            # `Trainer` has not dropped it, or the source would be gone too.
            raise MissingColumnError(
                f"cannot read {self.column!r} ({error.__cause__}). {_NO_TARGET}"
            ) from None

    def count_unknown(self, labels: Sequence[Sequence[int]]) -> None:
        """Takes each batch's labels, whether they were tokenized here or by the user's script."""
        if self._unknown is None or "unknown" in self._warned:
            return
        tokens = [token for row in labels for token in row if token >= 0 and token not in self._special]
        self._tokens += len(tokens)
        self._unknown_tokens += tokens.count(self._unknown)
        if self._unknown_tokens > _TOLERATED_UNKNOWN_SHARE * self._tokens:
            self._warn(
                "unknown",
                f"{self._unknown_tokens / self._tokens:.0%} of the first {self._tokens:,} target tokens are "
                "unknown to the tokenizer, so the model cannot learn to write them; before training, call "
                "preorder_nn.hf.vocabulary.add_missing_characters(model, tokenizer, targets)",
            )

    @staticmethod
    def _has_one(row: Mapping[str, Any], column: str) -> bool:
        try:
            return read_field(row, column) is not None
        except MissingColumnError:
            return False

    def _warn(self, topic: str, message: str) -> None:
        if topic not in self._warned:
            self._warned.add(topic)
            warnings.warn(message, PreorderWarning, stacklevel=3)
