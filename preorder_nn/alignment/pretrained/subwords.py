"""Words as a pretrained tokenizer's ids."""

from typing import Any

from preorder_nn.core.runtime.memo import Memo


class Subwords:
    """Tokenises word by word, so that every id belongs to one word.

    Args:
        tokenizer: A transformers tokenizer.
        keeps_bare_spaces: Whether a word may start with a token that is only a space, as SentencePiece puts
            before most Japanese words. That token says nothing about the word.
    """

    def __init__(self, tokenizer: Any, keeps_bare_spaces: bool = False) -> None:
        self.tokenizer, self._keeps_bare_spaces = tokenizer, keeps_bare_spaces
        self._ids = Memo(self._split)
        framed = tokenizer("a")["input_ids"]
        bare = tokenizer("a", add_special_tokens=False)["input_ids"]
        start = framed.index(bare[0])
        self.unknown: int = tokenizer.unk_token_id or 0
        self.padding: int = tokenizer.pad_token_id or 0
        self.prefix: list[int] = framed[:start]
        self.suffix: list[int] = framed[start + len(bare) :]

    def __getitem__(self, word: str) -> list[int]:
        """One id or more."""
        return self._ids[word]

    def _split(self, word: str) -> list[int]:
        ids = self.tokenizer(" " + word, add_special_tokens=False, verbose=False)["input_ids"]
        if (
            ids[1:]
            and not self._keeps_bare_spaces
            and self.tokenizer.convert_ids_to_tokens(ids[0]) in ("▁", "Ġ")
        ):
            ids = ids[1:]
        return ids or [self.unknown]
