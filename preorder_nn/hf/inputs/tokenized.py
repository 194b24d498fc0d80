"""Rows that a script has tokenized already, and the lengths of rows that it has not."""

from collections.abc import Mapping, Sequence
from typing import Any

from preorder_nn.core.errors import PreorderError
from preorder_nn.hf.inputs.columns import as_python, read_field, split_name
from preorder_nn.hf.inputs.encoding import SourceEncoder, SourceSentence
from preorder_nn.hf.inputs.sources import source_text
from preorder_nn.hf.inputs.subwords import token_ids
from preorder_nn.hf.modes.registry import find_mode


def follow_tokenized(
    encoder: SourceEncoder,
    sources: list[SourceSentence],
    features: Sequence[Mapping[str, Any]],
    column: str,
    model_limit: int | None,
) -> list[SourceSentence]:
    """The rows' own `input_ids` are replaced, so what a script put into them must not get lost."""
    given = [_unpadded_ids(row) for row in features]
    plain = encoder([one._replace(max_length=len(ids)) for one, ids in zip(sources, given, strict=True)])
    followed = []
    for source, ids, own in zip(sources, given, plain, strict=True):
        if ids != own.ids:
            theirs, ours = (encoder.tokenizer.convert_ids_to_tokens(one) for one in (ids, own.ids))
            raise PreorderError(
                f"a row's input_ids are {theirs!r:.160}, but {column!r} gives {ours!r:.160}; "
                "pass the collator the prefix that your script adds, or remove the column input_ids"
            )
        if own.truncated:
            limit = len(ids) * find_mode(encoder.mode).copies
            source = source._replace(max_length=min(limit, source.max_length or limit, model_limit or limit))
        followed.append(source)
    return followed


def _unpadded_ids(row: Mapping[str, Any]) -> list[int]:
    ids, mask = as_python(row["input_ids"]), as_python(row.get("attention_mask"))
    return ids if mask is None else [token for token, is_real in zip(ids, mask, strict=True) if is_real]


def count_tokens(
    batch: Mapping[str, Any], tokenizer: Any, source: str, target: str | None, column: str
) -> dict[str, list[int]]:
    """For a batched `map`: each row's tokens on both sides. The order of the words hardly changes that."""
    sides = [token_ids(tokenizer, _texts(batch, source))]
    if target is not None:
        texts = _texts(batch, target)
        sides.append(tokenizer(text_target=texts, add_special_tokens=False, verbose=False)["input_ids"])
    return {column: [sum(map(len, row)) for row in zip(*sides, strict=True)]}


def _texts(batch: Mapping[str, Any], column: str) -> list[str]:
    key, field = split_name(batch, column)
    return [source_text(read_field(cell, field) or "") for cell in as_python(batch[key])]
