"""Word alignment of parallel text, by any of the models."""

from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from importlib import import_module
from itertools import chain, tee
from operator import attrgetter
from pathlib import Path
from typing import Any

from preorder_nn.alignment.links import Link
from preorder_nn.alignment.models.base import JOINT, NEURAL, AlignerSettings, AlignmentModel, WordPair
from preorder_nn.alignment.models.statistical import symmetrize
from preorder_nn.alignment.pairs.checking import TextPair, checked_pairs
from preorder_nn.alignment.sides import peek
from preorder_nn.alignment.target_words import (
    LetterMarks,
    Splitter,
    learn_letter_marks,
    target_splitter,
    warn_if_unsplit,
)
from preorder_nn.core.catalog.registry import load_with_cache
from preorder_nn.core.errors import PreorderError
from preorder_nn.core.io.config_files import check_options
from preorder_nn.core.languages import ENGLISH, GENERIC, NONE
from preorder_nn.core.languages.detection import language_of_script
from preorder_nn.core.languages.scripts import check_script
from preorder_nn.core.streaming import reorder_stream
from preorder_nn.core.text.plain import plain_form
from preorder_nn.core.text.words import Sentence, WordSplitter

__all__ = ["Aligner", "AlignerSettings", "TextPair", "align", "symmetrize"]

SentencePair = tuple[Sentence, Sentence]

# By the setting `model`, imported on use. Thot's models serve the other names.
_MODELS = {NEURAL: "neural:NeuralModel", JOINT: "joint:JointModel"}
_THOT = "statistical:StatisticalModel"


@dataclass
class Aligner:
    """Splits both sides into words, and links them with the model that `settings` names.

    Source indices are those of `reorder` and `learn`; target indices are `target_splitter`'s.
    """

    target_language: str
    pretokenized: bool = False
    settings: AlignerSettings = field(default_factory=AlignerSettings)
    cache_dir: Path | None = None
    workers: int | None = None
    source_language: str = ENGLISH
    letter_marks: LetterMarks | None = None  # of the target; by default those that the training pairs show

    def align(
        self,
        training: Iterable[SentencePair],
        held_out: Iterable[SentencePair] = (),
        *,
        only_held_out: bool = False,
    ) -> Iterator[list[Link]]:
        """Links for each training pair, then for each held-out pair. Nothing is learned from the held-out.

        A side is a line, or a list of words. The neural model streams; the others hold the corpus in memory.
        """
        module, _, name = _MODELS.get(self.settings.model, _THOT).partition(":")
        factory = getattr(import_module(f"preorder_nn.alignment.models.{module}"), name)
        model: AlignmentModel = factory(self.settings, self.workers)
        orders: deque[Sequence[int]] = deque()
        first, training = peek(training)
        targets = (target for _, target in first if isinstance(target, str))
        marks = self.letter_marks or learn_letter_marks(self.target_language, targets)
        split = target_splitter(self.target_language, marks)
        sample, pairs = peek(self._words(training, split, deque(maxlen=0) if only_held_out else orders))
        warn_if_unsplit(sample)
        for links in model.align(pairs, self._words(held_out, split, orders), only_held_out):
            order = orders.popleft()
            yield sorted((order[place], target) for place, target in links)

    def _words(
        self, pairs: Iterable[SentencePair], split_target: Splitter, orders: deque[Sequence[int]]
    ) -> Iterator[WordPair]:
        """Each source comes in the order of `settings.preorder`, which is added to `orders`."""
        for_sources, for_targets = tee(pairs)
        sources = self._sources(source for source, _ in for_sources)
        for (words, order), (_, target) in zip(sources, for_targets, strict=True):
            orders.append(order)
            translation = split_target(target) if isinstance(target, str) else target
            yield list(map(plain_form, words)), list(map(plain_form, translation))

    def _sources(self, lines: Iterable[Sentence]) -> Iterator[tuple[list[str], Sequence[int]]]:
        splitter = WordSplitter(self.pretokenized, language=self.source_language)
        if self.settings.preorder == "identity":
            return ((line.words, range(len(line.words))) for line in map(splitter, lines))
        reorderer = load_with_cache(self.settings.preorder, self.cache_dir, pretokenized=self.pretokenized)
        sample, lines = peek(lines)
        check_script(reorderer, sample)
        if getattr(reorderer, "splitter", splitter).language != splitter.language:
            lines = (splitter(line).words for line in lines)  # any reorderer takes words as they are
        return reorder_stream(reorderer, lines, attrgetter("tokens", "order"), workers=self.workers)


def align(
    sources: Sequence[Sentence],
    targets: Sequence[Sentence],
    aligner: str = NEURAL,
    *,
    source_language: str | None = None,
    target_language: str | None = None,
    pretokenized: bool = False,
    **settings: Any,
) -> list[list[Link]]:
    """Link the words of sentences and their translations: for each pair, (source index, target index) tuples.

    Args:
        sources: Lines, or lists of words, which are taken as they are.
        targets: Their translations, likewise.
        aligner: "neural" needs no corpus to learn from. "eflomal", "hmm", "fast_align" and "joint" learn from
            the pairs, and so need many.
        source_language: How to split the lines of `sources`. By default their script tells, else English.
        target_language: Likewise for `targets`.
        pretokenized: The words of both sides are what white space separates.
        **settings: The other flags of `preorder-nn align`, such as `encoder` and `device`.
    """
    if isinstance(sources, str) or isinstance(targets, str):
        raise PreorderError("align() takes two lists of sentences")
    if len(sources) != len(targets):
        raise PreorderError(f"there are {len(sources):,} sources, but {len(targets):,} targets")
    seen = [language_of_script(one for one in side if isinstance(one, str)) for side in (sources, targets)]
    front = Aligner(
        target_language or (NONE if pretokenized else seen[1]),
        pretokenized,
        check_options(AlignerSettings, {**settings, "model": aligner}, "align"),
        # Worker processes would need the caller's script to have a `__main__` guard.
        workers=None if aligner == NEURAL else 1,
        source_language=source_language or (ENGLISH if seen[0] == GENERIC else seen[0]),
    )
    pairs: Iterable[Any] = zip(sources, targets, strict=True)
    if all(isinstance(one, str) for one in chain(sources, targets)):
        pairs = checked_pairs(
            pairs,
            "sources",
            "targets",
            source_language=source_language,
            target_language=target_language,
            compose_source=False,
        )
    return list(front.align(pairs))
