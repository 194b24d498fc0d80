"""Muon (Jordan et al. 2024). `torch.optim.Muon` takes one matrix at a time, and always works in bf16.

On a CPU without bf16 instructions, that takes longer than all the rest of a training step.
"""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

import torch
from torch import Tensor

_MOMENTUM = 0.9
_NEWTON_SCHULZ = (3.4445, -4.7750, 2.0315)
_NEWTON_SCHULZ_STEPS = 5


class Muon(torch.optim.Optimizer):
    def __init__(self, matrices: Iterable[Tensor], learning_rate: float, weight_decay: float) -> None:
        super().__init__(matrices, {"lr": learning_rate, "weight_decay": weight_decay})

    def step(self, closure: Any = None) -> Any:
        for group in self.param_groups:
            move_matrices(group, self.state, "momentum_buffer")


@torch.no_grad()
def move_matrices(group: dict[str, Any], state: dict[Tensor, Any], momentum_key: str) -> None:
    """One step for an optimizer's group of weights. It uses up their gradients."""
    by_shape = defaultdict(list)
    for weight in group["params"]:
        if weight.grad is not None:
            if momentum_key not in state[weight]:
                state[weight][momentum_key] = torch.zeros_like(weight)
            momentum = state[weight][momentum_key].lerp_(weight.grad, 1 - _MOMENTUM)
            update = weight.grad.lerp_(momentum, _MOMENTUM)
            wide = (weight, update) if len(weight) <= weight.shape[1] else (weight.T, update.T)
            by_shape[wide[0].shape].append(wide)
            weight.grad = None
    for shape, pairs in by_shape.items():
        updates = _orthogonalized(torch.stack([update for _, update in pairs])).float()
        # With this factor an update is as large as AdamW's, so that one learning rate serves both.
        rate = group["lr"] * 0.2 * max(shape) ** 0.5
        for (weight, _), update in zip(pairs, updates, strict=True):
            weight.mul_(1 - group["lr"] * group["weight_decay"]).sub_(update, alpha=rate)


def has_fast_bf16(device: torch.device) -> bool:
    capabilities: dict[str, Any] = getattr(torch.cpu, "get_capabilities", dict)()  # new in recent torch
    return device.type != "cpu" or bool(capabilities.get("avx512_bf16"))


def _orthogonalized(matrices: Tensor) -> Tensor:
    a, b, c = _NEWTON_SCHULZ
    result = matrices / matrices.norm(dim=(1, 2), keepdim=True).clamp_min(1e-7)
    result = result.bfloat16() if has_fast_bf16(matrices.device) else result.float()
    for _ in range(_NEWTON_SCHULZ_STEPS):
        gram = result @ result.mT
        result = torch.baddbmm(result, torch.baddbmm(gram, gram, gram, beta=b, alpha=c), result, beta=a)
    return result
