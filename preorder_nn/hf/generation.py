"""One call of `generate`, for an encoder-decoder and for a decoder-only model."""

import math
from typing import Any, NamedTuple

import torch
from transformers import BatchEncoding

from preorder_nn.core.errors import PreorderError
from preorder_nn.hf.inputs.encoding import Encoded, add_positions, length_limit
from preorder_nn.hf.inputs.prompts import PromptEncoder
from preorder_nn.hf.modeling.decoding import DEFAULT_MAX_LENGTH, LIBRARY_MAX_LENGTH, target_language_start

_LENGTH_STEP = DEFAULT_MAX_LENGTH - 1
_NEW_TOKENS_PER_SOURCE_TOKEN = 3
_ONE_TEXT = {"num_return_sequences": 1, "return_dict_in_generate": False}


class Generated(NamedTuple):
    texts: list[str]
    unfinished: int  # how many of them the length limit ended


def room_for(source_length: int) -> int:
    """The most new tokens by default. It grows in steps, so that many sentences can share a batch."""
    return _LENGTH_STEP * max(1, math.ceil(_NEW_TOKENS_PER_SOURCE_TOKEN * source_length / _LENGTH_STEP))


def generate_from_sources(
    model: Any, tokenizer: Any, rows: list[Encoded], options: dict[str, Any]
) -> Generated:
    batch = tokenizer.pad({"input_ids": [row.ids for row in rows]}, return_tensors="pt")
    add_positions(batch, rows, tokenizer.padding_side)
    saved = options.get("generation_config") or model.generation_config
    saved_length = None if saved.max_length in (LIBRARY_MAX_LENGTH, DEFAULT_MAX_LENGTH) else saved.max_length
    limits = [
        (saved.max_new_tokens, saved_length),
        (options.get("max_new_tokens"), options.get("max_length")),
    ]
    new_tokens = _max_new_tokens(model, limits, batch["input_ids"].shape[1], given=1)
    defaults = _ONE_TEXT | target_language_start(model.config, tokenizer)
    output = _run(model, batch, defaults | options | {"max_length": new_tokens + 1, "max_new_tokens": None})
    lengths = (output[:, 1:] != tokenizer.pad_token_id).sum(dim=1)
    texts = tokenizer.batch_decode(output, skip_special_tokens=True)
    return Generated([text.strip() for text in texts], int((lengths >= new_tokens).sum()))


def generate_from_prompts(
    model: Any, encoder: PromptEncoder, rows: list[Encoded], options: dict[str, Any]
) -> Generated:
    batch = BatchEncoding(encoder.pad(rows), tensor_type="pt")
    width = batch["input_ids"].shape[1]
    saved = options.get("generation_config") or model.generation_config
    # A saved `max_length` is the size of the context, and says nothing about translations.
    limits = [(saved.max_new_tokens, None), (options.get("max_new_tokens"), options.get("max_length"))]
    new_tokens = _max_new_tokens(model, limits, width, given=width)
    ends = options.get("eos_token_id", saved.eos_token_id)
    stops = {encoder.end_id, *([] if ends is None else torch.as_tensor(ends).flatten().tolist())}
    defaults = _ONE_TEXT | {"pad_token_id": encoder.pad_id, "use_cache": True}
    if "generation_config" not in options:
        defaults["do_sample"] = False  # chat models are saved with sampling on
    fixed = {"eos_token_id": sorted(stops), "max_length": width + new_tokens, "max_new_tokens": None}
    texts, unfinished = [], 0
    for ids in _run(model, batch, defaults | options | fixed)[:, width:].tolist():
        length = next((place for place, token in enumerate(ids) if token in stops), len(ids))
        texts.append(encoder.tokenizer.decode(ids[:length], skip_special_tokens=True).strip())
        unfinished += sum(token != encoder.pad_id for token in ids[:length]) >= new_tokens
    return Generated(texts, unfinished)


def _run(model: Any, batch: Any, options: dict[str, Any]) -> Any:
    device = "cpu" if model.device.type == "meta" else model.device  # a device map may have offloaded it
    was_training = model.training
    try:
        with torch.no_grad():
            return model.eval().generate(**batch.to(device), **options)
    except ValueError as error:  # such as a setting that `generate` does not know
        raise PreorderError(f"cannot generate: {error}") from error
    finally:
        if was_training:
            model.train()


def _max_new_tokens(model: Any, limits: list[tuple[Any, Any]], source_length: int, given: int) -> int:
    """The last of the `limits` that is set counts. Each is a `max_new_tokens` and a `max_length`."""
    wanted = room_for(source_length)
    for new_tokens, length in limits:
        wanted = new_tokens or (length - given if length else wanted)
    if wanted < 1:
        raise PreorderError("max_length leaves no room for a translation; use max_new_tokens")
    table = length_limit(model.config)
    return wanted if table is None else min(wanted, table - given)
