"""What a model and its batches agree on: the name of a mode, and the decoder's input."""

from typing import Any

import torch

Mode = str  # a name in `preorder_nn.hf.modes.registry.MODES`


def shifted_right(labels: Any, config: Any) -> torch.Tensor:
    """The decoder's input for `labels`, as M2M100 and NLLB make it themselves when they get the labels."""
    inputs = torch.as_tensor(labels).roll(1, dims=1)
    inputs[:, 0] = config.decoder_start_token_id
    return inputs.masked_fill(inputs < 0, config.pad_token_id)
