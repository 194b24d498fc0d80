"""The `Seq2SeqTrainingArguments` of a run: ours, and those that a recipe passes through."""

import copy
import sys
from dataclasses import fields
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import transformers

from preorder_nn.core.errors import PreorderError, suggest
from preorder_nn.core.io.config_files import read_mapping
from preorder_nn.translators.neural.settings import HubSettings, TrainingSettings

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
    "push_to_hub, which uploads each finished model to a branch": "hub_strategy hub_always_push hub_revision",
    "seeds": "seed data_seed",
}
_LOG_LINES = 100
# What DeepSpeed would otherwise decide for itself, against the recipe.
_DEEPSPEED_DEFAULTS: dict[str, Any] = {
    "train_micro_batch_size_per_gpu": "auto",
    "gradient_accumulation_steps": "auto",
    "gradient_clipping": "auto",
    "bf16": {"enabled": "auto"},
    "fp16": {"enabled": "auto"},
    "zero_force_ds_cpu_optimizer": False,
}


def check_arguments(settings: TrainingSettings) -> None:
    known = [one.name for one in fields(transformers.Seq2SeqTrainingArguments)]
    for name in settings.arguments:
        if name not in known:
            raise PreorderError(f"training.arguments: Trainer has no {name!r}; {suggest(name, known)}")
        for own, theirs in _TAKEN.items():
            if name in theirs.split():
                raise PreorderError(f"training.arguments: {name} would have no effect; set {own}")
    if settings.sharder:
        _check_sharding(settings)


def _check_sharding(settings: TrainingSettings) -> None:
    where = f"training.arguments: {settings.sharder}"
    if settings.arguments.get("fsdp") and settings.arguments.get("deepspeed"):
        raise PreorderError("training.arguments: give fsdp or deepspeed, not both")
    if settings.optimizer == "muon":
        raise PreorderError(f"{where} divides the matrices, which muon needs whole; set optimizer: adamw")
    if settings.sharder == "fsdp":
        config = _section(settings, "fsdp_config")
        if int(config.get("version", config.get("fsdp_version", 2))) != 2:
            raise PreorderError(f"{where} works in version 2 only")
    elif own := sorted(_section(settings, "deepspeed").keys() & {"optimizer", "scheduler"}):
        raise PreorderError(f"{where}: remove its {own[0]}, and set learning_rate, warmup and weight_decay")


def check_sharding_is_possible(settings: TrainingSettings) -> None:
    if settings.sharder and settings.device == "cpu":  # Accelerate would pass over it in silence
        raise PreorderError(f"training.arguments: {settings.sharder} needs device: cuda")
    if settings.sharder == "deepspeed" and find_spec("deepspeed") is None:
        raise PreorderError("training.arguments: deepspeed is not installed; run: pip install deepspeed")


def _section(settings: TrainingSettings, name: str) -> dict[str, Any]:
    """An argument that is a mapping, or the path of a file with one."""
    value = settings.arguments.get(name) or {}
    if not isinstance(value, str | dict):
        raise PreorderError(f"training.arguments: {name} takes keys with values, or the path of a JSON file")
    return read_mapping(value) if isinstance(value, str) else copy.deepcopy(value)


def training_arguments(settings: TrainingSettings, seed: int, output: Path, label: str) -> Any:
    check_arguments(settings)
    defaults = {
        "ddp_backend": "gloo" if settings.device == "cpu" and settings.processes > 1 else None,
        # M2M100 skips layers at random, also where checkpointing would turn this off.
        "ddp_find_unused_parameters": True,
        "dataloader_pin_memory": settings.device != "cpu",
        "logging_steps": max(1, settings.steps // _LOG_LINES),
        "remove_unused_columns": False,
        "report_to": "none",
        "run_name": label,
        "disable_tqdm": not sys.stderr.isatty(),
    }
    given = {
        name: value for name, value in settings.arguments.items() if name not in HubSettings.model_fields
    }
    if settings.sharder == "deepspeed":
        given["deepspeed"] = copy.deepcopy(_DEEPSPEED_DEFAULTS) | _section(settings, "deepspeed")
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
        **defaults | copy.deepcopy(given),  # the library edits its mappings
    )
    if arguments.n_gpu > 1:  # `Trainer` would spread one process over all GPUs, and multiply the batch
        arguments._n_gpu = 1
    if arguments.world_size != settings.processes:
        raise PreorderError(
            f"training has {arguments.world_size} processes, not {settings.processes}; "
            "run the command without torchrun, and set training.processes"
        )
    return arguments
