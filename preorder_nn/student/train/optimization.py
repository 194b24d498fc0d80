"""Optimisers, their schedule, and their state on disk without pickle."""

import json
from pathlib import Path
from typing import Any

import torch
from safetensors import safe_open
from safetensors.torch import save
from torch import nn

from preorder_nn.core.errors import InputError
from preorder_nn.core.io.output import open_binary_output
from preorder_nn.student.model import PointerNetwork
from preorder_nn.student.network.encoders import PretrainedEncoder, RangedLinear
from preorder_nn.student.train.muon import Muon
from preorder_nn.student.train.recipe import Training

# Embedding rows and bias tables are each touched seldom or weakly, so they take larger steps.
_TABLE_RATE_FACTOR = 4
_DECAY_SHARE = 0.7


def make_optimizers(network: PointerNetwork, settings: Training) -> list[torch.optim.Optimizer]:
    """Muon for our weight matrices, which it trains in fewer steps than AdamW; AdamW for the rest."""
    matrices = [module.weight for module in network.modules() if isinstance(module, RangedLinear)]
    pretrained = list(network.encoder.parameters()) if isinstance(network.encoder, PretrainedEncoder) else []
    taken = {id(parameter) for parameter in [*matrices, *pretrained]}
    rest = [parameter for parameter in network.parameters() if id(parameter) not in taken]
    rate = settings.learning_rate
    groups = [
        {"params": [one for one in rest if one.dim() == 2], "lr": _TABLE_RATE_FACTOR * rate},
        {"params": [one for one in rest if one.dim() != 2], "lr": rate},
        {"params": pretrained, "lr": settings.encoder_learning_rate},
    ]
    optimizers = [
        Muon(matrices, rate, settings.weight_decay),
        torch.optim.AdamW(
            groups, betas=(0.9, 0.99), weight_decay=settings.weight_decay / _TABLE_RATE_FACTOR, fused=True
        ),
    ]
    for optimizer in optimizers:
        for group in optimizer.param_groups:
            group["peak_lr"] = group["lr"]
    return optimizers


def take_step(network: PointerNetwork, optimizers: list[Any], scaler: Any = None) -> None:
    """Clip the gradients, step and clear them. `scaler` is the gradient scaler of fp16."""
    joint = _JointOptimizer(optimizers)
    if scaler is not None:
        scaler.unscale_(joint)
    torch.nn.utils.clip_grad_norm_(network.parameters(), 1.0)
    if scaler is None:
        joint.step()
    else:
        scaler.step(joint)
        scaler.update()
    for optimizer in optimizers:
        optimizer.zero_grad()


class _JointOptimizer:
    """One optimizer to a scaler, so that it unscales once, and an overflow anywhere skips the whole step."""

    def __init__(self, optimizers: list[Any]) -> None:
        self.optimizers = optimizers
        self.param_groups = [group for optimizer in optimizers for group in optimizer.param_groups]

    def step(self) -> None:
        for optimizer in self.optimizers:
            optimizer.step()


def set_learning_rates(optimizers: list[Any], step: int, settings: Training) -> None:
    """Rise, hold, then fall in a line to zero."""
    rising = (step + 1) / max(1, settings.warmup * settings.steps)
    falling = (settings.steps - step) / (_DECAY_SHARE * settings.steps)
    for optimizer in optimizers:
        for group in optimizer.param_groups:
            group["lr"] = group["peak_lr"] * min(1, rising, falling)


def save_state(path: Path, network: nn.Module, optimizers: list[Any], record: dict[str, Any]) -> None:
    """One file, so that a kill leaves either the old state or the new."""
    tensors = {f"network/{name}": value for name, value in network.state_dict().items()}
    for number, optimizer in enumerate(optimizers):
        for index, state in optimizer.state_dict()["state"].items():
            tensors |= {f"{number}/{index}/{name}": value for name, value in state.items()}
    content = save(
        {name: value.cpu().contiguous().clone() for name, value in tensors.items()},
        {"record": json.dumps(record)},
    )
    path.parent.mkdir(parents=True, exist_ok=True)
    with open_binary_output(path) as stream:
        stream.write(content)


def read_record(path: Path) -> dict[str, Any]:
    try:
        with safe_open(path, "pt") as file:
            return json.loads(file.metadata()["record"])
    except Exception as error:  # safetensors' own error has no narrower base
        raise InputError(path, None, f"damaged ({error}); delete it to start afresh") from error


def load_state(path: Path, network: nn.Module, optimizers: list[Any]) -> None:
    weights = {}
    states: list[dict[int, dict[str, torch.Tensor]]] = [{} for _ in optimizers]
    with safe_open(path, "pt") as file:
        for key in file.keys():  # noqa: SIM118 (not a dict)
            owner, *place = key.split("/")
            if owner == "network":
                weights[place[0]] = file.get_tensor(key)
            else:
                states[int(owner)].setdefault(int(place[0]), {})[place[1]] = file.get_tensor(key)
    network.load_state_dict(weights)
    for optimizer, state in zip(optimizers, states, strict=True):
        optimizer.load_state_dict({**optimizer.state_dict(), "state": state})
