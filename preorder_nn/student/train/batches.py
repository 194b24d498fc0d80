"""Training batches: a function of the seed and the batch's number alone, so a resumed run sees the same."""

import html
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import compress, count
from typing import Any

import numpy as np

from preorder_nn.core.errors import PreorderError
from preorder_nn.core.io.files import read_lines
from preorder_nn.core.text.structure.layout import lay_out
from preorder_nn.core.text.words import WordSplitter
from preorder_nn.student.train.labels import LabelledCorpus, LabelledTrees
from preorder_nn.student.train.recipe import POINTER, StudentRecipe, TrainingCorpus

_NOT_A_LETTER = re.compile(r"[\W_]+")
_UNKNOWN_WORD = "\N{REPLACEMENT CHARACTER}"


@dataclass
class Batch:
    """Slot 0 is the pointer's; the precedence heads follow by name."""

    sentences: list[list[str]]
    ranks: np.ndarray  # [sentences, slots, words]
    weights: np.ndarray  # [sentences, slots]; 0 where the sentence has no signal for the slot
    target_ids: np.ndarray  # [sentences]: places in the recipe's targets


class _Pool:
    """One corpus: its usable pieces, and per slot the signals to draw from."""

    def __init__(
        self, source: TrainingCorpus, corpus: LabelledCorpus, recipe: StudentRecipe, usable: np.ndarray
    ) -> None:
        slots = [POINTER, *sorted(recipe.decoding.precedence_heads)]
        codes, targets = recipe.target_codes, recipe.targets_of(source)
        self.target_ids = np.array([codes.index(target) for target in targets] or [0])
        shares = np.array([*recipe.targets.values()] or [1])[self.target_ids]
        self.shares = shares / shares.sum()
        self.corpus, self.repeat, self.pieces = corpus, source.repeat, np.flatnonzero(usable)
        self.words = np.array(corpus.word_types, object)
        self.labels = np.array(
            [[corpus.ranks(one, target) for one in source.signals] for target in targets or [""]]
        )
        corpus.forget_other_targets()
        self.weights = np.array([[signal.trains.get(slot, 0) for signal in source.signals] for slot in slots])

    def draw(self, pieces: np.ndarray, length: int, random: np.random.Generator) -> tuple[np.ndarray, ...]:
        """Where several signals train one head, each sentence gets one of them, by their weights."""
        index = self.corpus.offsets[pieces, None] + np.arange(length)
        totals = self.weights.sum(axis=1)
        throws = random.random((len(pieces), len(totals), 1)) * totals[:, None]
        chosen = (throws < self.weights.cumsum(axis=1)).argmax(axis=2)
        targets = np.zeros(len(pieces), int)
        if len(self.shares) > 1:
            targets = random.choice(len(self.shares), len(pieces), p=self.shares)
        ranks = self.labels[targets[:, None, None], chosen[:, :, None], index[:, None, :]]
        words = self.words[self.corpus.word_ids[index]]
        return words, ranks, np.tile(totals, (len(pieces), 1)), self.target_ids[targets]


