"""Encoders: from a vocabulary's inputs to one vector per node, [sentences, 1 + words, width].

`onnx_graph.py` restates `WordEncoder` for ONNX Runtime; a test holds the two equal.
"""

from collections.abc import Sequence
from typing import Any

import torch
from torch import Tensor, nn
from torch.nn import functional
from transformers import AutoConfig

from preorder_nn.alignment.pretrained.loading import encoder_class
from preorder_nn.student.network.vocabulary import CASES, NO_PIECE


class RangedLinear(nn.Linear):
    """Also stores how large its input gets.

    With a fixed range, int8 inference gives a sentence the same order whatever its batch holds.
    """

    input_range: Tensor

    def __init__(self, inputs: int, outputs: int) -> None:
        super().__init__(inputs, outputs)
        self.register_buffer("input_range", torch.zeros(()))


class DistanceBias(nn.Module):
    """A learned score for each signed distance up to `reach`, per head: [heads, nodes, nodes]."""

    def __init__(self, heads: int, reach: int) -> None:
        super().__init__()
        self.reach = reach
        self.table = nn.Parameter(torch.zeros(heads, 2 * reach + 1))

    def forward(self, nodes: int) -> Tensor:
        index = torch.arange(nodes, device=self.table.device)
        return self.table[:, (index[None, :] - index[:, None]).clamp(-self.reach, self.reach) + self.reach]


class Layer(nn.Module):
    """Self-attention with a distance bias, then a feed-forward block behind a width-3 convolution."""

    def __init__(self, config: Any) -> None:
        super().__init__()
        width = config.width
        self.heads = config.attention_heads
        self.projection = RangedLinear(width, 3 * config.attention_width)
        self.distance = DistanceBias(self.heads, config.reach)
        self.merge = RangedLinear(config.attention_width, width)
        self.taps = nn.Parameter(torch.zeros(3, width))  # previous, own and next word, per channel
        self.expand = RangedLinear(width, config.feed_forward)
        self.contract = RangedLinear(config.feed_forward, width)

    def forward(
        self, states: Tensor, shift: Tensor | None = None, hidden_shift: Tensor | None = None
    ) -> Tensor:
        states = states if shift is None else states + shift
        size, nodes, _ = states.shape
        projected = self.projection(normalize(states)).view(size, nodes, 3, self.heads, -1)
        queries, keys, values = projected.permute(2, 0, 3, 1, 4)
        scores = queries @ keys.transpose(-1, -2) * keys.shape[-1] ** -0.5 + self.distance(nodes)
        attended = scores.softmax(-1).to(values.dtype) @ values
        states = states + self.merge(attended.transpose(1, 2).reshape(size, nodes, -1))
        padded = functional.pad(normalize(states), (0, 0, 1, 1))
        mixed = padded[:, :-2] * self.taps[0] + padded[:, 1:-1] * self.taps[1] + padded[:, 2:] * self.taps[2]
        hidden = self.expand(mixed)
        hidden = hidden if hidden_shift is None else hidden + hidden_shift.to(hidden.dtype)
        return states + self.contract(hidden.relu())


def normalize(states: Tensor) -> Tensor:
    """A layer norm with no gain or bias: the linear layer that follows has both."""
    return functional.layer_norm(states, states.shape[-1:])


class WordEncoder(nn.Module):
    """Our own small transformer, which reads one node for each word.

    Args:
        config: The student's config, with the number of pieces and the sizes of the layers.
    """

    def __init__(self, config: Any) -> None:
        super().__init__()
        self.width: int = config.width
        self.embedding = nn.Embedding(config.pieces + CASES, config.width, padding_idx=NO_PIECE)
        self.layers = nn.ModuleList(Layer(config) for _ in range(config.layers))
        self.lexicon: Any = None  # in training only: see `train/lexicon.py`
        self.dropout = 0.0  # likewise

    def forward(self, input_ids: Tensor, shifts: Sequence[Tensor] = ()) -> Tensor:
        """`shifts` are those of `targets.py`, two for each layer."""
        states = self.embedding(input_ids).sum(2)
        if self.lexicon is not None:
            states = states + self.lexicon(input_ids)
        return _through(self.layers, states, self.dropout * self.training, shifts)


class FrozenEncoder(nn.Module):
    """Our own layers over a frozen encoder's word vectors, which `FrozenVocabulary` gives.

    Args:
        config: The student's config, with the width of those vectors and the sizes of the layers.
    """

    def __init__(self, config: Any) -> None:
        super().__init__()
        self.width: int = config.width
        self.adapter = RangedLinear(config.frozen_width, config.width)
        self.layers = nn.ModuleList(Layer(config) for _ in range(config.layers))
        self.dropout = 0.0  # in training only

    def forward(self, vectors: Tensor) -> Tensor:
        dropout = self.dropout * self.training
        with_start = functional.pad(functional.dropout(normalize(vectors), dropout), (0, 0, 1, 0))
        return _through(self.layers, self.adapter(with_start), dropout)


def _through(layers: nn.ModuleList, states: Tensor, dropout: float, shifts: Sequence[Tensor] = ()) -> Tensor:
    for number, layer in enumerate(layers):
        changed = layer(states, *shifts[2 * number : 2 * number + 2])
        states = states + functional.dropout(changed - states, dropout) if dropout else changed
    return normalize(states)


class PretrainedEncoder(nn.Module):
    """A transformers encoder. Each word's node is the state of its first subword.

    Args:
        config: The student's config, whose `encoder` holds that model's own settings.
    """

    def __init__(self, config: Any) -> None:
        super().__init__()
        settings = AutoConfig.for_model(**config.encoder)
        self.model = encoder_class(settings).from_config(settings)
        self.width: int = settings.hidden_size

    def forward(self, input_ids: Tensor, attention_mask: Tensor, word_starts: Tensor) -> Tensor:
        states = self.model(input_ids=input_ids, attention_mask=attention_mask).last_hidden_state
        return states.gather(1, word_starts[..., None].expand(-1, -1, states.shape[-1]))
