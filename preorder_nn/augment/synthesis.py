"""From source lines to synthetic target lines: pre-order, translate, join."""

import json
import warnings
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

from preorder_nn.augment.dictionary import Dictionary, headword
from preorder_nn.augment.phrases import Phrases, glossed_tokens
from preorder_nn.core.errors import PreorderWarning
from preorder_nn.core.reorderer import FailedParseWarning, Reorderer, digest, warn_of_failures
from preorder_nn.core.reordering import Reordering
from preorder_nn.core.runtime.memo import Memo
from preorder_nn.core.runtime.parallel import map_in_order
from preorder_nn.core.streaming import corpus_chunks
from preorder_nn.core.text.words import Sentence
from preorder_nn.pipeline.spacing import Spacing

_GLOSS_VERSION = 2  # raise it when the same dictionary gives other glosses


class Method(Protocol):
    """Turns pre-ordered sentences into target words. It must be picklable."""

    @property
    def key(self) -> str:
        """Changes whenever the output could."""

    def __call__(self, sentences: Sequence[Reordering], counts: Counter[str]) -> list[list[str]]:
        """One list of words a sentence. It may add to `counts["words"]` and `counts["unknown"]`."""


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
class Synthesizer:
    """Makes the target side of synthetic pairs.

    Args:
        reorderer: Puts each source line into the target's order.
        method: Translates the pre-ordered words.
        spacing: Joins the target's words.
    """

    reorderer: Reorderer
    method: Method
    spacing: Spacing

    @property
    def signature(self) -> str:
        spacing = digest(repr(sorted(self.spacing.glued_share.items())))
        return f"{self.reorderer.signature}|method:{self.method.key}|spacing:{spacing}"

    def synthesize(self, sentences: Sequence[Sentence]) -> tuple[list[str], Counter[str]]:
        """A synthetic line for each sentence, and counts for `warn_of_gaps`."""
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", FailedParseWarning)
            results = self.reorderer.reorder(sentences)
        counts = Counter(lines=len(results), failed=sum(result.failed for result in results))
        translations = zip(sentences, self.method(results, counts), strict=True)
        return [self.spacing.join(words) for _, words in translations], counts

    def stream(self, lines: Iterable[str], workers: int | None = None) -> Iterator[tuple[str, str]]:
        """Yield each source line beside its synthetic one, in order and with flat memory.

        Args:
            lines: Source text, of any length.
            workers: Processes to use, by default one a core. A script then needs its `__main__` guard.
        """
        total: Counter[str] = Counter()
        for pairs, counts in map_in_order(self._pairs, corpus_chunks(lines), workers):
            total += counts
            yield from pairs
        warn_of_gaps(total)

    def _pairs(self, lines: list[str]) -> tuple[list[tuple[str, str]], Counter[str]]:
        synthetic, counts = self.synthesize(lines)
        return list(zip(lines, synthetic, strict=True)), counts


def warn_of_gaps(counts: Counter[str]) -> None:
    if counts["failed"]:
        warn_of_failures(counts["failed"], counts["lines"])
    if 2 * counts["unknown"] > counts["words"]:
        known = counts["words"] - counts["unknown"]
        message = (
            f"the dictionary covers only {known:,} of the text's {counts['words']:,} words, and the rest was "
            "copied; check that it leads from source, or give more pairs"
        )
        warnings.warn(message, PreorderWarning, stacklevel=3)
