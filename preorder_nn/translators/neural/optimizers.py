"""The optimisers of a neural system. Each is one object, because `Trainer` takes one."""

from typing import Any

import torch
from torch import Tensor

from preorder_nn.hf.equipment.names import SIGNAL
from preorder_nn.student.train.muon import move_matrices
from preorder_nn.translators.neural.settings import TrainingSettings

_BETAS = (0.9, 0.98)


def make_optimizer(model: Any, settings: TrainingSettings, learning_rate: float) -> torch.optim.Optimizer:
    weights = [weight for weight in model.parameters() if weight.requires_grad]
    matrices: list[Tensor] = []
    if settings.optimizer == "muon":
        layers = (one for one in model.modules() if isinstance(one, torch.nn.Linear))
        matrices = [one.weight for one in layers if one is not model.get_output_embeddings()]
        matrices += [one for name, one in model.named_parameters() if SIGNAL in name and one.ndim == 2]
        matrices = [one for one in matrices if one.requires_grad]
    rest = [weight for weight in weights if not any(weight is matrix for matrix in matrices)]
    groups = [
        {"params": [weight for weight in rest if weight.ndim > 1], "weight_decay": settings.weight_decay},
        {"params": [weight for weight in rest if weight.ndim <= 1], "weight_decay": 0.0},
    ]
    if not matrices:
        return torch.optim.AdamW(groups, learning_rate, betas=_BETAS, fused=True)
    groups.append({"params": matrices, "weight_decay": settings.weight_decay})
    # An optimizer that is fused as a whole tells the gradient scaler of fp16 that it unscales gradients and
    # skips overflows by itself, which Muon does not.
    fused = [{**group, "fused": True} for group in groups]
    return _MuonWithAdamW(fused, learning_rate, betas=_BETAS)


class _MuonWithAdamW(torch.optim.AdamW):
    """Muon for the last group. That leaves it no gradients, so AdamW passes it over."""

    def step(self, closure: Any = None) -> Any:
        group = self.param_groups[-1]
        for weight in group["params"]:
            if weight.grad is not None:  # AdamW cannot load a state that has no step
                self.state[weight].setdefault("step", torch.zeros(()))
        move_matrices(group, self.state, "momentum")
        return super().step(closure)
