"""One training run through the collator and `Seq2SeqTrainer`. `torchrun` can start this module."""

import json
import sys
from pathlib import Path
from typing import Any

import numpy as np
import torch
import transformers
from torch.utils.data import Subset

from preorder_nn.augment.schedule import plan_mix, plan_rows, synthetic_steps
from preorder_nn.core.errors import PreorderError
from preorder_nn.core.io.config_files import Schema
from preorder_nn.core.io.files import read_lines, read_text
from preorder_nn.experiments.neural.examples import Example
from preorder_nn.experiments.neural.lean_loss import LeanLoss
from preorder_nn.experiments.neural.optimizers import make_optimizer
from preorder_nn.experiments.neural.settings import ModelSettings, TrainingSettings
from preorder_nn.experiments.neural.snapshots import restore_snapshot, save_snapshot
from preorder_nn.experiments.neural.start import build_model, make_collator, open_tokenizer, with_lora
from preorder_nn.hf.loss import TokenMeanLoss
from preorder_nn.hf.modeling.model_inputs import Mode
from preorder_nn.hf.modeling.models import equip


class Job(Schema):
    model: ModelSettings
    training: TrainingSettings
    mode: Mode
    seed: int
    rows: Path  # JSON lines, each with the fields of an `Example`
    tokenizer: Path
    snapshot: Path
    output: Path
    relative: bool = False
    synthetic: Path | None = None  # more rows, mixed in by the schedule
    schedule: list[tuple[float, float]] | None = None


class _LeanTrainer(transformers.Seq2SeqTrainer):
    lean_loss: LeanLoss | None = None

    def compute_loss(self, model: Any, inputs: Any, *args: Any, **kwargs: Any) -> Any:
        if self.lean_loss is None:
            return super().compute_loss(model, inputs, *args, **kwargs)
        return self.lean_loss(inputs) / (inputs["labels"] >= 0).sum()


class _Resumable(transformers.TrainerCallback):
    def __init__(self, job: Job, done: int, model: Any, optimizer: Any) -> None:
        self._job, self._done, self._model, self._optimizer = job, done, model, optimizer

    def on_step_begin(self, args: Any, state: Any, control: Any, **_: Any) -> None:
        # With dropout seeded by the step, a resumed run needs no generator's state.
        entropy = [self._job.seed, self._done + state.global_step, args.process_index]
        torch.manual_seed(int(np.random.SeedSequence(entropy).generate_state(1)[0]))

    def on_step_end(self, args: Any, state: Any, control: Any, **_: Any) -> None:
        step, training = self._done + state.global_step, self._job.training
        if step % training.save_every == 0 and step < training.steps and state.is_world_process_zero:
            save_snapshot(self._job.snapshot, step, self._model, self._optimizer)


def train(job: Job) -> None:
    """Continues from `job.snapshot`, if that exists."""
    settings = job.training
    arguments = _arguments(job)
    transformers.set_seed(job.seed)
    tokenizer = open_tokenizer(job.model, job.tokenizer)
    model = build_model(job.model, tokenizer).to(arguments.device)
    if settings.device == "cpu":  # on a CPU, fused attention's backward pass is very slow in bf16
        model.set_attn_implementation("eager")
    if job.mode == "positions":
        equip(model, relative=job.relative)
    if job.model.lora_rank:
        model = with_lora(model, job.model.lora_rank)
        if job.model.add_characters:  # their vectors are new, and no adapter trains those
            model.get_input_embeddings().requires_grad_(True)
            model.get_output_embeddings().requires_grad_(True)
    collator = make_collator(job.model, tokenizer, model, job.mode)
    optimizer = make_optimizer(model, settings)
    done = restore_snapshot(job.snapshot, model, optimizer)
    schedule = torch.optim.lr_scheduler.LambdaLR(optimizer, lambda step: _rate(done + step, settings))
    arguments.max_steps = settings.steps - done

    rows, plan = _rows_and_plan(job, tokenizer)
    trainer = _LeanTrainer(
        model,
        arguments,
        data_collator=collator,
        train_dataset=Subset([row.for_model() for row in rows], plan[done:].ravel()),  # type: ignore[arg-type]
        processing_class=tokenizer,
        optimizers=(optimizer, schedule),
        compute_loss_func=TokenMeanLoss(settings.label_smoothing, not model.config.is_encoder_decoder),
        callbacks=[_Resumable(job, done, model, optimizer)],
    )
    if settings.lean_steps:
        dtype = torch.bfloat16 if settings.precision == "bf16" else torch.float32
        trainer.lean_loss = LeanLoss(model, settings.label_smoothing, dtype, job.seed)
    trainer.remove_callback(transformers.PrinterCallback)
    trainer.train()
    if not all(weight.isfinite().all() for weight in model.parameters()):
        raise PreorderError("training diverged; lower neural.training.learning_rate")
    if trainer.is_world_process_zero():
        if job.model.lora_rank:  # so that the folder does not depend on where the base model is
            model = model.merge_and_unload()
        _save(model, job.output)
        tokenizer.save_pretrained(job.output)


