"""The training loop: one process or many (`torchrun`), CPU or GPU, resumable."""

import json
import os
import sys
import time
from datetime import timedelta
from itertools import islice
from statistics import mean
from typing import Any

import torch
from accelerate import Accelerator, DistributedDataParallelKwargs, InitProcessGroupKwargs
from accelerate.state import AcceleratorState, GradientState
from tqdm import tqdm

from preorder_nn.core.errors import InputError, PreorderError
from preorder_nn.core.io.output import write_lines
from preorder_nn.core.reorderer import digest
from preorder_nn.core.runtime.progress import progress
from preorder_nn.student.backends.torch_scorer import TorchScorer
from preorder_nn.student.building import calibrate, initial_network, save_student
from preorder_nn.student.model import PointerNetwork
from preorder_nn.student.train.batches import Batch, TrainingData
from preorder_nn.student.train.losses import pointer_loss, precedence_loss
from preorder_nn.student.train.optimization import (
    load_state,
    make_optimizers,
    read_record,
    save_state,
    set_learning_rates,
    take_step,
)
from preorder_nn.student.train.recipe import StudentRecipe
from preorder_nn.student.train.validation import DevSet

STATE_FILE = "resume/state.safetensors"
LOG_FILE = "training.json"

_CALIBRATION_BATCHES = 8
_SECONDS_BETWEEN_SAVES = 120
_LABELLING_TIMEOUT = timedelta(hours=48)  # the other ranks wait while the first one labels


class _Objective(torch.nn.Module):
    """The network with its losses, so that one wrapper distributes both."""

    def __init__(self, network: PointerNetwork) -> None:
        super().__init__()
        self.network = network

    def forward(
        self, inputs: dict[str, torch.Tensor], ranks: torch.Tensor, weights: torch.Tensor
    ) -> torch.Tensor:
        output = self.network(**inputs)
        with torch.autocast(ranks.device.type, enabled=False):
            pointer = pointer_loss(
                output.successor, output.keep, self.network.lookahead, ranks[:, 0], weights[:, 0]
            )
            return pointer + precedence_loss(output.keep_by_head, ranks[:, 1:], weights[:, 1:])


def train_student(recipe: StudentRecipe, workers: int | None = None) -> None:
    """Leave in `recipe.output` the network with the best mean dev tau."""
    # The default of 1,024 is too few for the kernels of all sentence lengths; each miss compiles again.
    for variable in ("ONEDNN_PRIMITIVE_CACHE_CAPACITY", "LRU_CACHE_CAPACITY"):
        os.environ.setdefault(variable, "8192")
    _forget_accelerate_state()
    try:
        run = _Run(recipe, workers)
        run.train()
        run.accelerator.end_training()
    finally:
        _forget_accelerate_state()


def _forget_accelerate_state() -> None:
    """Accelerate holds a process to its first run's precision, and has no public way to reset it."""
    AcceleratorState._reset_state(reset_partial_state=True)
    GradientState._reset_state()


