"""Translators in each mode and precision, with LoRA, resumed, in several processes, and offloaded."""

import time
from dataclasses import dataclass, replace
from functools import cache, partial
from importlib.util import find_spec
from pathlib import Path
from typing import Any
from unittest.mock import patch

import torch
import transformers

from gpu_check.toy import Check, Skipped, need_a_gpu, sentences, share_alike
from preorder_nn import load_translation_model
from preorder_nn.core.runtime.stages import write_rows
from preorder_nn.hf.modeling.loading import load_tokenizer
from preorder_nn.hf.modes.registry import MODES
from preorder_nn.pipeline.scoring import ScoringSettings
from preorder_nn.pipeline.settings import PairText
from preorder_nn.translators.neural.decoding import translate_examples
from preorder_nn.translators.neural.examples import Example
from preorder_nn.translators.neural.job import Job
from preorder_nn.translators.neural.launch import run_job
from preorder_nn.translators.neural.settings import (
    DecodingSettings,
    ModelSettings,
    NeuralTranslatorSettings,
    TrainingSettings,
)
from preorder_nn.translators.neural.snapshots import Snapshots
from preorder_nn.translators.neural.start import learn_tokenizer, make_collator, starting_model

STEPS, BATCH = 80, 32
TRAIN, DEV = (
    [Example(row.source, row.target, row.words, row.order) for row in sentences(count, seed)]
    for count, seed in ((500, 1), (40, 2))
)
DTYPES = {"fp32": torch.float32, "bf16": torch.bfloat16, "fp16": torch.float16}
SHARDERS: dict[str, dict[str, Any]] = {
    "fsdp": {"fsdp": True},
    "deepspeed": {"deepspeed": {"zero_optimization": {"stage": 3}}},
}
LOSS_TOLERANCE = 0.1  # of what the CPU's run has gained
ALIKE = 0.8  # of the translations: half precision decides near ties differently