def _save(model: Any, folder: Path) -> None:
    """transformers loads generation settings that it will not save, such as an unused temperature."""
    settings, model.generation_config = model.generation_config, transformers.GenerationConfig()
    model.save_pretrained(folder)
    settings.to_json_file(folder / "generation_config.json")


def _rows_and_plan(job: Job, tokenizer: Any) -> tuple[list[Example], np.ndarray]:
    steps, batch_size = job.training.steps, job.training.batch_size
    real = [Example(**json.loads(line)) for line in read_lines(job.rows)]
    if job.synthetic is None or job.schedule is None:
        return real, plan_rows(_lengths(real, tokenizer), steps, batch_size, job.seed)
    synthetic = [Example(**json.loads(line)) for line in read_lines(job.synthetic)]
    if not synthetic:
        raise PreorderError("every synthetic line is empty; the model that made them needs more steps")
    lengths = _lengths(real, tokenizer), _lengths(synthetic, tokenizer)
    return real + synthetic, plan_mix(*lengths, synthetic_steps(steps, job.schedule), batch_size, job.seed)


def _lengths(rows: list[Example], tokenizer: Any) -> list[int]:
    """Of the longer side, in pieces. They are counted word by word, so the order cannot change them."""
    sides = [(row.line.split() if row.line else row.source, row.target.split()) for row in rows]
    words = list({word for both in sides for side in both for word in side})
    pieces = tokenizer(words, add_special_tokens=False, verbose=False)["input_ids"]
    sizes = dict(zip(words, map(len, pieces), strict=True))
    return [max(sum(map(sizes.__getitem__, side)) for side in both) for both in sides]


def _arguments(job: Job) -> Any:
    settings = job.training
    arguments = transformers.Seq2SeqTrainingArguments(
        str(job.output),
        per_device_train_batch_size=settings.batch_size // (settings.processes * settings.accumulation),
        gradient_accumulation_steps=settings.accumulation,
        bf16=settings.precision == "bf16",
        fp16=settings.precision == "fp16",
        use_cpu=settings.device == "cpu",
        ddp_backend="gloo" if settings.device == "cpu" and settings.processes > 1 else None,
        dataloader_pin_memory=settings.device != "cpu",
        seed=job.seed,
        remove_unused_columns=False,
        train_sampling_strategy="sequential",
        save_strategy="no",
        logging_strategy="no",
        report_to="none",
        disable_tqdm=not sys.stderr.isatty(),
    )
    if arguments.n_gpu > 1:  # `Trainer` would spread one process over all GPUs, and multiply the batch
        arguments._n_gpu = 1
    if arguments.world_size != settings.processes:
        raise PreorderError(
            f"training has {arguments.world_size} processes, not {settings.processes}; "
            "run compare without torchrun, and set neural.training.processes"
        )
    return arguments


def _rate(step: int, settings: TrainingSettings) -> float:
    """The learning rate's share: straight up, then straight down to zero."""
    warmup = int(settings.steps * settings.warmup_share)
    return (step + 1) / warmup if step < warmup else (settings.steps - step) / max(settings.steps - warmup, 1)


if __name__ == "__main__":
    train(Job.model_validate_json(read_text(sys.argv[1])))
    torch.distributed.destroy_process_group()
