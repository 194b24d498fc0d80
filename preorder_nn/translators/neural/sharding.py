"""Training whose weights or optimizer FSDP or DeepSpeed has divided among the processes.

The first process keeps a whole, ordinary model on its CPU. Dev decoding, the best weights and the finished
folder all come from that one, so they do not depend on the library that shards.
"""

import copy
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, cast

import torch
from safetensors.torch import load_file, save_file
from torch import Tensor, distributed
from torch.distributed.tensor import DTensor

from preorder_nn.student.train.optimization import load_state
from preorder_nn.translators.neural.settings import TrainingSettings
from preorder_nn.translators.neural.snapshots import History, Snapshots, changing_weights
from preorder_nn.translators.neural.start import half_dtype

_WRAPPERS = ("_checkpoint_wrapped_module.", "_orig_mod.")  # of FSDP's checkpointing, and of torch.compile
_WEIGHT = "weight"


class ShardedSnapshots(Snapshots):
    """Beside the whole weights, each process has a file with its own share of the optimizer.

    Made before the model is sharded. A resumed run has as many processes, and so the same shares.
    """

    def __init__(self, folder: Path, model: Any, is_first: bool) -> None:
        super().__init__(folder, model, is_first)
        if self._latest.exists():
            load_state(self._latest, self._weights, [])
        self._sharded = model
        if is_first:  # `Trainer` completes both configs in place, so they are shared
            configs = (model.config, model.generation_config)
            self.model = copy.deepcopy(model, {id(one): one for one in configs})

    def gather(self, device: torch.device) -> None:
        whole = changing_weights(self.model) if self._is_first else {}
        trained = [(name, one) for name, one in self._sharded.named_parameters() if one.requires_grad]
        counts = [(name, one) for name, one in self._sharded.named_buffers() if not one.is_floating_point()]
        for name, share in [*trained, *counts]:
            gathered = _gathered(share, device)
            for wrapper in _WRAPPERS:
                name = name.replace(wrapper, "")
            if self._is_first:
                whole[name].copy_(gathered)

    @contextmanager
    def on_device(self, device: torch.device) -> Iterator[Any]:
        try:
            yield self.model.to(device)
        finally:
            self.model.cpu()

    def save(self, history: History, optimizer: Any) -> None:
        shares, state = _shares(optimizer)
        tensors = {
            f"{index}/{name}": _local(value).detach().cpu().contiguous()
            for index, share in enumerate(shares)
            for name, value in {_WEIGHT: share, **state.get(share, {})}.items()
        }
        self._folder.mkdir(parents=True, exist_ok=True)
        save_file(tensors, own := self._share_file(history.step))
        # Only once all shares are written does the latest snapshot name their step.
        distributed.barrier()
        super().save(history, None)
        distributed.barrier()
        for path in self._folder.glob(self._share_file("*").name):
            if path != own:
                path.unlink()

    def restore(self, optimizer: Any) -> None:
        if not self._latest.exists():
            return
        shares, state = _shares(optimizer)
        for key, value in load_file(self._share_file(self.history().step)).items():
            index, name = key.split("/")
            share = shares[int(index)]
            if name == _WEIGHT:  # DeepSpeed has made its float32 copy from rounded weights
                _local(share.detach()).copy_(value)
            elif name == "step":
                state[share][name] = value.to(share.device)
            else:
                state[share][name] = torch.zeros_like(share)
                _local(state[share][name]).copy_(value)

    def _share_file(self, step: int | str) -> Path:
        return self._folder / f"share-{distributed.get_rank()}-{step}.safetensors"


@contextmanager
def embeddings_in_the_root(model: Any) -> Iterator[None]:
    """While Accelerate applies FSDP, keep it from giving the embeddings a group of their own.

    That group would lack the encoder's and the decoder's layers, which share the matrix, and FSDP refuses it.
    """
    getters = ("get_input_embeddings", "get_output_embeddings")
    vars(model).update(dict.fromkeys(getters, lambda: None))
    try:
        yield
    finally:
        for name in getters:
            del vars(model)[name]


def prepare_for_sharding(model: Any, settings: TrainingSettings) -> None:
    for module in model.modules():
        if hasattr(module, "layerdrop"):  # processes that skip different layers would wait for each other
            module.layerdrop = 0.0
    if settings.sharder == "deepspeed" and (half := half_dtype(settings)):
        # It casts only the weights, and uses no autocast, so M2M100's sinusoids would not fit them.
        for table in model.buffers():
            if table.is_floating_point() and table.ndim == 2:
                table.data = table.data.to(half)


def _gathered(weight: Any, device: torch.device) -> Tensor:
    """Every process must call this for the same weights in the same order."""
    if isinstance(weight, DTensor):
        return cast(DTensor, weight.detach().to(device)).full_tensor()
    if hasattr(weight, "ds_id") or hasattr(weight, "_hp_mapping"):
        from deepspeed.utils import safe_get_full_fp32_param

        return safe_get_full_fp32_param(weight).detach()
    return weight.detach()


def _shares(optimizer: Any) -> tuple[list[Tensor], dict[Tensor, Any]]:
    """The tensors that this process's optimizer moves, and its state for them."""
    flat = None
    while hasattr(optimizer, "optimizer"):  # the wrappers of Accelerate and DeepSpeed
        # ZeRO 3 lends these to the optimizer only while it steps.
        flat, optimizer = vars(optimizer).get("fp32_partitioned_groups_flat", flat), optimizer.optimizer
    return flat or [one for group in optimizer.param_groups for one in group["params"]], optimizer.state


def _local(tensor: Tensor) -> Tensor:
    return tensor.to_local() if isinstance(tensor, DTensor) else tensor
