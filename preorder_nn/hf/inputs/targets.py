"""The translations in a collator's rows."""

import unicodedata
import warnings
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from preorder_nn.core.errors import PreorderError, PreorderWarning
from preorder_nn.hf.inputs.columns import MissingColumnError, read_field
from preorder_nn.hf.inputs.sources import source_text
from preorder_nn.hf.inputs.stored import read_sentence
from preorder_nn.hf.vocabulary import rewrites, unknown_id

# Most corpora have a rare character that the tokenizer lacks.
_TOLERATED_UNKNOWN_SHARE = 0.01
# A few rows cannot show a small share. A script that is wholly unknown gives a half, with the word starts.
_REFUSED_SHARE, _REFUSED_SHARE_AT_FIRST, _FIRST_TOKENS = 0.02, 0.3, 2000
_CANNOT_LEARN = (
    "so the model cannot learn to write them; before training, call "
    "preorder_nn.hf.vocabulary.add_missing_characters(model, tokenizer, targets)"
)
_NO_TARGET = "For rows that have no translation, use Trainer.predict or collator.for_evaluation()"


def check_target_language(tokenizer: Any) -> None:
    """Without one, a multilingual tokenizer would label the translations with the source's language."""
    if hasattr(tokenizer, "src_lang") and not getattr(tokenizer, "tgt_lang", None):
        raise PreorderError(
            "this multilingual tokenizer has no target language; set tokenizer.tgt_lang to its code"
        )


class Targets:
    """Reads the column of translations, and says so if it is absent or cannot be written."""

    def __init__(self, tokenizer: Any, column: str | None) -> None:
        self._tokenizer, self._unknown, self.column = tokenizer, unknown_id(tokenizer), column
        self._characters: set[str] = set()  # those that have been checked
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
            texts = [source_text(read_sentence(row, self.column)) for row in rows]
        except MissingColumnError as error:
            # `Trainer` has not dropped it, or the source would be gone too.
            raise MissingColumnError(
                f"cannot read {self.column!r} ({error.__cause__}). {_NO_TARGET}"
            ) from None
        self._notice_rewriting(texts)
        return texts

    def _notice_rewriting(self, texts: list[str]) -> None:
        unseen = set(unicodedata.normalize("NFC", "".join(texts))) - self._characters
        self._characters |= unseen
        if lost := sorted(one for one in unseen if rewrites(self._tokenizer, one)):
            message = f"the tokenizer drops or rewrites {lost[:5]} in the targets, {_CANNOT_LEARN}"
            self._warn("rewritten", message)

    def count_unknown(self, labels: Sequence[Sequence[int]]) -> None:
        """Takes each batch's labels, whether they were tokenized here or by the user's script."""
        if self._unknown is None:
            return
        tokens = [token for row in labels for token in row if token >= 0 and token not in self._special]
        self._tokens += len(tokens)
        self._unknown_tokens += tokens.count(self._unknown)
        share = self._unknown_tokens / max(self._tokens, 1)
        if share <= _TOLERATED_UNKNOWN_SHARE:
            return
        message = (
            f"{share:.0%} of the first {self._tokens:,} target tokens are unknown to the tokenizer, "
            f"{_CANNOT_LEARN}"
        )
        if share > (_REFUSED_SHARE if self._tokens > _FIRST_TOKENS else _REFUSED_SHARE_AT_FIRST):
            raise PreorderError(message)
        self._warn("unknown", message)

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
