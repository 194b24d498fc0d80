"""`DataCollatorForPreordering`: from raw or tokenized rows to a pre-ordered batch."""

import copy
import inspect
import random
import warnings
from collections.abc import Mapping, Sequence
from os import PathLike
from typing import Any

import torch
from transformers import BatchEncoding, DataCollatorForSeq2Seq

from preorder_nn.core.errors import PreorderError, PreorderWarning
from preorder_nn.core.reorderer import Reorderer, digest
from preorder_nn.core.reordering import Spacing, check_spacing
from preorder_nn.hf.equipment.names import POSITIONS
from preorder_nn.hf.inputs.columns import ORDER_COLUMN, TEXT_COLUMN, as_python
from preorder_nn.hf.inputs.defaults import choose_mode, choose_spacing, is_pretrained_by_name
from preorder_nn.hf.inputs.encoding import (
    SourceEncoder,
    SourceSentence,
    add_positions,
    length_limit,
    no_markers,
)
from preorder_nn.hf.inputs.first_rows import ScriptWatch
from preorder_nn.hf.inputs.loops import may_be_evaluating, trainer_is_evaluating, watch_evaluations
from preorder_nn.hf.inputs.prompts import PromptEncoder
from preorder_nn.hf.inputs.stored import Orders, read_required, read_sentence
from preorder_nn.hf.inputs.targets import Targets, check_target_language
from preorder_nn.hf.inputs.threads import WorkerThreadLimit
from preorder_nn.hf.inputs.tokenized import count_tokens, follow_tokenized
from preorder_nn.hf.modeling.adapters import keep_record_in_adapters
from preorder_nn.hf.modeling.decoding import save_decoding
from preorder_nn.hf.modeling.equipped import check_equipment
from preorder_nn.hf.modeling.model_inputs import Mode, shifted_right
from preorder_nn.hf.modeling.models import guard, unwrapped
from preorder_nn.hf.modeling.prompt import PROMPT_NEEDS_DECODER_ONLY, Prompt
from preorder_nn.hf.modeling.record import Record, read_record, write_record
from preorder_nn.hf.modeling.reorderers import RecordedReorderer, as_reorderer
from preorder_nn.hf.modes.registry import find_mode

Row = Mapping[str, Any]

_TARGET_INPUTS = {"label", "labels", "decoder_input_ids", "decoder_attention_mask"}
_SOURCE_INPUTS = {"input_ids", "attention_mask", POSITIONS}

_UNCHECKED_MODEL = (
    "the collator has not seen the model, and one that is not equipped would ignore the positions; "
    "pass model=, or call collator.record(model)"
)
_RAW_ROWS = (
    "for a decoder-only model, give the collator rows of text and the column target. With SFTTrainer, "
    "set dataset_kwargs={'skip_prepare_dataset': True}"
)


