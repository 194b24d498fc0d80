"""The `Seq2SeqTrainingArguments` of a run: ours, and those that a recipe passes through."""

import sys
from dataclasses import fields
from pathlib import Path
from typing import Any

import transformers

from preorder_nn.core.errors import PreorderError, suggest
from preorder_nn.translators.neural.settings import TrainingSettings

# What a run decides itself, each with the setting to use in its place.
_TAKEN = {
    "accumulation": "gradient_accumulation_steps",
    "batch_tokens": "per_device_train_batch_size auto_find_batch_size train_sampling_strategy",
    "steps": "max_steps num_train_epochs",
    "learning_rate": "learning_rate",
    "warmup": "warmup_steps lr_scheduler_type lr_scheduler_kwargs",
    "weight_decay": "weight_decay",
    "optimizer": "optim optim_args adam_beta1 adam_beta2 adam_epsilon",
    "label_smoothing": "label_smoothing_factor",
    "precision": "bf16 fp16",
    "device": "use_cpu",
    "save_every": "save_strategy save_steps save_total_limit resume_from_checkpoint output_dir",
    "dev_every": "eval_strategy eval_steps load_best_model_at_end metric_for_best_model greater_is_better",
    "decoding": "predict_with_generate generation_max_length generation_num_beams generation_config",
    "seeds": "seed data_seed",
}
_LOG_LINES = 100


def check_arguments(settings: TrainingSettings) -> None:
    known = [one.name for one in fields(transformers.Seq2SeqTrainingArguments)]
    for name in settings.arguments:
        if name not in known:
            raise PreorderError(f"training.arguments: Trainer has no {name!r}; {suggest(name, known)}")
        for own, theirs in _TAKEN.items():
            if name in theirs.split():
                raise PreorderError(f"training.arguments: {name} would have no effect; set {own}")


def training_arguments(settings: TrainingSettings, seed: int, output: Path, label: str) -> Any:
    check_arguments(settings)
    defaults = {
        "ddp_backend": "gloo" if settings.device == "cpu" and settings.processes > 1 else None,
        "dataloader_pin_memory": settings.device != "cpu",
        "logging_steps": max(1, settings.steps // _LOG_LINES),
        "remove_unused_columns": False,
        "report_to": "none",
        "run_name": label,
        "disable_tqdm": not sys.stderr.isatty(),
    }
    arguments = transformers.Seq2SeqTrainingArguments(
        str(output),
        per_device_train_batch_size=1,  # each item of the dataset is a whole part of a step
        gradient_accumulation_steps=settings.accumulation,
        max_steps=settings.steps,
        bf16=settings.precision == "bf16",
        fp16=settings.precision == "fp16",
        use_cpu=settings.device == "cpu",
        seed=seed,
        train_sampling_strategy="sequential",
        save_strategy="no",
        **defaults | settings.arguments,
    )
    if arguments.n_gpu > 1:  # `Trainer` would spread one process over all GPUs, and multiply the batch
        arguments._n_gpu = 1
    if arguments.world_size != settings.processes:
        raise PreorderError(
            f"training has {arguments.world_size} processes, not {settings.processes}; "
            "run the command without torchrun, and set training.processes"
        )
    return arguments
