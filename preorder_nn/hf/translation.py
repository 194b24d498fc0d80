"""Translate with the pre-ordering that a model was trained with."""

import warnings
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import zip_longest
from os import PathLike
from typing import Any

import torch

from preorder_nn.alignment.pretrained.devices import resolve_device
from preorder_nn.core.errors import PreorderError, PreorderWarning, suggest
from preorder_nn.core.io.files import StrPath
from preorder_nn.core.languages.scripts import check_script
from preorder_nn.core.reorderer import Reorderer
from preorder_nn.core.reordering import Reordering, Spacing, check_spacing
from preorder_nn.core.runtime.parallel import chunked
from preorder_nn.core.text.carrying import RealLines, SentenceError
from preorder_nn.core.text.words import SPLITTER_VERSION, Sentence
from preorder_nn.hf.generation import Generated, generate_from_prompts, generate_from_sources, room_for
from preorder_nn.hf.inputs.columns import as_python
from preorder_nn.hf.inputs.encoding import Encoded, SourceEncoder, SourceSentence, length_limit
from preorder_nn.hf.inputs.prompts import PromptEncoder
from preorder_nn.hf.inputs.sources import Order, reorder_sources, restore, source_text
from preorder_nn.hf.modeling.loading import (
    HUB_OPTIONS,
    load_tokenizer,
    load_translation_model,
    reorderer_for,
    set_languages,
)
from preorder_nn.hf.modeling.models import is_equipped
from preorder_nn.hf.modeling.prompt import PROMPT_NEEDS_DECODER_ONLY, Prompt
from preorder_nn.hf.modeling.record import Record, read_record
from preorder_nn.hf.modeling.reorderers import as_reorderer
from preorder_nn.hf.vocabulary import UnreadableSpans

BATCH_SIZE = 32

_BATCHES_SORTED_TOGETHER = 32
_TOKENS_FOR_A_SENTENCE = 128  # of a batch; longer sentences go in smaller batches
_LONGEST_SOURCE = 1024  # for a model that has no limit of its own, since attention's memory is quadratic
_FIRST_SPLITTER_FOR_SENTENCES = 4  # a model with an older one was stored before lines were cut
_ENDED: Any = object()
_DTYPES = ("auto", "float32", "bfloat16", "float16")
_UNTOUCHED = (
    "the model records no pre-ordering, so it reads each source as it is. If it was trained on reordered "
    "text, name that reorderer (-m, or reorderer=); if it needs a prefix or a prompt, give that"
)


def translate(
    model: Any,
    sentences: Iterable[Sentence | None],
    *,
    orders: Iterable[Order | None] | None = None,
    **options: Any,
) -> list[str | None]:
    """`preorder_nn.translate`, for a Hugging Face model. `options` are those of `Translator`."""
    return list(Translator(model, **options).stream(sentences, orders))


