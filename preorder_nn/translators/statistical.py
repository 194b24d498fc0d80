"""What phrase-based and treelet translators share: their part in a comparison, and raw lines on all cores."""

import warnings
from abc import abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass

from preorder_nn.alignment.sides import peek
from preorder_nn.core.errors import PreorderError
from preorder_nn.core.io.files import StrPath
from preorder_nn.core.languages.scripts import check_script
from preorder_nn.core.reorderer import FailedParseWarning, Reorderer
from preorder_nn.core.runtime.parallel import chunked, map_in_order
from preorder_nn.core.runtime.stages import Stage
from preorder_nn.core.text.carrying import RealLines
from preorder_nn.core.text.words import WordSplitter
from preorder_nn.core.translation_systems import TranslatedLine
from preorder_nn.translators.base import Settings, TrainingJob, TranslatorKind


class StatisticalKind(TranslatorKind[Settings]):
    @abstractmethod
    def translate_test(self, job: TrainingJob[Settings]) -> Stage:
        """Train, and translate the job's test pairs in their stored order, which may be the oracle's.

        The stage has the rows `test`. Its summary has `weights`, `stuck_weights`, `dev_bleu`, `dev_score`
        and `decoding_seconds`.
        """


@dataclass
class StatisticalTranslator:
    """A `LineTranslator`. It can be pickled, and each worker loads the tables once.

    Attributes:
        decode: Gives the target words of raw sentences.
        write: Makes those natural text.
        checked_by: The reorderer whose script the text must have.
        splitter: Cuts a line into sentences, unless it is to be decoded whole.
        chunk_lines: How many lines a worker gets at once.
    """

    folders: Sequence[StrPath]
    decode: Callable[[list[str]], Iterable[TranslatedLine]]
    write: Callable[[list[str]], str]
    checked_by: Reorderer | None
    splitter: WordSplitter | None
    chunk_lines: int
    workers: int | None

    def stream(self, lines: Iterable[str]) -> Iterator[str]:
        if isinstance(lines, str):
            raise PreorderError("translate takes a list of sentences, not one string")
        sample, lines = peek(lines)
        check_script(self.checked_by, sample)
        failures, chunks = 0, map(dict, chunked(enumerate(lines, start=1), self.chunk_lines))
        for texts, failed in map_in_order(self._translate_chunk, chunks, self.workers):
            failures += failed
            yield from texts
        if failures:
            message = f"{failures} sentences had no usable parse, and were translated in source order"
            warnings.warn(message, FailedParseWarning, stacklevel=2)

    def _translate_chunk(self, lines: dict[int, str]) -> tuple[list[str], int]:
        failed: set[tuple[int, str]] = set()

        def translate(sentences: list[str], numbers: list[int]) -> list[str]:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", FailedParseWarning)
                results = list(self.decode(sentences))
            failed.update(
                key
                for key, one in zip(zip(numbers, sentences, strict=True), results, strict=True)
                if one.failed
            )
            return [self.write(one.words) for one in results]

        return list(RealLines(translate, self.splitter)(lines).values()), len(failed)
