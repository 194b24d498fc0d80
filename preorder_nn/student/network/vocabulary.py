"""Turn words into a network's input. Every sentence of a batch has the same number of words."""

import io
import re
import struct
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np
import sentencepiece

from preorder_nn.alignment.pretrained.subwords import Subwords
from preorder_nn.core.runtime.memo import Memo
from preorder_nn.student.folder import VOCABULARY_FILE

Inputs = dict[str, np.ndarray]

NO_PIECE, UNKNOWN_PIECE, START_PIECE = 0, 1, 2
PIECES_PER_WORD = 3
UNCASED, LOWER, CAPITALISED, UPPER, MIXED = range(5)
CASES = 5

_ROW = struct.Struct(f"={PIECES_PER_WORD + 1}i")
_DIGIT = re.compile(r"\d")
_MAX_SUBWORDS_PER_WORD = 3  # 128 words then fit the 512 positions of most encoders


def letter_case(word: str) -> int:
    """Which of the five kinds of case `word` has, since its pieces are in lower case."""
    if word.islower():
        return LOWER
    if word.isupper() and len(word) > 1:
        return UPPER
    if word[0].isupper():
        return CAPITALISED
    return UNCASED if word.lower() == word else MIXED


def _fold(word: str) -> str:
    """A number's length and punctuation matter for its place; its digits hardly do."""
    return _DIGIT.sub("0", word.lower())


def _shorten(pieces: list[int], limit: int) -> list[int]:
    """The last piece always stays: it holds the inflection."""
    return pieces if len(pieces) <= limit else [*pieces[: limit - 1], pieces[-1]]


class PieceVocabulary:
    """A word is up to three SentencePiece pieces of its lower-cased form, and its letter case."""

    def __init__(self, model: bytes) -> None:
        self._rows = Memo(self._row)
        self.model = model
        self._pieces = sentencepiece.SentencePieceProcessor(model_proto=model)
        self.size: int = self._pieces.get_piece_size()

    def pieces(self) -> list[str]:
        return [self._pieces.id_to_piece(number) for number in range(self.size)]

    @classmethod
    def learn(cls, word_counts: Counter[str], size: int) -> "PieceVocabulary":
        folded: Counter[str] = Counter()
        for word, count in word_counts.items():
            folded[_fold(word)] += count
        model = io.BytesIO()
        sentencepiece.SentencePieceTrainer.train(
            sentence_iterator=(f"{word}\t{count}" for word, count in sorted(folded.items())),
            input_format="tsv",
            model_writer=model,
            model_type="bpe",
            vocab_size=size,
            hard_vocab_limit=False,
            character_coverage=0.9995,
            normalization_rule_name="identity",
            split_by_unicode_script=False,
            pad_id=NO_PIECE,
            unk_id=UNKNOWN_PIECE,
            bos_id=START_PIECE,
            eos_id=-1,
            minloglevel=2,
        )
        return cls(model.getvalue())

    def save(self, folder: Path) -> None:
        (folder / VOCABULARY_FILE).write_bytes(self.model)

    def expect(self, sentences: Sequence[Sequence[str]]) -> None:
        """Cut all new words in one call, to spare SentencePiece's cost for each call."""
        self._rows.fill(chain.from_iterable(sentences), self._rows_of)

    def _rows_of(self, words: list[str]) -> Iterator[bytes]:
        folded = [word.lower() if word.isalpha() else _fold(word) for word in words]
        return map(self._packed, words, self._pieces.encode(folded, num_threads=1))

    def _row(self, word: str) -> bytes:
        return self._packed(word, self._pieces.encode(_fold(word)))

    def _packed(self, word: str, pieces: list[int]) -> bytes:
        """As bytes, because joining them is the quickest way from Python strings to an array."""
        kept = _shorten(pieces, PIECES_PER_WORD) or [UNKNOWN_PIECE]
        return _ROW.pack(*kept, *[NO_PIECE] * (PIECES_PER_WORD - len(kept)), self.size + letter_case(word))

    def encode(self, sentences: Sequence[Sequence[str]]) -> Inputs:
        """`input_ids` [sentences, 1 + words, 4]: a start node, then the words."""
        rows = np.frombuffer(b"".join(map(self._rows.__getitem__, chain.from_iterable(sentences))), np.int32)
        input_ids = np.empty((len(sentences), len(sentences[0]) + 1, PIECES_PER_WORD + 1), np.int32)
        input_ids[:, 0] = [START_PIECE, NO_PIECE, NO_PIECE, self.size + UNCASED]
        input_ids[:, 1:] = rows.reshape(len(sentences), -1, PIECES_PER_WORD + 1)
        return {"input_ids": input_ids}


class TokenizerVocabulary:
    """A pretrained encoder's own tokenizer. A word is read at its first subword.

    Args:
        tokenizer: The encoder's tokenizer.
        keeps_bare_spaces: Whether that subword may be a lone space, as before version 3 of the folder.
    """

    def __init__(self, tokenizer: Any, keeps_bare_spaces: bool = False) -> None:
        self.tokenizer = tokenizer
        self._subwords = Subwords(tokenizer, keeps_bare_spaces)
        # The start node needs a token of its own, even where the tokenizer adds none in front.
        self._prefix = self._subwords.prefix or [tokenizer.eos_token_id or self._subwords.unknown]

    def save(self, folder: Path) -> None:
        self.tokenizer.save_pretrained(folder)

    def encode(self, sentences: Sequence[Sequence[str]]) -> Inputs:
        """Padded `input_ids` and `attention_mask`, and `word_starts` [sentences, 1 + words]."""
        rows, starts = [], np.zeros((len(sentences), len(sentences[0]) + 1), np.int64)
        for number, words in enumerate(sentences):
            row = list(self._prefix)
            for index, word in enumerate(words, start=1):
                starts[number, index] = len(row)
                row += _shorten(self._subwords[word], _MAX_SUBWORDS_PER_WORD)
            rows.append(row + self._subwords.suffix)
        lengths = np.array([len(row) for row in rows])
        mask = np.arange(lengths.max()) < lengths[:, None]
        input_ids = np.full(mask.shape, self._subwords.padding, np.int64)
        input_ids[mask] = list(chain.from_iterable(rows))
        return {"input_ids": input_ids, "attention_mask": mask.astype(np.int64), "word_starts": starts}