class _Run:
    def __init__(self, recipe: StudentRecipe, workers: int | None) -> None:
        self.recipe, self.settings = recipe, recipe.training
        has_gpu = torch.accelerator.is_available()
        if self.settings.mixed_precision == "fp16" and not has_gpu:
            raise PreorderError("training.mixed_precision: fp16 needs a GPU; use bf16 or 'no'")
        self.accelerator = Accelerator(
            cpu=not has_gpu,
            mixed_precision=self.settings.mixed_precision,
            kwargs_handlers=[
                InitProcessGroupKwargs(backend=None, timeout=_LABELLING_TIMEOUT),
                # A pretrained encoder may have parts that we never call, such as BERT's pooler.
                DistributedDataParallelKwargs(find_unused_parameters=True),
            ],
        )
        self.state_path = recipe.output / STATE_FILE
        self.record = self._starting_record()
        with self.accelerator.main_process_first():
            self.data = TrainingData(recipe, workers)
            self.dev_sets = {
                name: DevSet(one, recipe, workers) for name, one in recipe.data.items() if one.corpus.dev
            }
        torch.manual_seed(self.settings.seed)
        self.network = initial_network(recipe, self.data).to(self.accelerator.device)
        # Not prepared: Accelerate's optimizers would each update the one scaler that they share.
        self.optimizers = make_optimizers(self.network, self.settings)
        self.scaler = self.accelerator.scaler
        if self.record["step"]:
            load_state(self.state_path, self.network, self.optimizers)
            if self.scaler is not None and "scaler" in self.record:
                self.scaler.load_state_dict(self.record["scaler"])
        self.objective = self.accelerator.prepare(_Objective(self.network))

    def _starting_record(self) -> dict[str, Any]:
        plan = self.recipe.model_dump(
            mode="json",
            exclude={"output": True, "cache_dir": True, "exclude": True, "data": {"__all__": {"corpus"}}},
        )
        # Without the newer keys where they are unused, a run that an earlier release began goes on.
        for part, name in [(plan, "embeddings"), *((source, "trees") for source in plan["data"].values())]:
            if part[name] is None:
                del part[name]
        corpora = [source.corpus.key for source in self.recipe.data.values()]
        key = digest(json.dumps([plan, corpora, self.accelerator.num_processes]))
        if not self.state_path.exists():
            return {"recipe": key, "step": 0, "seconds": 0, "best_step": None, "history": []}
        record = read_record(self.state_path)
        if record["recipe"] != key:
            cause = (
                "holds a run with other settings, data or process count; choose another output, or delete it"
            )
            raise InputError(self.recipe.output, None, cause)
        return record

    def train(self) -> None:
        first, steps, ranks = self.record["step"], self.settings.steps, self.accelerator.num_processes
        is_main = self.accelerator.is_main_process
        if first and is_main:
            tqdm.write(f"resuming after step {first} of {steps}", sys.stderr)
        batches = islice(
            self.data.batches(first * ranks + self.accelerator.process_index, ranks), steps - first
        )
        losses, saved_at = [], time.monotonic()
        self.objective.train()
        for step, batch in enumerate(
            progress(batches, "training", steps - first, "steps") if is_main else batches, first
        ):
            losses.append(self._update(batch, step))
            validates = (step + 1) % self.settings.validate_every == 0 or step + 1 == steps
            if is_main and (validates or time.monotonic() - saved_at > _SECONDS_BETWEEN_SAVES):
                self.record["step"] = step + 1
                self.record["seconds"] += round(time.monotonic() - saved_at)
                saved_at = time.monotonic()
                if validates:
                    self._validate(mean(losses))
                    losses = []
                if self.scaler is not None:
                    self.record["scaler"] = self.scaler.state_dict()
                save_state(self.state_path, self.network, self.optimizers, self.record)
        self.accelerator.wait_for_everyone()

    def _update(self, batch: Batch, step: int) -> float:
        def tensor(values: Any) -> torch.Tensor:
            return torch.from_numpy(values).to(self.accelerator.device)

        if self.network.config.encoder:
            torch.manual_seed(self.settings.seed + step)  # its dropout, too, must repeat on resuming
        inputs = {name: tensor(ids) for name, ids in self.network.vocabulary.encode(batch.sentences).items()}
        loss = self.objective(inputs, tensor(batch.ranks), tensor(batch.weights)) / self.settings.batch_words
        if not loss.isfinite():
            raise PreorderError(f"training diverged at step {step + 1}; lower training.learning_rate")
        self.accelerator.backward(loss)
        set_learning_rates(self.optimizers, step, self.settings)
        take_step(self.network, self.optimizers, self.scaler)
        return loss.item()

    def _validate(self, loss: float) -> None:
        self.network.eval()
        scorer = TorchScorer(self.network)
        scores = {name: dev.score(scorer, self.recipe.decoding) for name, dev in self.dev_sets.items()}
        tau = round(mean(score["tau"] for score in scores.values()), 3)
        history, step = self.record["history"], self.record["step"]
        if all(tau >= earlier["tau"] for earlier in history):
            self.record["best_step"] = step
            calibrate(
                self.network, (batch.sentences for batch in islice(self.data.batches(), _CALIBRATION_BATCHES))
            )
            save_student(self.network, self.recipe.output)
        history.append({"step": step, "loss": round(loss, 4), "tau": tau, "dev": scores})
        write_lines(
            self.recipe.output / LOG_FILE, [json.dumps({**self.record, "data": self.data.sizes}, indent=1)]
        )
        report = "; ".join(
            f"{name} tau {one['tau']:.2f} frs {one['frs']:.2f}" for name, one in scores.items()
        )
        tqdm.write(f"step {step}, {self.record['seconds']} s: loss {loss:.3f}; {report}", sys.stderr)
        self.network.train()
