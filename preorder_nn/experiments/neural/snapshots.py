"""The state of a training run in one safetensors file. `Trainer`'s own checkpoints hold pickles."""

from pathlib import Path
from typing import Any

import torch
from safetensors.torch import load_file, save_file


def save_snapshot(path: Path, step: int, model: Any, optimizer: Any) -> None:
    tensors = {"step": torch.tensor(step)}
    tensors |= {f"model/{name}": weight for name, weight in model.named_parameters()}
    for index, state in optimizer.state_dict()["state"].items():
        tensors |= {f"optimizer/{index}/{name}": value for name, value in state.items()}
    draft = path.with_suffix(".part")
    save_file({name: tensor.detach().cpu().contiguous() for name, tensor in tensors.items()}, draft)
    draft.replace(path)


def restore_snapshot(path: Path, model: Any, optimizer: Any) -> int:
    """Returns the number of steps that are done."""
    if not path.exists():
        return 0
    tensors = load_file(path)
    with torch.no_grad():
        for name, weight in model.named_parameters():
            weight.copy_(tensors[f"model/{name}"])
    states: dict[int, dict[str, torch.Tensor]] = {}
    for key, value in tensors.items():
        if key.startswith("optimizer/"):
            _, index, name = key.split("/")
            states.setdefault(int(index), {})[name] = value
    optimizer.load_state_dict({**optimizer.state_dict(), "state": states})
    return int(tensors["step"])
