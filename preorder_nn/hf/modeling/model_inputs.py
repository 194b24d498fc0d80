"""What a model and its batches agree on: the modes, the name of the positions and the decoder's input."""

from typing import Any, Literal, get_args

import torch

from preorder_nn.core.errors import PreorderError, suggest

Mode = Literal["text", "positions", "concat"]
MODES: tuple[Mode, ...] = get_args(Mode)
POSITIONS = "preordered_positions"


def check_mode(mode: Mode) -> None:
    if mode not in MODES:
        raise PreorderError(f"unknown mode {mode!r}; {suggest(str(mode), MODES)}")


def shifted_right(labels: Any, config: Any) -> torch.Tensor:
    """The decoder's input for `labels`, as M2M100 and NLLB make it themselves when they get the labels."""
    inputs = torch.as_tensor(labels).roll(1, dims=1)
    inputs[:, 0] = config.decoder_start_token_id
    return inputs.masked_fill(inputs < 0, config.pad_token_id)
