"""The state of a training run in one safetensors file. `Trainer`'s own checkpoints hold pickles."""

from pathlib import Path
from typing import Any

from preorder_nn.student.train.optimization import load_state, read_record, save_state


def save_snapshot(path: Path, step: int, model: Any, optimizer: Any) -> None:
    save_state(path, model, [optimizer], {"step": step})


def restore_snapshot(path: Path, model: Any, optimizer: Any) -> int:
    """Returns the number of steps that are done."""
    if not path.exists():
        return 0
    step = read_record(path)["step"]
    load_state(path, model, [optimizer])
    return step
