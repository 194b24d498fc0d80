"""Translate with the pre-ordering that a model was trained with."""

import warnings
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import zip_longest
from os import PathLike
from typing import Any

from preorder_nn.core.errors import PreorderError, PreorderWarning
from preorder_nn.core.reorderer import Reorderer
from preorder_nn.core.runtime.parallel import chunked
from preorder_nn.core.text.line import ENGLISH, JAPANESE
from preorder_nn.core.text.words import Sentence, WordSplitter
from preorder_nn.hf.generation import Generated, generate_from_prompts, generate_from_sources
from preorder_nn.hf.inputs.columns import as_python
from preorder_nn.hf.inputs.encoding import Encoded, SourceEncoder, SourceSentence, length_limit
from preorder_nn.hf.inputs.prompts import PromptEncoder
from preorder_nn.hf.inputs.sources import reorder_sources, restore, source_text
from preorder_nn.hf.modeling.loading import load_tokenizer, load_translation_model, reorderer_for
from preorder_nn.hf.modeling.record import read_record

Order = Sequence[int]

_BATCHES_SORTED_TOGETHER = 32
_ENDED: Any = object()


def translate(
    model: Any,
    sentences: Iterable[Sentence | None],
    *,
    orders: Iterable[Order | None] | None = None,
    **options: Any,
) -> list[str | None]:
    """One translation for each sentence. An empty one gives "", and `None` gives `None`.

    Args:
        model: A folder, a Hub id or a model, that was trained through `DataCollatorForPreordering`.
        sentences: The sources in their own order, as strings or lists of words.
        orders: One permutation for each sentence, in place of a reorderer.
        **options: Those of `Translator`, such as `num_beams` or `device`.
    """
    return list(Translator(model, **options).stream(sentences, orders))


