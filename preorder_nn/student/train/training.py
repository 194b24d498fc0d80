"""The training loop: one process or many (`torchrun`), CPU or GPU, resumable."""

import json
import os
import sys
import time
from contextlib import ExitStack, suppress
from dataclasses import asdict
from datetime import timedelta
from itertools import islice
from pathlib import Path
from statistics import mean
from typing import Any

import torch
from accelerate import Accelerator, DistributedDataParallelKwargs, InitProcessGroupKwargs
from accelerate.state import AcceleratorState, GradientState
from tqdm import tqdm

from preorder_nn.alignment.pretrained.devices import describe_device, resolve_device
from preorder_nn.alignment.pretrained.word_vectors import sharing_vectors
from preorder_nn.core.catalog.registry import RULES_MANIFEST, STUDENT_CONFIG
from preorder_nn.core.errors import InputError, PreorderError
from preorder_nn.core.io.folders import own_folder
from preorder_nn.core.io.output import write_lines
from preorder_nn.core.reorderer import digest
from preorder_nn.core.runtime.parallel import chunked
from preorder_nn.core.runtime.progress import progress
from preorder_nn.student.backends.torch_scorer import TorchScorer
from preorder_nn.student.building import calibrate, initial_network, save_student
from preorder_nn.student.folder import VOCABULARY_FILE, WEIGHTS_FILE
from preorder_nn.student.model import PointerNetwork
from preorder_nn.student.network.frozen import FrozenVocabulary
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
from preorder_nn.student.train.recipe import StudentRecipe, Training
from preorder_nn.student.train.validation import DevSet
from preorder_nn.student.train.verdict import Verdict

STATE_FILE = "resume/state.safetensors"
LOG_FILE = "training.json"

_OTHER_FILES = (STATE_FILE, LOG_FILE, VOCABULARY_FILE, "tokenizer.json", "tokenizer_config.json")
_CALIBRATION_BATCHES = 8
_SECONDS_BETWEEN_SAVES = 120
_LABELLING_TIMEOUT = timedelta(hours=48)  # the other ranks wait while the first one labels


class Objective(torch.nn.Module):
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


def train_student(recipe: StudentRecipe, workers: int | None = None) -> list[Verdict]:
    """Leave in `recipe.output` the network with the best mean dev tau. The first rank gets its verdicts."""
    # The default of 1,024 is too few for the kernels of all sentence lengths; each miss compiles again.
    for variable in ("ONEDNN_PRIMITIVE_CACHE_CAPACITY", "LRU_CACHE_CAPACITY"):
        os.environ.setdefault(variable, "8192")
    _forget_accelerate_state()
    try:
        accelerator = _accelerator(recipe.training)
        with ExitStack() as stack:
            if accelerator.is_main_process:
                stack.enter_context(
                    own_folder(recipe.output, writes=_OTHER_FILES, is_ours=holds_model_or_run)
                )
            stack.enter_context(sharing_vectors())
            run = _Run(recipe, accelerator, workers)
            run.train()
        verdicts = run.verdicts() if accelerator.is_main_process else []
        accelerator.end_training()
        return verdicts
    finally:
        _forget_accelerate_state()


def _accelerator(settings: Training) -> Accelerator:
    device = resolve_device(settings.device)
    if settings.precision == "fp16" and device.type == "cpu":
        raise PreorderError("training.precision: fp16 needs a GPU; use bf16 or fp32")
    if device.index is not None:
        if int(os.environ.get("WORLD_SIZE", "1")) > 1:
            raise PreorderError(
                f"training.device: each rank takes a device of its own, so give {device.type}"
            )
        torch.accelerator.set_device_index(device.index)
    accelerator = Accelerator(
        cpu=device.type == "cpu",
        mixed_precision="no" if settings.precision == "fp32" else settings.precision,
        kwargs_handlers=[
            InitProcessGroupKwargs(backend=None, timeout=_LABELLING_TIMEOUT),
            # A pretrained encoder may have parts that we never call, such as BERT's pooler.
            DistributedDataParallelKwargs(find_unused_parameters=True),
        ],
    )
    if accelerator.device.type != device.type:
        cause = f"Accelerate's environment variables choose {accelerator.device}"
        raise PreorderError(f"training.device: {settings.device} is {device} here, but {cause}")
    if accelerator.is_main_process:
        where = describe_device(accelerator.device if device.index is None else device)
        ranks = f", with {accelerator.num_processes} ranks" if accelerator.num_processes > 1 else ""
        tqdm.write(f"training on {where} in {settings.precision}{ranks}", sys.stderr)
    return accelerator


def holds_model_or_run(folder: Path) -> bool:
    """Whether training may go on there depends on its recipe."""
    return (folder / STUDENT_CONFIG).exists() or (folder / STATE_FILE).exists()


def _forget_accelerate_state() -> None:
    """Accelerate holds a process to its first run's precision, and has no public way to reset it."""
    AcceleratorState._reset_state(reset_partial_state=True)
    GradientState._reset_state()


def _refuse_finished_model(recipe: StudentRecipe, key: str) -> None:
    """A run that was killed between its first model and its first state may start again."""
    if not any((recipe.output / name).exists() for name in (STUDENT_CONFIG, WEIGHTS_FILE, RULES_MANIFEST)):
        return
    with suppress(OSError, ValueError, LookupError, TypeError):
        record = json.loads((recipe.output / LOG_FILE).read_bytes())
        if record["recipe"] == key and record["step"] < recipe.training.steps and len(record["history"]) == 1:
            return
    cause = "holds a model that training would replace; choose another output, and to go on from it use init"
    raise InputError(recipe.output, None, cause)