@dataclass(frozen=True)
class Run:
    scratch: Path
    mode: str
    device: str = "cpu"
    precision: str = "fp32"
    family: str = "m2m_100"  # that of NLLB
    lora_rank: int | None = None
    processes: int = 1
    sharder: str | None = None
    is_interrupted: bool = False

    @property
    def on_cpu(self) -> "Run":
        return Run(self.scratch, self.mode, family=self.family, lora_rank=self.lora_rank)

    @property
    def settings(self) -> NeuralTranslatorSettings:
        training: dict[str, Any] = {
            "steps": STEPS,
            "batch_size": BATCH,
            "learning_rate": 0.01,
            "save_every": STEPS // 2,
        }
        training |= {"device": self.device, "precision": self.precision}
        training |= {"processes": self.processes, "accumulation": 2 // self.processes}
        arguments = (
            {"gradient_checkpointing": True} if self.lora_rank else SHARDERS.get(self.sharder or "", {})
        )
        return NeuralTranslatorSettings(
            model=ModelSettings(
                pretrained=str(base_model(self.scratch, self.family)), lora_rank=self.lora_rank
            ),
            training=TrainingSettings.model_validate(training | {"arguments": arguments}),
            decoding=DecodingSettings(beams=2, max_new_tokens=10),
            mode=self.mode,
        )


class Interrupted(Exception):
    pass


def checks(scratch: Path, device: str) -> dict[str, Check]:
    half = Run(scratch, "monotone", device, "bf16")
    runs = {f"{mode}, {one}": Run(scratch, mode, device, one) for mode in MODES for one in ("bf16", "fp16")}
    runs["monotone, LoRA"] = replace(half, lora_rank=16)
    runs["decoder-only, LoRA"] = replace(half, mode="concat", family="llama", lora_rank=16)
    runs["monotone, resumed"] = replace(half, is_interrupted=True)
    runs["monotone, two processes"] = replace(half, processes=2)
    processes = 2 if torch.cuda.device_count() > 1 else 1
    runs |= {f"monotone, {one}": replace(half, processes=processes, sharder=one) for one in SHARDERS}
    found: dict[str, Check] = {name: partial(check_run, run) for name, run in runs.items()}
    for mode in ("positions", "monotone"):
        found[f"{mode}, device map"] = partial(check_device_map, Run(scratch, mode), device)
    return found


@cache
def base_model(scratch: Path, family: str) -> Path:
    """Untrained, and without dropout, which each device would draw in its own way."""
    tokenizer = learn_tokenizer([*(row.source for row in TRAIN), "Source:\nTranslation:"], 100)
    sizes: dict[str, Any] = {
        "vocab_size": len(tokenizer),
        "pad_token_id": 2,
        "bos_token_id": 0,
        "eos_token_id": 0,
    }
    if family == "llama":
        sizes |= {"hidden_size": 32, "num_hidden_layers": 2, "num_attention_heads": 4}
        sizes |= {"intermediate_size": 64, "initializer_range": 0.15}
    else:
        sizes |= {"d_model": 32, "init_std": 0.15, "decoder_start_token_id": 0}
        sizes |= {"dropout": 0.0, "attention_dropout": 0.0}
        for side, layers in (("encoder", 2), ("decoder", 1)):
            own = {"layers": layers, "attention_heads": 4, "ffn_dim": 64, "layerdrop": 0.0}
            sizes |= {f"{side}_{name}": size for name, size in own.items()}
    auto = transformers.AutoModelForCausalLM if family == "llama" else transformers.AutoModelForSeq2SeqLM
    torch.manual_seed(0)
    auto.from_config(transformers.AutoConfig.for_model(family, **sizes)).save_pretrained(scratch / family)
    tokenizer.save_pretrained(scratch / family)
    for name, rows in {"train": TRAIN, "synthetic": [], "dev": DEV}.items():
        write_rows(scratch / family, name, rows)
    return scratch / family


@cache
def trained(run: Run) -> tuple[Path, float]:
    """The model's folder, and the seconds that it took."""
    folder, base = run.scratch / f"run-{hash(run):x}", base_model(run.scratch, run.family)
    job = Job(
        settings=run.settings,
        text=PairText(source_language="en", target_language="en", pretokenized=True),
        scoring=ScoringSettings(metric="chrf"),
        rows=base,
        tokenizer=base,
        snapshots=folder / "snapshots",
        output=folder / "model",
    )
    start = time.perf_counter()
    if run.is_interrupted:
        stop_after_a_snapshot(job)
    run_job(job)
    return job.output, time.perf_counter() - start


def stop_after_a_snapshot(job: Job) -> None:
    save = Snapshots.save

    def save_and_stop(*arguments: Any) -> None:
        save(*arguments)
        raise Interrupted

    try:
        with patch.object(Snapshots, "save", save_and_stop):
            run_job(job)
    except Interrupted:
        return
    raise AssertionError("the run took no snapshot")


def dev_loss(model: Any, run: Run) -> float:
    collator = make_collator(run.settings, load_tokenizer(base_model(run.scratch, run.family)), model)
    with torch.no_grad():
        return float(model.eval()(**collator([row.for_collator() for row in DEV])).loss)


def translations(model: Any, run: Run) -> list[str]:
    return translate_examples(model, load_tokenizer(trained(run)[0]), DEV, run.settings.decoding)


def check_run(run: Run) -> tuple[bool, str]:
    if run.precision == "fp16" or run.sharder:
        need_a_gpu(run.device, f"{run.sharder or run.precision} needs a GPU")
    if run.device == "cuda" and torch.cuda.device_count() < run.processes:
        raise Skipped("it needs two GPUs")
    if run.sharder == "deepspeed" and find_spec("deepspeed") is None:
        raise Skipped("deepspeed is not installed")
    (folder, seconds), (cpu_folder, cpu_seconds) = trained(run), trained(run.on_cpu)
    ours, on_cpu = (dev_loss(load_translation_model(one), run) for one in (folder, cpu_folder))
    before = dev_loss(starting_model(run.on_cpu.settings, load_tokenizer(folder)), run)
    on_device = load_translation_model(folder, dtype=DTYPES[run.precision]).to(run.device)
    alike = share_alike(translations(on_device, run), translations(load_translation_model(folder), run))
    has_learned = on_cpu < 0.7 * before and abs(ours - on_cpu) < LOSS_TOLERANCE * (before - on_cpu)
    return has_learned and alike >= ALIKE, (
        f"loss from {before:.2f} to {ours:.2f}, CPU {on_cpu:.2f}; {alike:.0%} decoded alike; "
        f"{STEPS / seconds:.0f} steps/s, CPU {STEPS / cpu_seconds:.0f}"
    )


def check_device_map(run: Run, device: str) -> tuple[bool, str]:
    """All but the encoder's layers are offloaded, the embeddings and the added weights too."""
    folder, _ = trained(run)
    plain = load_translation_model(folder)
    encoder = [f"model.encoder.{name}" for name, _ in plain.get_encoder().named_children()]
    away = "disk" if device == "cpu" else "cpu"
    places: dict[str, str | int] = dict.fromkeys(["model.shared", *encoder, "model.decoder", "lm_head"], away)
    places["model.encoder.layers"] = "cpu" if device == "cpu" else 0
    mapped = load_translation_model(folder, device_map=places, offload_folder=run.scratch / "offloaded")
    alike = share_alike(translations(mapped, run), translations(plain, run))
    return alike >= 0.95, f"{alike:.0%} decoded alike"