class DataCollatorForPreordering(DataCollatorForSeq2Seq):
    """Pre-orders and tokenizes the source, then pads like its base class, whose arguments come first.

    For a decoder-only model, a row becomes a prompt and its translation, with the loss on the latter alone.

    Args:
        tokenizer: The model's tokenizer.
        model: Gets a record of the pre-ordering in its config, for `translate`. A name is taken and ignored,
            as in the base class.
        padding: True pads to the longest row, and "max_length" to `max_length`.
        max_length: Unlike in the base class, it also truncates what is tokenized here. For a decoder-only
            model it holds for the prompt and the translation together.
        pad_to_multiple_of: Pad further, to a multiple of this.
        label_pad_token_id: The label that the loss ignores.
        return_tensors: "pt" or "np".
        source: The column of strings or word lists. Dots lead into a nested column.
        target: The column of translations, which rows for `Trainer.predict` may lack. Without it, the rows'
            own `labels` are used, if any.
        reorderer: A reorderer or a name for `load`. Not needed if every row has a stored order.
        mode: "text", "concat", "positions" or "monotone". By default the one that the model is equipped for,
            or records. A new model otherwise gets "text", and a pretrained one an error.
        prefix: A task prefix or language token to put before each source.
        separator: Stands between the halves of "concat". By default the tokenizer's separator or end token,
            and for a decoder-only model a line break.
        prompt: For a decoder-only model, the text before the translation, with `{source}` in it.
        chat: For a decoder-only model, whether the prompt is a user's message in the tokenizer's chat
            template. By default only if there is such a template and no `prompt`.
        probability: The chance that a training row is pre-ordered. At 0, no row ever is.
        seed: Decides, with a batch's sentences, which of them are pre-ordered.
        truncation: By default on if there is a `max_length`. True alone cuts at the model's limit.
        max_target_length: By default `max_length`.
        text_column: The stored reordered text, which is optional.
        order_column: The stored orders. None always reorders on the fly.
        pretokenized: Without a reorderer, says that stored orders index what white space separates.
        markers: Without a reorderer, says that the stored text has markers or dropped words.
        splitter_version: Says which word splitter made stored orders that have no text beside them.
        spacing: "tokens" puts a space between all words of the reordered text, as in "do n't go ."; "natural"
            spaces them as the source did. By default it is what the model records, or else "natural" for a
            pretrained model. An equipped model always reads the source as it is.
        keep_columns: Columns to pass on, besides those that the model's `forward` names.
        overwrite_record: Allow other settings than those that the model has recorded.
    """

    # The base class is a dataclass, whose comparison would overlook every setting added here.
    __eq__ = object.__eq__
    __hash__ = object.__hash__

    def __init__(
        self,
        tokenizer: Any,
        model: Any = None,
        padding: bool | str = True,
        max_length: int | None = None,
        pad_to_multiple_of: int | None = None,
        label_pad_token_id: int = -100,
        return_tensors: str = "pt",
        *,
        source: str,
        target: str | None = None,
        reorderer: Reorderer | str | None = None,
        mode: Mode | None = None,
        prefix: str = "",
        separator: str | None = None,
        probability: float = 1.0,
        seed: int = 0,
        truncation: bool | None = None,
        max_target_length: int | None = None,
        text_column: str | None = TEXT_COLUMN,
        order_column: str | None = ORDER_COLUMN,
        pretokenized: bool | None = None,
        markers: bool | None = None,
        keep_columns: Sequence[str] = (),
        overwrite_record: bool = False,
        prompt: str | None = None,
        chat: bool | None = None,
        splitter_version: int | None = None,
        spacing: Spacing | None = None,
    ) -> None:
        self._thread_limit = WorkerThreadLimit()
        # The base class warns about a `max_length` that it does not pad to.
        padded_length = max_length if padding == "max_length" else None
        super().__init__(
            tokenizer, model, padding, padded_length, pad_to_multiple_of, label_pad_token_id, return_tensors
        )
        if not 0 <= probability <= 1:
            raise PreorderError(f"probability must be from 0 to 1, not {probability}")
        self.source, self.target, self.probability, self.seed = source, target, probability, seed
        self._given_spacing = None if spacing is None else check_spacing(spacing)
        self.reorderer = None if reorderer is None else as_reorderer(reorderer)
        self.keep_columns = [keep_columns] if isinstance(keep_columns, str) else list(keep_columns)
        self._orders = Orders(
            self.reorderer, text_column, order_column, pretokenized, markers, splitter_version
        )
        self._evaluating: bool | None = None  # None leaves it to the `Trainer` that calls
        self._may_lack_target = False
        self._targets, self._script = Targets(tokenizer, target), ScriptWatch()
        self._given_mode, self._layout = mode, (prefix, separator, prompt, chat)
        self._lengths = (truncation, max_length, max_target_length)
        is_pretrained = is_pretrained_by_name(model, tokenizer)
        if isinstance(model, str | PathLike):
            message = (
                "model is a name, so translate will find no record; call collator.record(model) to add it"
            )
            warnings.warn(message, PreorderWarning, stacklevel=2)
            model = None
        if model is None:
            self._fit(None, None, is_pretrained)
        else:
            self.record(model, overwrite_record)

    def _fit(self, model: Any, record: Record | None, is_pretrained: bool) -> None:
        """Settle all that depends on the model, which may be unknown."""
        must_choose = is_pretrained and self.probability > 0
        mode = self._given_mode or choose_mode(model, record, must_choose)
        self.spacing = self._given_spacing or choose_spacing(record, is_pretrained)
        if find_mode(mode).equips and self._orders.markers:
            raise no_markers(mode)
        prefix, separator, prompt, chat = self._layout
        has_prompt = prompt is not None or chat is not None
        is_causal = has_prompt if model is None else not model.config.is_encoder_decoder
        if has_prompt and not is_causal:
            raise PreorderError(PROMPT_NEEDS_DECODER_ONLY)
        self._encoder: SourceEncoder | PromptEncoder
        if is_causal:
            layout = Prompt.of(self.tokenizer, prompt, chat)
            self._encoder = PromptEncoder(self.tokenizer, mode, layout, prefix, separator)
        else:
            self._encoder = SourceEncoder(self.tokenizer, mode, prefix, separator)
        self._inner, self._model_inputs, self._model_limit = model, set(_TARGET_INPUTS), None
        if model is not None:
            self._model_inputs |= inspect.signature(model.forward).parameters.keys() - _SOURCE_INPUTS
            self._model_limit = length_limit(model.config)
        self._set_lengths(*self._lengths)

    def _set_lengths(self, truncation: bool | None, source: int | None, target: int | None) -> None:
        if target is not None:
            if self.target is None or truncation is False:
                raise PreorderError("max_target_length truncates the column `target`, so it needs both")
            if self.max_length is not None and target > self.max_length:
                raise PreorderError("labels are padded to max_length, so max_target_length cannot exceed it")
        if truncation and source is None:
            source = min(self.tokenizer.model_max_length, self._model_limit or 1_000_000)
        self._source_length = None if truncation is False else source
        self._target_length = target or self._source_length

    def record(self, model: Any, overwrite: bool = False) -> None:
        """Check that `model` suits the mode, and note the settings in its config, where `translate` looks.

        Args:
            model: The model that will get the batches, or a wrapper of it.
            overwrite: Allow other settings than those that it has recorded.
        """
        inner = unwrapped(model)
        old = None if overwrite else read_record(inner.config)
        self._fit(inner, old, is_pretrained=bool(inner.name_or_path))
        encoder = self._encoder
        check_equipment(inner.config, encoder.mode)
        if old is not None and old.probability:
            self._orders.follow_model(old.splitter_version)
        record = Record(
            mode=encoder.mode,
            reorderer=None if self.reorderer is None else RecordedReorderer.of(self.reorderer),
            pretokenized=self._orders.splitter.pretokenized,
            splitter_version=self._orders.splitter.version,
            markers=self._orders.markers,
            prefix=encoder.prefix,
            separator=encoder.separator,
            prompt=encoder.prompt if isinstance(encoder, PromptEncoder) else None,
            probability=self.probability,
            spacing="tokens" if find_mode(encoder.mode).equips else self.spacing,
        )
        write_record(inner, record, overwrite, self.reorderer)
        save_decoding(inner, self.tokenizer, self._model_limit)
        if 0 < self.probability < 1:
            watch_evaluations(inner)
        guard(inner)
        keep_record_in_adapters(inner, getattr(model, "peft_config", None))

    def with_lengths(self, dataset: Any, column: str = "length") -> Any:
        """`dataset` with each row's number of tokens, by which `Trainer` can group untokenized rows.

        Args:
            dataset: A `Dataset` or a `DatasetDict`.
            column: The `length_column_name` of the training arguments.
        """
        settings = {"tokenizer": self.tokenizer, "source": self.source, "target": self.target}
        return dataset.map(count_tokens, batched=True, fn_kwargs=settings | {"column": column})

    def for_evaluation(self) -> "DataCollatorForPreordering":
        """A copy that leaves nothing to chance, for a loop of your own. Under `Trainer` it is not needed."""
        return self._fixed(evaluating=True)

    def for_training(self) -> "DataCollatorForPreordering":
        """A copy that always applies `probability`, whoever calls it."""
        return self._fixed(evaluating=False)

    def _fixed(self, evaluating: bool) -> "DataCollatorForPreordering":
        twin = copy.copy(self)
        twin._evaluating = evaluating
        return twin

    def __getstate__(self) -> dict[str, Any]:
        state = dict(vars(self))
        # A spawned worker cannot see the loop that started it. But a copy may be made for other reasons too.
        if self.follows_loop and self._is_evaluating():
            state["_evaluating"] = True
        state["_may_lack_target"] = self._allows_no_target()
        return state

    @property
    def follows_loop(self) -> bool:
        """Whether its batches depend on the running loop being for training or for evaluation."""
        return self._evaluating is None and 0 < self.probability < 1

    def _allows_no_target(self) -> bool:
        if self._evaluating is None:
            return self._may_lack_target or may_be_evaluating(self._inner)
        return self._evaluating

    def _is_evaluating(self) -> bool:
        return trainer_is_evaluating(self._inner) if self._evaluating is None else self._evaluating

    def __call__(self, features: Sequence[Row], return_tensors: str | None = None) -> Any:
        self._thread_limit.apply()
        if self._inner is not None:
            keep_record_in_adapters(self._inner)  # a trainer may have added one since
            save_decoding(self._inner, self.tokenizer, self._model_limit)  # or the script has set a language
        elif find_mode(self._encoder.mode).equips:
            warnings.warn(_UNCHECKED_MODEL, PreorderWarning, stacklevel=1)
        sources = [
            SourceSentence(
                read_sentence(row, self.source), max_length=self._source_length, spacing=self.spacing
            )
            for row in features
        ]
        if isinstance(self._encoder, PromptEncoder):
            if given := sorted({"input_ids", "labels"} & set(features[0])):
                raise PreorderError(f"the rows hold {given[0]}, which would be lost; {_RAW_ROWS}")
        elif "input_ids" in features[0]:
            sources = follow_tokenized(self._encoder, sources, features, self.source, self._model_limit)
        chosen = self._choose(sources)
        self._script.see(self.reorderer, [sources[i].sentence for i in chosen])
        completed = self._orders.complete([sources[i] for i in chosen], [features[i] for i in chosen])
        for index, source in zip(chosen, completed, strict=True):
            sources[index] = source
        targets = self._targets.read(features, self._allows_no_target)
        if isinstance(self._encoder, PromptEncoder):
            return self._causal_batch(self._encoder, sources, targets, features, return_tensors)
        return self._seq2seq_batch(sources, targets, features, return_tensors)

    def _causal_batch(
        self,
        encoder: PromptEncoder,
        sources: list[SourceSentence],
        targets: list[str] | None,
        features: Sequence[Row],
        kind: str | None,
    ) -> Any:
        if targets is None:
            prompts, answers = encoder(sources), None
        else:
            prompts, answers = encoder.examples(sources, targets, self._target_length)
            self._targets.count_unknown(answers)
        self._check_length(max(map(len, encoder.pad(prompts, answers)["input_ids"])))
        batch: dict[str, Any] = encoder.pad(
            prompts, answers, self.max_length or 0, self.pad_to_multiple_of or 1, self.label_pad_token_id
        )
        batch |= {name: [read_required(row, name) for row in features] for name in self.keep_columns}
        return BatchEncoding(batch, tensor_type=kind or self.return_tensors)

    def _seq2seq_batch(
        self,
        sources: list[SourceSentence],
        targets: list[str] | None,
        features: Sequence[Row],
        kind: str | None,
    ) -> Any:
        encoded = self._encoder(sources)
        rows = [{"input_ids": one.ids, **self._kept(row)} for one, row in zip(encoded, features, strict=True)]
        if targets is not None:
            for row, labels in zip(rows, self._labels(targets), strict=True):
                row.pop("label", None)
                row["labels"] = labels
        self._check_length(max(len(row.get(name) or ()) for row in rows for name in ("input_ids", "labels")))
        self._targets.count_unknown([row.get("labels") or () for row in rows])
        batch = super().__call__(rows, kind)
        if batch["labels"] is None:  # `Seq2SeqTrainer` would take the key for labels
            del batch["labels"]
        elif self._inner is not None and "decoder_input_ids" not in batch:
            self._add_decoder_input(batch)
        add_positions(batch, encoded, self.tokenizer.padding_side)
        return batch

    def _add_decoder_input(self, batch: Any) -> None:
        """With label smoothing, `Trainer` keeps the labels back, so the model cannot do this itself."""
        model, labels = self._inner, torch.as_tensor(batch["labels"])
        if hasattr(model, "prepare_decoder_input_ids_from_labels"):
            inputs = model.prepare_decoder_input_ids_from_labels(labels=labels)
        elif getattr(model.config, "decoder_start_token_id", None) is not None:
            inputs = shifted_right(labels, model.config)
        else:
            return
        batch["decoder_input_ids"] = inputs if torch.is_tensor(batch["labels"]) else inputs.numpy()

    def _kept(self, row: Row) -> dict[str, Any]:
        kept = {name: as_python(row[name]) for name in row if name in self._model_inputs}
        return kept | {name: read_required(row, name) for name in self.keep_columns}

    def _labels(self, texts: list[str]) -> list[list[int]]:
        limit = self._target_length
        check_target_language(self.tokenizer)
        return self.tokenizer(
            text_target=texts, truncation=limit is not None, max_length=limit, return_attention_mask=False
        )["input_ids"]

    def _choose(self, sources: list[SourceSentence]) -> Sequence[int]:
        """The draw keeps no state, so workers, ranks and a resumed run all make the same one."""
        if self.probability == 0:
            return []
        if self.probability == 1 or self._is_evaluating():
            return range(len(sources))
        draw = random.Random(digest(repr((self.seed, [source.sentence for source in sources]))))
        return [index for index in range(len(sources)) if draw.random() < self.probability]

    def _check_length(self, longest: int) -> None:
        if self._model_limit is not None and longest > self._model_limit:
            raise PreorderError(
                f"a row has {longest} tokens, and the model takes {self._model_limit}; pass truncation=True"
            )
