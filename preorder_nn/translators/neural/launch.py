"""Start a training run: here, or in one process for each device."""

import gc
import socket
import subprocess
import sys

import torch

from preorder_nn.core.errors import PreorderError
from preorder_nn.core.io.files import read_text
from preorder_nn.core.io.output import write_lines
from preorder_nn.translators.neural import training
from preorder_nn.translators.neural.job import Job


def release_gpu_memory() -> None:
    """Hand back what this process used for aligning, training or decoding, since others need the same GPU."""
    if torch.cuda.is_initialized():
        gc.collect()  # a model's hooks and its trainer refer to it in rings
        torch.cuda.empty_cache()


def run_job(job: Job) -> None:
    processes = job.settings.training.processes
    release_gpu_memory()
    if processes == 1 and not job.settings.training.sharder:
        training.train(job)
        return
    if job.seconds is not None:
        raise PreorderError("a time limit is for one process, since several would disagree on when to stop")
    path = job.rows / "job.json"
    write_lines(path, [job.model_dump_json(exclude_unset=True)])
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    launcher = [sys.executable, "-m", "torch.distributed.run", f"--nproc-per-node={processes}"]
    address = ["--master-addr=127.0.0.1", f"--master-port={port}"]
    with subprocess.Popen([*launcher, *address, "-m", training.__name__, str(path)]) as process:
        try:
            failed = process.wait()
        finally:
            process.terminate()  # unlike a kill, this lets the launcher stop its processes
    if failed and job.fault_file.exists():
        raise PreorderError(read_text(job.fault_file).strip())
    if failed:
        raise PreorderError("a training process failed; its message is above")
