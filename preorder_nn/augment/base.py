"""What both ways of making synthetic pairs share."""

import warnings
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from preorder_nn.core.errors import PreorderWarning
from preorder_nn.core.reorderer import warn_of_failures
from preorder_nn.core.runtime.parallel import map_in_order
from preorder_nn.core.streaming import corpus_chunks


class Synthesizer(ABC):
    """Makes the target side of synthetic pairs. It can be pickled."""

    @property
    @abstractmethod
    def signature(self) -> str:
        """Changes whenever the output could."""

    @abstractmethod
    def synthesize(self, sentences: Sequence[str]) -> tuple[list[str], Counter[str]]:
        """A synthetic line for each sentence, and counts for `warn_of_gaps`."""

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