class _Run:
    def __init__(self, recipe: StudentRecipe, accelerator: Accelerator, workers: int | None) -> None:
        self.recipe, self.settings, self.accelerator = recipe, recipe.training, accelerator
        self.state_path = recipe.output / STATE_FILE
        self.record = self._starting_record()
        with self.accelerator.main_process_first():
            self.data = TrainingData(recipe, workers)
            self.dev_sets = {
                name: DevSet(one, recipe, workers) for name, one in recipe.data.items() if one.corpus.dev
            }
        torch.manual_seed(self.settings.seed)
        self.network = initial_network(recipe, self.data).to(self.accelerator.device)
        self.network.encoder.dropout = self.settings.dropout
        vocabulary = self.network.vocabulary
        if isinstance(vocabulary, FrozenVocabulary) and self.record["step"] < self.settings.steps:
            for name in self.settings.model_fields_set & {"lower_case", "upper_case", "unknown_words"}:
                raise PreorderError(f"training.{name} has no effect with a frozen encoder")
            self.data.has_noise = False
            vocabulary.prepare(self.data.sentences())
        # Not prepared: Accelerate's optimizers would each update the one scaler that they share.
        self.optimizers = make_optimizers(self.network, self.settings)
        self.scaler = self.accelerator.scaler
        if self.record["step"]:
            load_state(self.state_path, self.network, self.optimizers)
            if self.scaler is not None and "scaler" in self.record:
                self.scaler.load_state_dict(self.record["scaler"])
        self.objective = self.accelerator.prepare(Objective(self.network))

    def _starting_record(self) -> dict[str, Any]:
        plan = self.recipe.model_dump(
            mode="json",
            exclude={"output": True, "cache_dir": True, "exclude": True, "data": {"__all__": {"corpus"}}},
        )
        del plan["training"]["device"]  # a run may go on elsewhere
        corpora = [source.corpus.key for source in self.recipe.data.values()]
        key = digest(json.dumps([plan, corpora, self.accelerator.num_processes]))
        if not self.state_path.exists():
            _refuse_finished_model(self.recipe, key)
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
        parts = self.settings.accumulation
        own = self.data.batches(first * parts * ranks + self.accelerator.process_index, ranks)
        batches = islice(chunked(own, parts), steps - first)
        losses, saved_at = [], time.monotonic()
        self.objective.train()
        for step, group in enumerate(
            progress(batches, "training", steps - first, "steps") if is_main else batches, first
        ):
            losses.append(self._update(group, step))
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

    def verdicts(self) -> list[Verdict]:
        stored = zip(self.record["verdicts"], self.record["sample_orders"], strict=True)
        return [self.dev_sets[one["name"]].with_samples(Verdict(**one), orders) for one, orders in stored]

    def _update(self, batches: list[Batch], step: int) -> float:
        if self.network.config.encoder or self.settings.dropout:
            torch.manual_seed(self.settings.seed + step)  # dropout, too, must repeat on resuming
        loss = sum(self._add_gradients(batch, step) for batch in batches)
        set_learning_rates(self.optimizers, step, self.settings)
        take_step(self.network, self.optimizers, self.scaler)
        return loss

    def _add_gradients(self, batch: Batch, step: int) -> float:
        def tensor(values: Any) -> torch.Tensor:
            return torch.from_numpy(values).to(self.accelerator.device)

        inputs = {name: tensor(ids) for name, ids in self.network.vocabulary.encode(batch.sentences).items()}
        if self.recipe.targets:
            inputs["target_ids"] = tensor(batch.target_ids)
        words = self.settings.batch_words * self.settings.accumulation
        loss = self.objective(inputs, tensor(batch.ranks), tensor(batch.weights)) / words
        if not loss.isfinite():
            raise PreorderError(f"training diverged at step {step + 1}; lower training.learning_rate")
        self.accelerator.backward(loss)
        return loss.item()

    def _validate(self, loss: float) -> None:
        self.network.eval()
        judged = [
            dev.judge(name, TorchScorer(self.network, dev.target), self.recipe.decoding)
            for name, dev in self.dev_sets.items()
        ]
        verdicts = [verdict for verdict, _ in judged]
        scores = {one.name: one.student for one in verdicts}
        tau = round(mean(score["tau"] for score in scores.values()), 3)
        history, step = self.record["history"], self.record["step"]
        if all(tau >= earlier["tau"] for earlier in history):
            self.record |= {"best_step": step, "verdicts": list(map(asdict, verdicts))}
            self.record["sample_orders"] = [orders for _, orders in judged]
            if not self.network.config.frozen_encoder:  # such a student never runs in int8
                batches = islice(self.data.batches(), max(_CALIBRATION_BATCHES, len(self.recipe.targets)))
                calibrate(self.network, (batch.sentences for batch in batches))
            save_student(self.network, self.recipe.output)
        history.append({"step": step, "loss": round(loss, 4), "tau": tau, "dev": scores})
        log = self.record | {"device": describe_device(self.accelerator.device), "data": self.data.sizes}
        del log["sample_orders"]
        write_lines(self.recipe.output / LOG_FILE, [json.dumps(log, indent=1)])
        report = "; ".join(
            f"{one.name} tau {one.student['tau']:.2f} frs {one.student['frs']:.2f} "
            f"(source order {one.source_order['tau']:.2f}, {one.source_order['frs']:.2f})"
            for one in verdicts
        )
        tqdm.write(f"step {step}, {self.record['seconds']} s: loss {loss:.3f}; {report}", sys.stderr)
        self.network.train()