class Translator:
    """Keeps a model, its tokenizer and its reorderer loaded.

    Args:
        model: A folder, a Hub id or a model. It may be a PEFT adapter. One that was not trained through
            `DataCollatorForPreordering` has no record, and reads each source as it is, or in the mode "text"
            if it is given a reorderer or orders.
        tokenizer: Needed with a loaded model. By default the one in the folder.
        reorderer: By default the one that the model records.
        batch_size: Sentences in one call of `generate`, with up to 128 source tokens for each: longer ones go
            in smaller batches.
        device: "auto" takes a GPU if there is one. By default the model stays where it is.
        whole_lines: Do not cut a line into sentences. By default only a decoder-only model reads whole lines.
            Lists of words, pretokenized text and sources with orders are never cut. A model
            with word splitter 3 or older reads each line whole and unchanged, unless this is given.
        lowercase: Lower the source after pre-ordering, for a model that was trained so.
        truncate: Cut a source that is too long for the model, with a warning, in place of an error. A
            model with no limit of its own, such as T5, is given 1,024 tokens.
        dtype: "float32", "bfloat16", "float16", or "auto" for that of the saved weights. By default float32
            on a CPU, and "auto" elsewhere.
        revision: A branch, tag or commit on the Hub.
        prefix: For a model with no record, as in the collator.
        prompt: For a decoder-only model with no record, as in the collator.
        chat: Likewise.
        spacing: For a model with no record, how the reordered text is spaced, as in the collator.
        source_code: A multilingual tokenizer's code for the source language, such as "eng_Latn".
        target_code: Its code for the target language. By default, both are those that it was saved with.
        **generation: Passed to `generate`, such as `num_beams`; but `token`, `cache_dir`, `subfolder` and
            `local_files_only` go to `from_pretrained`.
    """

    def __init__(
        self,
        model: Any,
        *,
        tokenizer: Any = None,
        reorderer: Reorderer | str | None = None,
        batch_size: int = BATCH_SIZE,
        device: str | None = None,
        truncate: bool = False,
        dtype: str | torch.dtype | None = None,
        revision: str | None = None,
        prefix: str | None = None,
        prompt: str | None = None,
        chat: bool | None = None,
        spacing: Spacing | None = None,
        source_code: str | None = None,
        target_code: str | None = None,
        whole_lines: bool | None = None,
        lowercase: bool = False,
        **generation: Any,
    ) -> None:
        if batch_size < 1:
            raise PreorderError(f"batch_size must be 1 or more, not {batch_size}")
        if generation.get("num_return_sequences", 1) != 1 or generation.get("return_dict_in_generate"):
            raise PreorderError(
                "translate gives one text for each sentence; for more, call generate yourself"
            )
        where = {key: generation.pop(key) for key in HUB_OPTIONS if key in generation}
        device = device and str(resolve_device(str(device)))
        self.model, self.tokenizer = _open(model, tokenizer, device, dtype, where | {"revision": revision})
        if batch_size > 1 and self.model.dtype in (torch.bfloat16, torch.float16):
            message = (
                f"in {self.model.dtype}, a translation can change with the other sentences of its batch; "
                "to rule that out, use the dtype float32 or a batch size of 1"
            )
            warnings.warn(message, PreorderWarning, stacklevel=2)
        record = read_record(self.model.config)
        self._is_untouched = record is None and not is_equipped(self.model)
        if (
            source_code
            or target_code
            or (self._is_untouched and not getattr(self.tokenizer, "tgt_lang", None))
        ):
            set_languages(self.tokenizer, source_code, target_code)
        self.record = record = self._complete(record, prefix, prompt, chat, spacing)
        self.batch_size, self.truncate, self.generation = batch_size, truncate, generation
        self._given_reorderer = reorderer
        self._reorderer: Reorderer | None = None
        self._limit = length_limit(self.model.config) or _LONGEST_SOURCE
        self._is_as_stored = whole_lines is None and record.splitter_version < _FIRST_SPLITTER_FOR_SENTENCES
        self._whole_lines = record.prompt is not None if whole_lines is None else whole_lines
        self._lowercase, self._unreadable = lowercase, UnreadableSpans(self.tokenizer, lowercase)
        self._encoder: SourceEncoder | PromptEncoder
        if record.prompt is None:
            self._encoder = SourceEncoder(self.tokenizer, record.mode, record.prefix, record.separator)
        else:
            self._encoder = PromptEncoder(
                self.tokenizer, record.mode, record.prompt, record.prefix, record.separator
            )
            self._limit -= self._limit // 4  # the translation needs positions too

    @property
    def folders(self) -> list[StrPath]:
        """Where the weights and the recorded reorderer came from. For an adapter, that is its base."""
        recorded = self.record.reorderer
        return [name for name in (self.model.config.name_or_path, recorded and recorded.name) if name]

    def _complete(
        self,
        record: Record | None,
        prefix: str | None,
        prompt: str | None,
        chat: bool | None,
        spacing: Spacing | None,
    ) -> Record:
        """The model's own record, or for an untouched model one that is made of the arguments."""
        if self._is_untouched:
            has_prompt = not self.model.config.is_encoder_decoder
            if not has_prompt and (prompt is not None or chat is not None):
                raise PreorderError(PROMPT_NEEDS_DECODER_ONLY)
            return Record(
                mode="text",
                splitter_version=SPLITTER_VERSION,
                prefix=prefix or "",
                prompt=Prompt.of(self.tokenizer, prompt, chat) if has_prompt else None,
                spacing=check_spacing(spacing or "tokens"),
            )
        if record is None or record.probability is None:
            raise PreorderError(
                "the model does not record how its source was pre-ordered; "
                "give it to DataCollatorForPreordering as model= before you save it"
            )
        for name, value in {"prefix": prefix, "prompt": prompt, "chat": chat, "spacing": spacing}.items():
            if value is not None and value != getattr(record, name, None):
                raise PreorderError(f"the model records how it reads its source, so leave {name} out")
        return record

    def stream(
        self, sentences: Iterable[Sentence | None], orders: Iterable[Order | None] | None = None
    ) -> Iterator[str | None]:
        """Yield the translations in input order, with flat memory.

        Args:
            sentences: The sources in their own order, as strings or lists of words.
            orders: One permutation or `Reordering` for each sentence, in place of a reorderer.
        """
        if isinstance(sentences, str):
            raise PreorderError("translate takes a list of sentences, not one string")
        self._settle_reorderer(has_orders=orders is not None)
        cut: Counter[str] = Counter()
        lines = enumerate(_side_by_side(sentences, orders), start=1)
        splitter = getattr(self._reorderer, "splitter", None) or self.record.splitter
        real_lines = RealLines(
            partial(self._translate_sentences, cut), None if self._whole_lines else splitter, self._unreadable
        )
        for window in chunked(lines, self.batch_size * _BATCHES_SORTED_TOGETHER):
            filled = [line for line in window if _has_words(line[1][0])]
            if window[0][0] == 1:
                check_script(self._reorderer, (sentence for _, (sentence, _) in filled))
            # An order and a list fix the words, so only other text can be cut or given stand-ins.
            raw = {number: one for number, (one, _) in filled if orders is None and isinstance(one, str)}
            fixed = [line for line in filled if self._is_as_stored or line[0] not in raw]
            texts = self._translate_rows(self._encode(fixed, orders is not None), cut)
            translations = dict(zip((number for number, _ in fixed), texts, strict=True))
            if self._is_as_stored:
                real_lines.check(raw, translations)
            else:
                translations |= real_lines(raw)
            for number, (sentence, _) in window:
                yield None if sentence is None else translations.get(number, "")
        for what, count in (+cut).items():
            warnings.warn(f"{count} {what}", PreorderWarning, stacklevel=2)

    def _translate_sentences(self, cut: Counter[str], sentences: list[str], numbers: list[int]) -> list[str]:
        lines = [(number, (sentence, None)) for number, sentence in zip(numbers, sentences, strict=True)]
        return self._translate_rows(self._encode(lines, has_orders=False), cut)

    def _translate_rows(self, rows: list[Encoded], cut: Counter[str]) -> list[str]:
        cut["sources were too long for the model and lost words"] += sum(row.truncated for row in rows)
        waiting, translations = sorted(range(len(rows)), key=lambda at: -len(rows[at].ids)), [""] * len(rows)
        while waiting:
            longest = len(rows[waiting[0]].ids)
            size = min(max(self.batch_size * _TOKENS_FOR_A_SENTENCE // max(longest, 1), 1), self.batch_size)
            # A batch has one length limit, which must be each sentence's own.
            batch = [at for at in waiting[:size] if room_for(len(rows[at].ids)) == room_for(longest)]
            waiting = waiting[len(batch) :]
            texts, unfinished = self._generate([rows[at] for at in batch])
            cut["translations reached the length limit; see max_new_tokens"] += unfinished
            for at, text in zip(batch, texts, strict=True):
                translations[at] = text
        return translations

    def _settle_reorderer(self, has_orders: bool) -> None:
        has_reorderer = self._given_reorderer is not None
        if has_orders and has_reorderer:
            raise PreorderError("give either a reorderer or orders, not both")
        if self._is_untouched:
            if self.record.spacing != "tokens" and not has_orders and not has_reorderer:
                raise PreorderError("spacing is for reordered text; name a reorderer, or leave it out")
            if self._given_reorderer is not None:
                self._reorderer = self._reorderer or as_reorderer(self._given_reorderer)
            elif not has_orders:
                warnings.warn(_UNTOUCHED, PreorderWarning, stacklevel=3)
        elif not self.record.probability:
            if has_orders or has_reorderer:
                raise PreorderError("the model was trained with probability=0, so it takes no pre-ordering")
        elif has_orders:
            if self.record.markers:
                raise PreorderError("the model was trained with markers, which orders do not hold")
        elif self._reorderer is None:
            self._reorderer = reorderer_for(self.record, self._given_reorderer)

    def _encode(self, lines: list[tuple[int, tuple[Any, Any]]], has_orders: bool) -> list[Encoded]:
        sentences = [sentence for _, (sentence, _) in lines]
        results: Sequence[Any] = [None] * len(lines)
        if has_orders:
            results = [self._restore(number, *line) for number, line in lines]
        elif self._reorderer is not None:
            results = reorder_sources(self._reorderer, sentences)
        if self._lowercase:
            sentences = [source_text(sentence).lower() for sentence in sentences]
            results = [one and _lowered(one) for one in results]
        sources = [
            SourceSentence(*one, max_length=self._limit, spacing=self.record.spacing)
            for one in zip(sentences, results, strict=True)
        ]
        rows = list(self._encoder(sources)) if lines else []
        for (number, _), row in zip(lines, rows, strict=True):
            if row.truncated and not self.truncate:
                raise SentenceError(
                    number,
                    f"is longer than the model's {self._limit} tokens; "
                    "split it, or let it be cut (--truncate, or truncate=True)",
                )
        return rows

    def _restore(self, number: int, sentence: Sentence, order: Order) -> Any:
        try:
            return restore(sentence, order, None, self.record.splitter)
        except PreorderError as error:
            raise SentenceError(number, f"does not fit its order: {error}") from None

    def _generate(self, rows: list[Encoded]) -> Generated:
        if isinstance(self._encoder, PromptEncoder):
            return generate_from_prompts(self.model, self._encoder, rows, self.generation)
        return generate_from_sources(self.model, self.tokenizer, rows, self.generation)


def _open(
    model: Any, tokenizer: Any, device: str | None, dtype: Any, where: dict[str, Any]
) -> tuple[Any, Any]:
    if isinstance(model, str | PathLike):
        # Half precision is the choice of a GPU's memory. It makes the output depend on the batch.
        kind = str(dtype or ("float32" if str(device or "cpu") == "cpu" else "auto")).removeprefix("torch.")
        if kind not in _DTYPES:
            raise PreorderError(f"unknown dtype {kind!r}; {suggest(kind, _DTYPES)}")
        name, model = model, load_translation_model(model, dtype=kind, **where)
        tokenizer = load_tokenizer(name, **where) if tokenizer is None else tokenizer
    elif given := [name for name, value in {"dtype": dtype, **where}.items() if value is not None]:
        raise PreorderError(f"{given[0]} is for loading a model, and this one is loaded already")
    elif tokenizer is None:  # the folder that it came from may hold the tokenizer as it was before training
        raise PreorderError("with a model that is already loaded, pass its tokenizer too")
    if device is not None:
        try:
            model.to(device)
        except (RuntimeError, AssertionError) as error:  # torch asserts that it was built for CUDA
            raise PreorderError(f"cannot use the device {device!r}: {str(error).splitlines()[0]}") from error
    return model, tokenizer


def _side_by_side(sentences: Iterable[Any], orders: Iterable[Any] | None) -> Iterator[tuple[Any, Any]]:
    for number, (sentence, order) in enumerate(
        zip_longest(sentences, () if orders is None else orders, fillvalue=_ENDED)
    ):
        if orders is not None and (sentence is _ENDED or order is _ENDED):
            shorter = "sentences" if sentence is _ENDED else "orders"
            raise PreorderError(f"each sentence needs one order, but the {shorter} end after {number}")
        yield as_python(sentence), as_python(order)


def _lowered(result: Reordering) -> Reordering:
    return replace(
        result, words=[word.lower() for word in result.words], source=result.source and result.source.lower()
    )


def _has_words(sentence: Sentence | None) -> bool:
    return sentence is not None and bool(source_text(sentence).strip())
