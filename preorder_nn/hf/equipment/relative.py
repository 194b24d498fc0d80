"""Relative positions in the encoder's attention, in source order and after pre-ordering.

This is the model of Kawara et al. 2020: the key and value terms of Shaw et al. 2018, once for each order.
"""

from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

import torch
from torch import Tensor, nn

from preorder_nn.core.errors import PreorderError

MAX_DISTANCE = 4
RELATIVE_TERMS = "preordered_relative_terms"  # the keyword under which they reach each attention layer
NEEDS_EAGER = "relative positions need the attention weights, so attn_implementation must be 'eager'"


class RelativeTerms(NamedTuple):
    """A batch's distances, and for each layer a table of vectors for the keys and one for the values."""

    buckets: Tensor
    keys: Sequence[Tensor]
    values: Sequence[Tensor]

    @classmethod
    def of(cls, signal: Any, positions: Tensor, dtype: torch.dtype) -> "RelativeTerms":
        buckets = _distance_buckets(positions).to(dtype)
        return cls(buckets, list(signal.relative_keys), list(signal.relative_values))

    def key_term(self, layer: int, queries: Tensor) -> Tensor:
        """From [batch, head, from, width] to what is added to the scores, [batch, head, from, to]."""
        by_bucket = queries @ self.keys[layer].T.to(queries)
        return torch.einsum("bhid,bijd->bhij", by_bucket, self.buckets.to(queries))

    def value_term(self, layer: int, weights: Tensor) -> Tensor:
        """From the attention weights to what is added to the heads' outputs, [batch, from, head, width]."""
        by_bucket = torch.einsum("bhij,bijd->bihd", weights, self.buckets.to(weights))
        return by_bucket @ self.values[layer].to(weights)


def _distance_buckets(positions: Tensor) -> Tensor:
    """[batch, length] to [batch, from, to, bucket]: a one for the distance in each of the two orders."""
    source = torch.arange(positions.shape[1], device=positions.device).expand_as(positions)
    buckets = torch.arange(-MAX_DISTANCE, MAX_DISTANCE + 1, device=positions.device)
    distances = (order[:, None, :] - order[:, :, None] for order in (source, positions))
    return torch.cat([one.clamp(-MAX_DISTANCE, MAX_DISTANCE)[..., None] == buckets for one in distances], -1)


def attach_relative(encoder: Any) -> None:
    """The tables start at zero. They belong to the signal, so that whatever trains or saves it takes them."""
    signal = encoder.preordered_signal
    shape = 2 * (2 * MAX_DISTANCE + 1), encoder.layers[0].self_attn.head_dim
    signal.relative_keys, signal.relative_values = (
        nn.ParameterList(signal.weight.new_zeros(shape) for _ in encoder.layers) for _ in range(2)
    )
    for index, layer in enumerate(encoder.layers):
        layer.self_attn.register_forward_pre_hook(partial(_add_keys, index), with_kwargs=True)
        layer.self_attn.register_forward_hook(partial(_add_values, index), with_kwargs=True)


def _add_keys(index: int, attention: Any, args: Any, kwargs: dict[str, Any]) -> Any:
    if attention.config._attn_implementation != "eager":
        raise PreorderError(NEEDS_EAGER)
    states = args[0] if args else kwargs["hidden_states"]
    queries = attention.q_proj(states).unflatten(-1, (attention.num_heads, -1)).transpose(1, 2)
    bias = kwargs[RELATIVE_TERMS].key_term(index, queries) * attention.scaling
    mask = kwargs.get("attention_mask")
    return args, {**kwargs, "attention_mask": bias if mask is None else mask.to(bias.device) + bias}


def _add_values(index: int, attention: Any, args: Any, kwargs: dict[str, Any], output: Any) -> Any:
    states, weights = output
    term = kwargs[RELATIVE_TERMS].value_term(index, weights).flatten(2)
    # The layer is called, since it may have an adapter. Its bias is in `states` already.
    return states + (attention.out_proj(term) - attention.out_proj(torch.zeros_like(term[:1, :1]))), weights
