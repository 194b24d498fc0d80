"""A phrase table and a language model over any symbols: the words of sentences, or the letters of words."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
from safetensors import SafetensorError
from safetensors.numpy import load, save

from preorder_nn.core.errors import InputError
from preorder_nn.core.ngrams.hashing import extend_key, hash_table
from preorder_nn.core.ngrams.language_model import LanguageModel, train_language_model
from preorder_nn.core.ngrams.vocabulary import EMPTY, FIRST_WORD, Vocabulary
from preorder_nn.phrase_based.monotone.features import COLUMN, FEATURES
from preorder_nn.phrase_based.monotone.search import Options, Search
from preorder_nn.phrase_based.monotone.table import SCORED_COLUMNS, PhraseTable, learn_table
from preorder_nn.phrase_based.phrase_table import AlignedPair

_HIGHEST_ORDER = 6


@dataclass
class PhraseModel:
    source: Vocabulary
    target: Vocabulary
    table: PhraseTable
    language: LanguageModel
    order: int

    @classmethod
    def learn(
        cls, pairs: Sequence[AlignedPair], longest: int, options: int, discount: float, order: int
    ) -> "PhraseModel":
        # Sorted, for in the order of their first use they would spell the corpus's first sentences.
        source = Vocabulary(sorted({word for words, _, _ in pairs for word in words}))
        target = Vocabulary(sorted({word for _, words, _ in pairs for word in words}))
        numbered = [(tuple(source.numbers(a)), tuple(target.numbers(b)), links) for a, b, links in pairs]
        language = train_language_model((words for _, words, _ in numbered), order)
        return cls(source, target, learn_table(numbered, longest, options, discount), language, order)

    def save(self, path: Path) -> None:
        words = json.dumps([self.source.words, self.target.words]).encode()
        arrays = {"vocabularies": np.frombuffer(words, np.uint8), "order": np.array([self.order])}
        arrays |= {f"table.{name}": array for name, array in self.table._asdict().items()}
        arrays |= {f"language.{name}": array for name, array in self.language._asdict().items()}
        path.write_bytes(save({name: np.ascontiguousarray(array) for name, array in arrays.items()}))

    @classmethod
    def load(cls, path: Path) -> "PhraseModel":
        try:
            arrays = load(path.read_bytes())
            source, target = map(Vocabulary, json.loads(arrays["vocabularies"].tobytes()))
            table = PhraseTable(*(arrays[f"table.{name}"] for name in PhraseTable._fields))
            language = LanguageModel(*(arrays[f"language.{name}"] for name in LanguageModel._fields))
            order = int(arrays["order"][0])
            # Compiled code trusts these.
            if not 2 <= order <= _HIGHEST_ORDER or language.values.shape != (len(language.keys), 2):
                raise ValueError("the language model is damaged")
            return cls(source, target, table, language, order)
        except (OSError, SafetensorError, KeyError, ValueError) as error:
            raise InputError(path, None, f"cannot read the phrase table: {error}") from error

    def search(self, weights: Sequence[float], beam: int) -> Search:
        return Search(self._hashed, self.order, len(self.target), np.array(weights, float), beam)

    def options(self, numbers: Sequence[int]) -> Options:
        """The phrase pairs of each span of a sentence's source words."""
        words, keys = np.array(numbers, np.int32), np.zeros(len(numbers), np.int64)
        starts, ends, all_keys = [], [], []
        for length in range(1, min(self.table.words.shape[1], len(words)) + 1):
            keys = extend_key(keys[: len(words) - length + 1], words[length - 1 :])
            all_keys.append(keys)
            starts.append(np.arange(len(keys)))
            ends.append(starts[-1] + length)
        return self.options_of(np.concatenate(all_keys), np.concatenate(starts), np.concatenate(ends))

    def options_of(self, keys: np.ndarray, starts: np.ndarray, ends: np.ndarray) -> Options:
        """The pairs of the source phrases with these keys, each for its span."""
        first = self.table.keys.searchsorted(keys)
        counts = self.table.keys.searchsorted(keys, "right") - first
        rows = np.repeat(first - (counts.cumsum() - counts), counts) + np.arange(counts.sum())
        words, features = self.table.words[rows], np.zeros((len(rows), len(FEATURES)))
        features[:, SCORED_COLUMNS] = self.table.scores[rows]
        features[:, COLUMN["words"]] = (words != EMPTY).sum(axis=1)
        features[:, COLUMN["characters"]] = self._lengths[words].sum(axis=1)
        features[:, COLUMN["phrases"]] = 1
        return Options(starts.repeat(counts), ends.repeat(counts), words, features)

    @cached_property
    def spellings(self) -> list[str]:
        """Of the target's words, by their numbers."""
        return [""] * FIRST_WORD + self.target.words

    @cached_property
    def _lengths(self) -> np.ndarray:
        return np.array(list(map(len, self.spellings)))

    @cached_property
    def _hashed(self) -> np.ndarray:
        return hash_table(*self.language)
