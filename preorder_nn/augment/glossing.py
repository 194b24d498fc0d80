"""Synthetic pairs from a dictionary: pre-order, replace each word, and join."""

import json
import warnings
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from preorder_nn.alignment.aligner import AlignerSettings
from preorder_nn.augment.base import Synthesizer
from preorder_nn.augment.dictionary import Dictionary, headword, learn_dictionary
from preorder_nn.augment.phrases import Phrases, glossed_tokens
from preorder_nn.core.reorderer import FailedParseWarning, Reorderer, digest
from preorder_nn.core.reordering import Reordering
from preorder_nn.core.runtime.memo import Memo
from preorder_nn.core.runtime.stages import Stages, write_rows
from preorder_nn.core.text.words import Sentence
from preorder_nn.pipeline.alignment import read_links
from preorder_nn.pipeline.preordering import Preordered, align_training
from preorder_nn.pipeline.spacing import Spacing
from preorder_nn.pipeline.writing import Writing

_GLOSS_VERSION = 2  # raise it when the same dictionary gives other glosses


@dataclass
class Gloss:
    """Replaces each word or phrase by its entry. An unknown word is copied, an unknown marker left out."""

    dictionary: Dictionary

    @property
    def key(self) -> str:
        return digest(json.dumps([_GLOSS_VERSION, self.dictionary], sort_keys=True))

    @cached_property
    def _phrases(self) -> Phrases:
        return Phrases(self.dictionary)

    def __call__(self, sentences: Sequence[Reordering], counts: Counter[str]) -> list[list[str]]:
        entries = Memo(lambda word: self.dictionary.get(headword(word)))
        occurrences: Counter[str] = Counter()
        glosses = []
        for sentence in sentences:
            markers = {marker for _, marker in sentence.markers}
            words: list[str] = []
            matches = self._phrases.find(sentence.words)
            for token in glossed_tokens(sentence, matches) if matches else sentence.tokens:
                if isinstance(token, tuple):
                    words += token
                elif (entry := entries[token]) is not None:
                    words += entry
                elif token not in markers:
                    words.append(token)
            occurrences.update(sentence.words)
            for start, end, _ in matches:
                occurrences.subtract(sentence.words[start:end])
                counts["words"] += end - start
            # A pair with an empty side would teach a model to invent text, or to leave it out.
            glosses.append(words or sentence.tokens)
        for word, count in occurrences.items():
            if word[:1].isalpha():
                counts["words"] += count
                counts["unknown"] += count * (entries[word] is None)
        return glosses


@dataclass
class Glossing(Synthesizer):
    """
    Attributes:
        reorderer: Puts each source line into the target's order.
        method: Translates the pre-ordered words.
        spacing: Joins the target's words.
    """

    reorderer: Reorderer
    method: Gloss
    spacing: Spacing

    @classmethod
    def learn(
        cls,
        data: Preordered,
        reorderer: Reorderer,
        aligner: AlignerSettings,
        stages: Stages,
        workers: int | None = 1,
        given: Dictionary | None = None,
    ) -> "Glossing":
        """The `given` entries take the place of learned ones."""
        entries = learn_glosses(data, stages, workers, aligner) | (given or {})
        return cls(reorderer, Gloss(entries), Writing.learn(data.corpus).spacing)

    @property
    def signature(self) -> str:
        spacing = digest(repr(sorted(self.spacing.glued_share.items())))
        return f"{self.reorderer.signature}|method:{self.method.key}|spacing:{spacing}"

    def synthesize(self, sentences: Sequence[Sentence]) -> tuple[list[str], Counter[str]]:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", FailedParseWarning)
            results = self.reorderer.reorder(sentences)
        counts = Counter(lines=len(results), failed=sum(result.failed for result in results))
        translations = zip(sentences, self.method(results, counts), strict=True)
        return [self.spacing.join(words) for _, words in translations], counts


def learn_glosses(
    data: Preordered, stages: Stages, workers: int | None = 1, aligner: AlignerSettings | None = None
) -> Dictionary:
    """Aligns the pre-ordered text, which gives better links, and gives markers their translations."""
    links = align_training(data, aligner or AlignerSettings(), stages, workers)

    def work(folder: Path) -> None:
        rows = zip(data.training_pairs(), read_links(links, "train"), strict=True)
        write_rows(folder, "entries", learn_dictionary((*pair, own) for pair, own in rows).items())

    stage = stages.run("dictionary", data.name, links.key, work)
    return {word: tuple(entry) for word, entry in stage.rows("entries")}
