"""Linear layers in 8-bit integers, for a CPU."""

import warnings
from typing import Any

import torch
from torch import Tensor, nn


class _RowScaled(nn.Module):
    """Gives each token a scale of its own.

    torch takes one for a whole batch, and a few tokens' huge values then cost LaBSE 12 points of AER.
    """

    def __init__(self, product: nn.Module, bias: Tensor) -> None:
        super().__init__()
        self._product, self._bias = product, bias

    def forward(self, states: Tensor) -> Tensor:
        sizes = torch.maximum(states.amax(-1, keepdim=True), -states.amin(-1, keepdim=True)).clamp_min_(1e-6)
        result = self._product(states / sizes)
        return torch.addcmul(self._bias, result, sizes, out=result)


def quantize(model: Any) -> None:
    """Change `model`. Where torch cannot do it, the model stays in float32 and is only slower."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # torch plans to move this interface into another package
        try:
            from torch.ao.quantization import per_channel_dynamic_qconfig, quantize_dynamic
        except ImportError:
            return
        # T5's layers read their weights' type, which a quantised layer lacks.
        if torch.backends.quantized.engine == "none" or "t5" in model.config.model_type:
            return
        for name, layer in list(model.named_modules()):
            if type(layer) is nn.Linear:
                bias = torch.zeros(()) if layer.bias is None else layer.bias.detach()
                layer.register_parameter("bias", None)
                settings = {nn.Linear: per_channel_dynamic_qconfig}
                product = quantize_dynamic(nn.Sequential(layer), settings, inplace=True)
                model.set_submodule(name, _RowScaled(product, bias))
