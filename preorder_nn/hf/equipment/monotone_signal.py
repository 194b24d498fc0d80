"""The weights of the mode `monotone`, and how they enter an encoder halfway up.

The states stay where they are. Attention cannot tell where a state is kept, so it is enough to give each its
pre-ordered position and neighbours; and zero weights then change nothing.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import torch
from accelerate.utils import align_module_device
from torch import Tensor, nn
from torch.nn.functional import dropout, gelu, linear, pad

from preorder_nn.core.errors import PreorderError
from preorder_nn.hf.equipment.position_signal import PositionSignal, like_embeddings, take_positions

_ORDER = "preordered_order"  # the keyword under which it reaches the layers


class TokenOrder(NamedTuple):
    """A batch's tokens after pre-ordering, with the padding last, on whichever side it came."""

    sources: Tensor  # [row, place]: the token that stands there
    places: Tensor  # its inverse
    lengths: Tensor

    @classmethod
    def of(cls, positions: Tensor, attention_mask: Tensor | None) -> "TokenOrder":
        is_token = torch.ones_like(positions) if attention_mask is None else attention_mask.to(positions)
        sources = positions.masked_fill(is_token == 0, positions.shape[1]).argsort(dim=1, stable=True)
        return cls(sources, sources.argsort(dim=1), is_token.sum(dim=1))

    def apply(self, states: Tensor) -> Tensor:
        """[row, token, width], pre-ordered. The padding becomes zero."""
        is_token = torch.arange(states.shape[1], device=self.lengths.device) < self.lengths[:, None]
        return _take(states, self.sources) * is_token[..., None].to(states)

    def undo(self, states: Tensor) -> Tensor:
        return _take(states, self.places)


def _take(states: Tensor, indices: Tensor) -> Tensor:
    starts = torch.arange(len(indices), device=indices.device)[:, None] * indices.shape[1]
    return (
        states.flatten(0, 1).index_select(0, (starts + indices).flatten().to(states.device)).view_as(states)
    )


class MonotoneSignal(PositionSignal):
    """Bare parameters, since LoRA would take layers for the model's own and freeze them."""

    batches: Tensor
    pairs: Tensor
    too_long: Tensor

    def __init__(self, embeddings: Tensor, width: int, frames: int) -> None:
        super().__init__(embeddings, width)
        self.convolution = nn.Parameter(embeddings.new_zeros(width, 3 * width))
        self.frame_weight = nn.Parameter(embeddings.new_zeros(frames * width, width))
        self.frame_bias = nn.Parameter(embeddings.new_zeros(frames * width))
        self.blank = nn.Parameter(embeddings.new_zeros(width))
        for count in ("batches", "pairs", "too_long"):  # of training
            self.register_buffer(count, embeddings.new_zeros((), dtype=torch.long))

    def neighbours(self, states: Tensor, order: TokenOrder) -> Tensor:
        """A convolution of width 3 along the pre-ordered sequence."""
        line = pad(order.apply(states.to(self.convolution)), (0, 0, 1, 1))
        windows = torch.cat([line[:, :-2], line[:, 1:-1], line[:, 2:]], dim=-1)
        return order.undo(gelu(linear(windows, self.convolution)))

    def frame_vectors(self, states: Tensor, order: TokenOrder) -> Tensor:
        """From the encoder's output to [row, frame, width], pre-ordered."""
        vectors = linear(order.apply(states.to(self.frame_weight)), self.frame_weight, self.frame_bias)
        return vectors.view(len(states), -1, states.shape[-1])


@dataclass(frozen=True)
class _Passed:
    """A hook on a layer does not know the encoder, whose signal an adapter may have replaced.

    It is no tuple, since a device map would then move the signal along to each layer's device.
    """

    signal: Any
    order: TokenOrder
    dropout: float


def attach_monotone(encoder: Any, frames: int) -> None:
    encoder.preordered_signal = MonotoneSignal(like_embeddings(encoder), encoder.config.d_model, frames)
    layers = encoder.block if hasattr(encoder, "block") else encoder.layers
    encoder.register_forward_pre_hook(_pass_order, with_kwargs=True)
    layers[len(layers) // 2].register_forward_pre_hook(_add_order, with_kwargs=True)


def _pass_order(encoder: Any, args: tuple[Any, ...], kwargs: dict[str, Any]) -> Any:
    kwargs = dict(kwargs)
    order = TokenOrder.of(take_positions(args, kwargs), args[1] if args[1:] else kwargs.get("attention_mask"))
    rate = getattr(encoder.dropout, "p", encoder.dropout)  # T5 has a layer, and the others a number
    return args, {**kwargs, _ORDER: _Passed(encoder.preordered_signal, order, rate)}


def _add_order(layer: Any, args: tuple[Any, ...], kwargs: dict[str, Any]) -> Any:
    if _ORDER not in kwargs:
        raise PreorderError("this release of transformers hands T5's layers no order; upgrade transformers")
    kwargs = dict(kwargs)
    passed, states = kwargs.pop(_ORDER), args[0]
    places = passed.signal(passed.order.places)
    with align_module_device(passed.signal):  # a device map may have offloaded it
        neighbours = passed.signal.neighbours(states, passed.order)
    added = places.to(neighbours.device) + dropout(neighbours, passed.dropout, layer.training)
    return (states + added.to(states), *args[1:]), kwargs
