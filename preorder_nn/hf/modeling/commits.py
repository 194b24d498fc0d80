"""Which commit of a Hub repository a model was loaded from.

A model does not remember its `revision`. But it was read from the Hub's cache, which names each snapshot for
its commit, so the commit is that of the snapshot that holds the model's weights.
"""

import re
from contextlib import suppress
from pathlib import Path
from pickle import UnpicklingError
from typing import Any

import torch
from huggingface_hub import constants
from safetensors import SafetensorError
from transformers.modeling_utils import load_state_dict

_NOTED = "_preordering_commit"
_PEFT_WRAPPERS = re.compile(r"\.(base_layer|original_module)(?=\.)")
_ROWS_AT_FIRST_SIGHT = 4


def note_commit(model: Any, commit: str | None) -> None:
    vars(model)[_NOTED] = commit


def commit_of(model: Any) -> str | None:
    """None if the model came from a folder, or from another cache than the usual one."""
    if _NOTED not in vars(model):
        note_commit(model, _find_commit(model))
    return vars(model)[_NOTED]


def _find_commit(model: Any) -> str | None:
    name = model.name_or_path
    if not name or Path(name).is_dir():
        return None
    snapshots = sorted(Path(constants.HF_HUB_CACHE, "models--" + name.replace("/", "--")).glob("snapshots/*"))
    for rows in (_ROWS_AT_FIRST_SIGHT, None):  # whole tensors are read only to settle a tie
        shares = {snapshot: _equal_share(model, snapshot, rows) for snapshot in snapshots}
        # Not all need be equal: some, such as the biases, may have been trained since.
        snapshots = [one for one, share in shares.items() if share == max(shares.values()) > 0.5]
        if len(snapshots) < 2:
            break
    return snapshots[0].name if snapshots else None


def _equal_share(model: Any, snapshot: Path, rows: int | None) -> float:
    """Of the tensors that the snapshot and the model both have."""
    prefix = f"{model.base_model_prefix}."
    weights = {
        _PEFT_WRAPPERS.sub("", name).removeprefix(prefix): weight
        for name, weight in model.named_parameters(remove_duplicate=False)
        if not weight.is_meta and weight.is_floating_point() and weight.ndim
    }
    verdicts = []
    for file in list(snapshot.glob("model*.safetensors")) or snapshot.glob("pytorch_model*.bin"):
        with suppress(OSError, RuntimeError, UnpicklingError, SafetensorError):  # then it was not loaded
            for name, stored in load_state_dict(str(file), weights_only=True).items():
                own = weights.get(name.removeprefix(prefix))
                if own is not None and own.shape == stored.shape:
                    verdicts.append(torch.equal(own[:rows], stored[:rows].to(own)))
    return sum(verdicts) / max(len(verdicts), 1)
