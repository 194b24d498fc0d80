"""Run by `torchrun`: trains the jobs in a folder, one after another, and notes how each ended on each rank.

Accelerate applies FSDP only on a GPU. FSDP itself also runs on CPUs, so Accelerate is told to use it.
A job's label may ask for an accident: "stop" at step 4, or "nan" at step 2 on the second rank alone.
"""

import os
import sys
from contextlib import suppress
from pathlib import Path

import torch
from accelerate.state import AcceleratorState, DistributedType, PartialState
from transformers.integrations.deepspeed import unset_hf_deepspeed_config

from preorder_nn import PreorderError
from preorder_nn.translators.neural import training
from preorder_nn.translators.neural.job import Job

plain_init, plain_loss = AcceleratorState.__init__, training._WatchedTrainer.compute_loss


def init_with_fsdp(state, *args, fsdp_plugin=None, **options):
    plain_init(state, *args, **options)
    if fsdp_plugin:
        state.distributed_type, state.fsdp_plugin = DistributedType.FSDP, fsdp_plugin
        if options["mixed_precision"] != "no":
            fsdp_plugin.set_mixed_precision(options["mixed_precision"])


def loss_with_accidents(trainer, *args, **options):
    accident, step = trainer.args.run_name, trainer._supervisor.history.step + 1
    sharders = {"fsdp": trainer.is_fsdp_enabled, "deepspeed": trainer.is_deepspeed_enabled}
    assert sharders.get(trainer._settings.training.sharder, True)
    if (accident, step) == ("stop", 4):
        raise PreorderError("stopped")
    loss = plain_loss(trainer, *args, **options)
    return loss * torch.nan if (accident, step, trainer.args.process_index) == ("nan", 2, 1) else loss


if __name__ == "__main__":
    AcceleratorState.__init__, training._WatchedTrainer.compute_loss = init_with_fsdp, loss_with_accidents
    with suppress(ImportError):
        import deepspeed

        deepspeed.ops.__compatible_ops__["deepspeed_shm_comm"] = False  # it would be compiled first
    training.transformers.logging.disable_progress_bar()
    for path in sorted(Path(sys.argv[1]).glob("job-*.json")):
        try:
            training.train(Job.model_validate_json(path.read_text()))
            ending = "done"
        except PreorderError as error:
            ending = str(error)
        path.with_suffix(f".rank-{os.environ['RANK']}").write_text(ending)
        for name in ("ACCELERATE_USE_FSDP", "ACCELERATE_USE_DEEPSPEED"):
            os.environ.pop(name, None)
        unset_hf_deepspeed_config()
        torch.distributed.barrier()
    PartialState().destroy_process_group()
