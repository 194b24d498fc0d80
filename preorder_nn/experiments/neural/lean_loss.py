"""A new Marian model's training loss, restated with fewer passes over memory.

For a small model on a CPU, most of a step goes into drawing dropout masks, converting between precisions
and the loss over the vocabulary. A test holds this loss and its gradients equal to the library's.
"""

from collections.abc import Mapping
from typing import Any

import torch
from torch import Tensor
from torch.nn.functional import embedding, layer_norm, linear

from preorder_nn.hf.modeling.model_inputs import POSITIONS
from preorder_nn.hf.modeling.relative import RelativeTerms, is_relative

_DROPOUT_POOL = 1 << 22
_MASKED = -1e9


class LeanLoss:
    """Called with a batch of the collator, it gives the loss summed over the target tokens."""

    def __init__(self, model: Any, label_smoothing: float, dtype: torch.dtype, seed: int) -> None:
        self._model, self._smoothing, self._dtype = model, label_smoothing, dtype
        keep = 1 - model.config.dropout
        draws = torch.rand(_DROPOUT_POOL, generator=torch.Generator().manual_seed(seed))
        self._masks = ((draws < keep) / keep).to(dtype)

    def __call__(self, batch: Mapping[str, Tensor]) -> Tensor:
        encoder, decoder, labels = self._model.get_encoder(), self._model.get_decoder(), batch["labels"]
        padding = torch.where(batch["attention_mask"].bool(), 0, _MASKED)[:, None, None].to(self._dtype)
        signal = encoder.preordered_signal(batch[POSITIONS]) if POSITIONS in batch else None
        relative = None
        if is_relative(self._model.config):
            relative = RelativeTerms.of(encoder.preordered_signal, batch[POSITIONS], self._dtype)
        source = self._embed(encoder, batch["input_ids"], signal)
        for index, layer in enumerate(encoder.layers):
            attended = self._attend(layer.self_attn, source, None, padding, relative, index)
            source = self._feed_forward(layer, self._add(layer.self_attn_layer_norm, source, attended))

        target = self._embed(decoder, batch["decoder_input_ids"], None)
        future = torch.full((labels.shape[1],) * 2, _MASKED, dtype=self._dtype).triu(1)
        for layer in decoder.layers:
            attended = self._attend(layer.self_attn, target, None, future)
            target = self._add(layer.self_attn_layer_norm, target, attended)
            attended = self._attend(layer.encoder_attn, target, source, padding)
            target = self._feed_forward(layer, self._add(layer.encoder_attn_layer_norm, target, attended))
        places = (labels.flatten() >= 0).nonzero()[:, 0]
        states, words = target.flatten(0, 1).index_select(0, places), self._model.lm_head.weight
        return _CrossEntropy.apply(states, words.to(self._dtype), labels.flatten()[places], self._smoothing)

    def _embed(self, side: Any, ids: Tensor, signal: Tensor | None) -> Tensor:
        words = embedding(ids, side.embed_tokens.weight, side.embed_tokens.padding_idx)
        states = torch.add(side.embed_positions.weight[: ids.shape[1]], words, alpha=side.embed_scale)
        states = (states if signal is None else states + signal).to(self._dtype)
        return states * self._dropout_mask(states)

    def _dropout_mask(self, states: Tensor) -> Tensor:
        """A window at a random place of one long mask."""
        if 2 * (size := states.numel()) > len(self._masks):
            return torch.nn.functional.dropout(torch.ones_like(states), self._model.config.dropout)
        start = int(torch.randint(len(self._masks) - size, ()))
        return self._masks[start : start + size].view_as(states)

    def _project(self, states: Tensor, *layers: Any) -> Tensor:
        weights, biases = [one.weight for one in layers], [one.bias for one in layers]
        weight, bias = (torch.cat(part) if len(part) > 1 else part[0] for part in (weights, biases))
        return linear(states, weight.to(self._dtype), bias.to(self._dtype))

    def _add(self, norm: Any, states: Tensor, update: Tensor) -> Tensor:
        total = torch.addcmul(states, update, self._dropout_mask(update))
        return layer_norm(total, norm.normalized_shape, norm.weight, norm.bias, norm.eps)

    def _feed_forward(self, layer: Any, states: Tensor) -> Tensor:
        update = self._project(self._project(states, layer.fc1).relu(), layer.fc2)
        return self._add(layer.final_layer_norm, states, update)

    def _attend(
        self,
        own: Any,
        states: Tensor,
        source: Tensor | None,
        mask: Tensor,
        relative: RelativeTerms | None = None,
        index: int = 0,
    ) -> Tensor:
        def heads(inputs: Tensor, *layers: Any) -> tuple[Tensor, ...]:
            projected = self._project(inputs, *layers).unflatten(-1, (len(layers), own.num_heads, -1))
            return projected.permute(2, 0, 3, 1, 4).contiguous().unbind()

        if source is None:
            queries, keys, values = heads(states, own.q_proj, own.k_proj, own.v_proj)
        else:
            queries, keys, values = (*heads(states, own.q_proj), *heads(source, own.k_proj, own.v_proj))
        scores = queries @ keys.mT
        if relative is not None:
            scores = scores + relative.key_term(index, queries)
        weights = torch.add(mask, scores, alpha=own.scaling).softmax(-1)
        mixed = (weights @ values).transpose(1, 2)
        if relative is not None:
            mixed = mixed + relative.value_term(index, weights)
        return self._project(mixed.flatten(2), own.out_proj)


class _CrossEntropy(torch.autograd.Function):
    """The output layer and its smoothed loss. The probabilities turn into the gradient in place."""

    @staticmethod
    def forward(context: Any, states: Tensor, words: Tensor, labels: Tensor, smoothing: float) -> Tensor:
        logits, rows = states @ words.T, torch.arange(len(labels))
        gradient = logits.softmax(-1)
        right = gradient[rows, labels].float()
        mean_logits = states.float() @ words.float().mean(0)
        loss = smoothing * (logits[rows, labels].float() - mean_logits) - right.clamp_min(1e-30).log()
        gradient -= smoothing / len(words)
        gradient[rows, labels] -= 1 - smoothing
        context.save_for_backward(states, words, gradient)
        return loss.sum()

    @staticmethod
    def backward(context: Any, scale: Tensor) -> tuple[Tensor | None, ...]:  # type: ignore[override]
        states, words, gradient = context.saved_tensors
        return gradient @ words * scale, gradient.T @ (states * scale), None, None