class Translator:
    """Keeps a model, its tokenizer and its reorderer loaded.

    Args:
        model: A folder, a Hub id or a model, that was trained through `DataCollatorForPreordering`. It may
            be a PEFT adapter.
        tokenizer: Needed with a loaded model. By default the one in the folder.
        reorderer: By default the one that the model records.
        batch_size: Sentences in one call of `generate`.
        device: By default the model stays where it is.
        truncate: Cut a source that is too long for the model, with a warning, in place of an error.
        **generation: Passed to `generate`, such as `num_beams`.
    """

    def __init__(
        self,
        model: Any,
        *,
        tokenizer: Any = None,
        reorderer: Reorderer | str | None = None,
        batch_size: int = 32,
        device: str | None = None,
        truncate: bool = False,
        **generation: Any,
    ) -> None:
        if batch_size < 1:
            raise PreorderError(f"batch_size must be 1 or more, not {batch_size}")
        if generation.get("num_return_sequences", 1) != 1 or generation.get("return_dict_in_generate"):
            raise PreorderError(
                "translate gives one text for each sentence; for more, call generate yourself"
            )
        self.model = load_translation_model(model) if isinstance(model, str | PathLike) else model
        record = read_record(self.model.config)
        if record is None or record.probability is None:
            raise PreorderError(
                "the model does not record how its source was pre-ordered; "
                "give it to DataCollatorForPreordering as model= before you save it"
            )
        # The folder that a loaded model came from may hold the tokenizer as it was before training.
        if tokenizer is None and self.model is model:
            raise PreorderError("with a model that is already loaded, pass its tokenizer too")
        self.tokenizer = load_tokenizer(model) if tokenizer is None else tokenizer
        if device is not None:
            try:
                self.model.to(device)
            except (RuntimeError, AssertionError) as error:  # torch asserts that it was built for CUDA
                raise PreorderError(
                    f"cannot use the device {device!r}: {str(error).splitlines()[0]}"
                ) from error
        self.record, self.batch_size, self.truncate, self.generation = (
            record,
            batch_size,
            truncate,
            generation,
        )
        self._given_reorderer = reorderer
        self._reorderer: Reorderer | None = None
        reads_japanese = record.reorderer is not None and f"|source:{JAPANESE}|" in record.reorderer.signature
        language = JAPANESE if reads_japanese else ENGLISH
        self._splitter = WordSplitter(record.pretokenized, version=record.splitter_version, language=language)
        self._limit = length_limit(self.model.config)
        self._encoder: SourceEncoder | PromptEncoder
        if record.prompt is None:
            self._encoder = SourceEncoder(self.tokenizer, record.mode, record.prefix, record.separator)
        else:
            self._encoder = PromptEncoder(
                self.tokenizer, record.mode, record.prompt, record.prefix, record.separator
            )
            if self._limit is not None:  # the translation needs positions too
                self._limit -= self._limit // 4

    def stream(
        self, sentences: Iterable[Sentence | None], orders: Iterable[Order | None] | None = None
    ) -> Iterator[str | None]:
        """Yield the translations in input order, with flat memory.

        Args:
            sentences: The sources in their own order, as strings or lists of words.
            orders: One permutation for each sentence, in place of a reorderer.
        """
        if isinstance(sentences, str):
            raise PreorderError("translate takes a list of sentences, not one string")
        self._settle_reorderer(has_orders=orders is not None)
        cut: Counter[str] = Counter()
        lines = enumerate(_side_by_side(sentences, orders), start=1)
        for window in chunked(lines, self.batch_size * _BATCHES_SORTED_TOGETHER):
            rows = self._encode([line for line in window if _has_words(line[1][0])], orders is not None)
            cut["sources were too long for the model and lost words"] += sum(
                row.truncated for row in rows.values()
            )
            translations: dict[int, str] = {}
            for numbers in chunked(sorted(rows, key=lambda number: -len(rows[number].ids)), self.batch_size):
                texts, unfinished = self._generate([rows[number] for number in numbers])
                translations.update(zip(numbers, texts, strict=True))
                cut["translations reached the length limit; see max_new_tokens"] += unfinished
            for number, (sentence, _) in window:
                yield None if sentence is None else translations.get(number, "")
        for what, count in (+cut).items():
            warnings.warn(f"{count} {what}", PreorderWarning, stacklevel=2)

    def _settle_reorderer(self, has_orders: bool) -> None:
        has_reorderer = self._given_reorderer is not None
        if has_orders and has_reorderer:
            raise PreorderError("give either a reorderer or orders, not both")
        if not self.record.probability:
            if has_orders or has_reorderer:
                raise PreorderError("the model was trained with probability=0, so it takes no pre-ordering")
        elif has_orders:
            if self.record.markers:
                raise PreorderError("the model was trained with markers, which orders do not hold")
        elif self._reorderer is None:
            self._reorderer = reorderer_for(self.record, self._given_reorderer)

    def _encode(self, lines: list[tuple[int, tuple[Any, Any]]], has_orders: bool) -> dict[int, Encoded]:
        sentences = [sentence for _, (sentence, _) in lines]
        results: Sequence[Any] = [None] * len(lines)
        if has_orders:
            results = [self._restore(number, *line) for number, line in lines]
        elif self._reorderer is not None:
            results = reorder_sources(self._reorderer, sentences)
        sources = [
            SourceSentence(*one, max_length=self._limit) for one in zip(sentences, results, strict=True)
        ]
        rows = dict(
            zip((number for number, _ in lines), self._encoder(sources) if lines else [], strict=True)
        )
        for number, row in rows.items():
            if row.truncated and not self.truncate:
                raise PreorderError(
                    f"line {number} is longer than the model's {self._limit} tokens; "
                    "split it, or let it be cut (--truncate, or truncate=True)"
                )
        return rows

    def _restore(self, number: int, sentence: Sentence, order: Order) -> Any:
        try:
            return restore(sentence, order, None, self._splitter)
        except PreorderError as error:
            raise PreorderError(f"line {number}: {error}") from None

    def _generate(self, rows: list[Encoded]) -> Generated:
        if isinstance(self._encoder, PromptEncoder):
            return generate_from_prompts(self.model, self._encoder, rows, self.generation)
        return generate_from_sources(self.model, self.tokenizer, rows, self.generation)


def _side_by_side(sentences: Iterable[Any], orders: Iterable[Any] | None) -> Iterator[tuple[Any, Any]]:
    for number, (sentence, order) in enumerate(
        zip_longest(sentences, () if orders is None else orders, fillvalue=_ENDED)
    ):
        if orders is not None and (sentence is _ENDED or order is _ENDED):
            shorter = "sentences" if sentence is _ENDED else "orders"
            raise PreorderError(f"each sentence needs one order, but the {shorter} end after {number}")
        yield as_python(sentence), as_python(order)


def _has_words(sentence: Sentence | None) -> bool:
    return sentence is not None and bool(source_text(sentence).strip())
