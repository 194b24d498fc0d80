"""The second position signal, and how it enters an encoder."""

import warnings
from functools import partial
from typing import Any

import torch
from torch import Tensor, nn

from preorder_nn.core.errors import PreorderError, PreorderWarning
from preorder_nn.hf.equipment.names import POSITIONS, SIGNAL
from preorder_nn.hf.equipment.relative import RELATIVE_TERMS, RelativeTerms, attach_relative


class PositionSignal(nn.Module):
    """A learned projection of the pre-ordered position's sinusoid. At first it is zero."""

    def __init__(self, embeddings: Tensor, width: int) -> None:
        super().__init__()
        self.weight = nn.Parameter(embeddings.new_zeros(width, width))

    def forward(self, positions: Tensor) -> Tensor:
        """[batch, length] to [batch, length, width]."""
        length, width = positions.shape[-1], self.weight.shape[-1]
        if not torch.compiler.is_compiling():
            self._warn_if_frozen()
        # Always in float32: half precision cannot tell large positions apart.
        exponents = torch.arange(0, width, 2, device=self.weight.device, dtype=torch.float32) / width
        angles = torch.arange(length, device=self.weight.device)[:, None] * 10_000**-exponents
        sinusoids = torch.cat([angles.sin(), angles.cos()], dim=-1)[:, :width].to(self.weight.dtype)
        # One product for each position, not for each token.
        return nn.functional.embedding(positions.to(self.weight.device), sinusoids @ self.weight.T)

    def _warn_if_frozen(self) -> None:
        if self.training and not self.weight.requires_grad and not self.weight.any():
            message = f"the weights named {SIGNAL} are frozen at zero, so the positions have no effect"
            warnings.warn(message, PreorderWarning, stacklevel=2)


def like_embeddings(encoder: Any) -> Tensor:
    """A tensor of the type, and on the device, that weights added to this encoder need."""
    embeddings = encoder.embed_tokens.weight
    # Weights that a device map has offloaded are on no device. Their hook knows where they are used.
    device = getattr(getattr(encoder.embed_tokens, "_hf_hook", None), "execution_device", None)
    if embeddings.is_meta and device is not None:
        return torch.empty(0, dtype=embeddings.dtype, device=device)
    return embeddings


def take_positions(args: tuple[Any, ...], kwargs: dict[str, Any]) -> Tensor:
    """Remove the positions from the arguments of an encoder, and check them against its tokens."""
    positions = kwargs.pop(POSITIONS, None)
    if positions is None:
        raise PreorderError(
            f"this model is equipped for pre-ordered positions, but got no {POSITIONS}; make its batches "
            "with DataCollatorForPreordering, or call preorder_nn.translate"
        )
    input_ids, embeddings = args[0] if args else kwargs.get("input_ids"), kwargs.get("inputs_embeds")
    if (input_ids is None) == (embeddings is None):
        raise PreorderError("give the model exactly one of input_ids and inputs_embeds")
    tokens: Any = input_ids if embeddings is None else embeddings
    if positions.shape != tokens.shape[:2]:
        shapes = f"{tuple(positions.shape)}, but the tokens have {tuple(tokens.shape[:2])}"
        raise PreorderError(f"{POSITIONS} has the shape {shapes}")
    if torch.compiler.is_compiling():
        return positions
    if positions.is_floating_point() or ((positions < 0) | (positions >= tokens.shape[1])).any():
        raise PreorderError(f"{POSITIONS} must be whole numbers from 0 to {tokens.shape[1] - 1}")
    return positions


def attach_signal(encoder: Any, relative: bool) -> None:
    encoder.preordered_signal = PositionSignal(like_embeddings(encoder), encoder.config.d_model)
    if relative:
        attach_relative(encoder)
    # On the encoder, because `generate` calls it directly; and stateless, so copies and threads are safe.
    encoder.register_forward_pre_hook(partial(_add_signal, relative), with_kwargs=True)


def _add_signal(relative: bool, encoder: Any, args: tuple[Any, ...], kwargs: dict[str, Any]) -> Any:
    kwargs = dict(kwargs)
    positions = take_positions(args, kwargs)
    input_ids = args[0] if args else kwargs.pop("input_ids", None)
    embeddings = kwargs["inputs_embeds"] if input_ids is None else _embed(encoder, input_ids)
    kwargs["inputs_embeds"] = embeddings + encoder.preordered_signal(positions).to(embeddings)
    if relative:
        kwargs[RELATIVE_TERMS] = RelativeTerms.of(encoder.preordered_signal, positions, embeddings.dtype)
    return (None, *args[1:]), kwargs


def _embed(encoder: Any, input_ids: Tensor) -> Tensor:
    """The embeddings on which the encoder does exactly what it does on `input_ids`."""
    # This runs before the hook with which a device map moves the encoder's inputs.
    if not (table := encoder.embed_tokens.weight).is_meta:
        input_ids = input_ids.to(table.device)
    embeddings = encoder.embed_tokens(input_ids)
    family = encoder.config.model_type
    if family.endswith("marian"):  # the others scale inside `embed_tokens`
        return embeddings * encoder.embed_scale
    if family.endswith("m2m_100"):  # it skips padding as it counts positions, but only when it sees ids
        wanted, coming = (encoder.embed_positions(ids, embeddings) for ids in (input_ids, None))
        return embeddings + (wanted - coming).to(embeddings)
    return embeddings
