"""The state of a training run in safetensors files. `Trainer`'s own checkpoints hold pickles."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import torch
from pydantic import Field
from torch import Tensor, nn

from preorder_nn.core.io.config_files import Schema
from preorder_nn.student.train.optimization import load_state, read_record, save_state


class History(Schema):
    """How far a run has come."""

    step: int = 0
    curve: list[tuple[int, float]] = Field(default_factory=list)  # steps, and their dev scores
    counts: dict[str, int] = Field(default_factory=dict)  # the mode's

    @property
    def best(self) -> tuple[int, float]:
        """Of equal scores, the latest."""
        return max(reversed(self.curve), key=lambda point: point[1])

    @property
    def scores_since_best(self) -> int:
        return sum(step > self.best[0] for step, _ in self.curve)


def changing_weights(model: nn.Module) -> dict[str, Tensor]:
    """What training can change in a model. Under LoRA that leaves out the frozen base."""
    weights = {name: one.detach() for name, one in model.named_parameters() if one.requires_grad}
    counts = {name: one for name, one in model.named_buffers() if not one.is_floating_point()}
    return weights | counts


class _Changing(nn.Module):
    def __init__(self, model: nn.Module) -> None:
        super().__init__()
        self.model = model

    def state_dict(self, *_: Any, **__: Any) -> dict[str, Tensor]:  # type: ignore[override]
        return changing_weights(self.model)

    def load_state_dict(self, stored: dict[str, Tensor]) -> None:  # type: ignore[override]
        for name, own in self.state_dict().items():
            own.copy_(stored[name])


class Snapshots:
    """The latest state, and the best weights. Each file is replaced whole.

    Every process calls `gather`, `save` and `restore`. The first one writes, and has the whole `model`.
    """

    def __init__(self, folder: Path, model: Any, is_first: bool) -> None:
        self._folder, self.model, self._is_first = folder, model, is_first
        self._latest = folder / "latest.safetensors"

    def history(self) -> History:
        return History.model_validate(read_record(self._latest)) if self._latest.exists() else History()

    def gather(self, device: torch.device) -> None:
        """Bring `model` up to date. Without sharding, it is the one that trains."""

    @contextmanager
    def on_device(self, device: torch.device) -> Iterator[Any]:
        yield self.model

    def save(self, history: History, optimizer: Any) -> None:
        if not self._is_first:
            return
        # The best weights are named for their step, so a kill between the two files loses neither.
        if history.curve and history.best[0] == history.step:
            save_state(self._best(history), self._weights, [], {})
        save_state(self._latest, self._weights, [optimizer] if optimizer else [], history.model_dump())
        for path in self._folder.glob("best-*.safetensors"):
            if history.curve and path != self._best(history):
                path.unlink()

    def restore(self, optimizer: Any) -> None:
        if self._latest.exists():
            load_state(self._latest, self._weights, [optimizer])

    def restore_best(self, history: History) -> None:
        load_state(self._best(history), self._weights, [])

    @property
    def _weights(self) -> _Changing:
        return _Changing(self.model)

    def _best(self, history: History) -> Path:
        return self._folder / f"best-{history.best[0]}.safetensors"