class TrainingData:
    def __init__(self, recipe: StudentRecipe, workers: int | None) -> None:
        self._settings, self.has_noise = recipe.training, True
        teachers: dict[str, Any] = {}
        held_out = _held_out_keys(recipe)
        self._pools = []
        self.sizes: dict[str, dict[str, int]] = {}
        for name, source in recipe.data.items():
            corpus = (
                LabelledTrees(source, recipe.links, recipe.cache_dir)
                if source.trees
                else LabelledCorpus(source.corpus, "train", recipe.links, recipe.cache_dir, workers, teachers)
            )
            leaked = np.array([key in held_out for key in _piece_keys(corpus)], bool)
            usable = (corpus.lengths > 1) & (corpus.lengths <= recipe.training.max_words) & ~leaked
            if not usable.any():
                raise PreorderError(
                    f"data.{name}: no sentence of 2 to max_words words is left outside dev and exclude"
                )
            self._pools.append(_Pool(source, corpus, recipe, usable))
            self.sizes[name] = {
                "sentences": int(usable.sum()),
                "words": int(corpus.lengths[usable].sum()),
                "held_out": int(leaked.sum()),
            }

    def sentences(self) -> Iterator[list[str]]:
        for pool in self._pools:
            is_used = np.isin(np.arange(len(pool.corpus.lengths)), pool.pieces)
            yield from compress(pool.corpus.pieces(), is_used)

    def word_counts(self) -> Counter[str]:
        counts: Counter[str] = Counter()
        for pool in self._pools:
            totals = np.bincount(pool.corpus.word_ids).tolist()
            counts.update(dict(zip(pool.corpus.word_types, totals, strict=True)))
        return counts

    def batches(self, first: int = 0, stride: int = 1) -> Iterator[Batch]:
        """The endless batches numbered `first`, `first + stride` and so on."""
        plans = (plan for epoch in count() for plan in self._plan_epoch(epoch))
        for number, (length, members) in enumerate(plans):
            if number >= first and (number - first) % stride == 0:
                yield self._build(length, members, np.random.default_rng([self._settings.seed, 1, number]))

    def _plan_epoch(self, epoch: int) -> list[tuple[int, np.ndarray]]:
        """Per batch: its sentences' one length, and their (pool, piece) pairs."""
        random = np.random.default_rng([self._settings.seed, 0, epoch])
        parts = []
        for number, pool in enumerate(self._pools):
            pieces = np.resize(random.permutation(pool.pieces), max(1, round(pool.repeat * len(pool.pieces))))
            parts.append(
                np.stack([np.full(len(pieces), number), pieces, pool.corpus.lengths[pieces]], axis=1)
            )
        rows = random.permutation(np.concatenate(parts))
        plans = []
        for length in np.unique(rows[:, 2]).tolist():
            members = rows[rows[:, 2] == length, :2]
            # One batch shape per length, since a CPU compiles kernels by shape. The rest waits an epoch.
            size = min(len(members), max(1, self._settings.batch_words // (length + 1)))
            plans += [
                (length, members[start : start + size]) for start in range(0, len(members) - size + 1, size)
            ]
        return [plans[index] for index in random.permutation(len(plans))]

    def _build(self, length: int, members: np.ndarray, random: np.random.Generator) -> Batch:
        parts = [
            self._pools[number].draw(members[members[:, 0] == number, 1], length, random)
            for number in np.unique(members[:, 0])
        ]
        words, ranks, weights, target_ids = (np.concatenate(column) for column in zip(*parts, strict=True))
        if not self.has_noise:
            return Batch(words.tolist(), ranks.astype(np.int64), weights.astype(np.float32), target_ids)
        for row in np.argwhere(random.random(words.shape) < self._settings.unknown_words).tolist():
            words[tuple(row)] = _garble(words[tuple(row)])
        sentences = words.tolist()
        for number, throw in enumerate(random.random(len(sentences))):
            if throw < self._settings.lower_case:
                sentences[number] = [word.lower() for word in sentences[number]]
            elif throw > 1 - self._settings.upper_case:
                sentences[number] = [word.upper() for word in sentences[number]]
        return Batch(sentences, ranks.astype(np.int64), weights.astype(np.float32), target_ids)


def _garble(word: str) -> str:
    """A word that no vocabulary knows, with its letter case and ending, as a real unknown word has."""
    return word[0] + _UNKNOWN_WORD + word[-2:] if len(word) > 3 else word


def _key(word: str) -> str:
    return _NOT_A_LETTER.sub("", html.unescape(word)).casefold()


def _piece_keys(corpus: LabelledCorpus) -> Iterable[str]:
    keys = {word: _key(word) for word in corpus.word_types}
    return ("".join(map(keys.__getitem__, piece)) for piece in corpus.pieces())


def _held_out_keys(recipe: StudentRecipe) -> set[str]:
    """Dev and excluded sentences by their letters and digits, so that no tokenisation hides a copy."""
    files = [read_lines(path) for path in recipe.exclude]
    files += [source.corpus.sentences("dev") for source in recipe.data.values() if source.corpus.dev]
    splitter = WordSplitter(language=recipe.source_language)
    keys: set[str] = set()
    for line in (splitter(text) for lines in files for text in lines):
        keys.update("".join(map(_key, words)) for words in [line.plain, *lay_out(line).plain_pieces()])
    return keys
