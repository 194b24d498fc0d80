"""Does pre-ordered English teach a slot tagger for other languages better? Runs the example on xSID.

    python benchmarks/transfer.py --data xsid    # makes the runs that are not stored yet
    python benchmarks/transfer.py                # only prints the table of those that are

The folder holds train.en.bio.gz, and dev.LANGUAGE.bio for each language. All systems of a seed get the
same sentences, steps and first weights.
"""

import json
import platform
import random
import runpy
import tempfile
import time
from collections.abc import Iterator
from importlib.metadata import version
from itertools import product
from pathlib import Path
from statistics import mean
from typing import Annotated, Any

import typer

from preorder_nn import BaseReorderer, Proposal, load
from preorder_nn.core.io.output import write_lines

EXAMPLE = Path(__file__).parents[1] / "examples" / "train_token_classifier.py"
RESULTS = Path(__file__).parent / "results" / "transfer.json"
FORMAT_VERSION = 1

LANGUAGES = {"en": "English", "ja": "Japanese", "tr": "Turkish", "kk": "Kazakh"}
OTHERS = ("ja", "tr", "kk")
SEEDS = (4, 5, 6)  # the settings were chosen with 1, 2 and 3
SOURCE, SHUFFLED, OUTSIDE_SPANS = "identity", "shuffled", "shuffled outside spans"
SYSTEMS = (SOURCE, "en-sov-v2", OUTSIDE_SPANS, SHUFFLED, "precedence-tuned-v2")
SIZES = {  # the sentences, the passes over them, and the systems
    "5,000 sentences, one pass": (5000, 1, SYSTEMS),
    "All sentences, three passes": (None, 3, SYSTEMS[:3]),
}
TRAINING = {
    "per_device_train_batch_size": 12,
    "learning_rate": 2e-4,
    "warmup_steps": 0.1,
    "optim": "adamw_torch_fused",
    "bf16": True,  # slow on a CPU that lacks such instructions
}


class Shuffled(BaseReorderer):
    """The controls: as much disorder, with the same spans whole, and no language's order."""

    name = SHUFFLED

    def __init__(self, seed: int) -> None:
        super().__init__()
        self.seed = seed

    def settings(self) -> dict[str, str]:
        return {"seed": str(self.seed)}

    def propose(self, sentences: list[list[str]]) -> list[Proposal]:
        dice = (random.Random(f"{self.seed} {words}") for words in sentences)
        return [
            Proposal(one.sample(range(len(words)), len(words)))
            for one, words in zip(dice, sentences, strict=True)
        ]


def plan() -> Iterator[dict[str, Any]]:
    for sentences, passes, systems in SIZES.values():
        for seed, system in product(SEEDS, systems):
            inside = "keep" if system == OUTSIDE_SPANS else "reorder"
            sample = {"sentences": sentences, "probability": 0.33, "inside": inside}
            yield {
                "system": system,
                **sample,
                "training": {**TRAINING, "num_train_epochs": passes, "seed": seed},
            }


def run(settings: dict[str, Any], data: Path) -> dict[str, Any]:
    import torch
    from transformers import TrainingArguments

    example, started = runpy.run_path(str(EXAMPLE)), time.process_time()
    tests = [str(data / f"dev.{language}.bio") for language in LANGUAGES]
    sample = {key: settings[key] for key in ("sentences", "probability", "inside")}
    options = example["Options"](str(data / "train.en.bio.gz"), tests, **sample)
    system, seed = settings["system"], settings["training"]["seed"]
    reorderer = Shuffled(seed) if system in (SHUFFLED, OUTSIDE_SPANS) else load(system)
    with tempfile.TemporaryDirectory() as folder:
        quiet = {
            "save_strategy": "no",
            "disable_tqdm": True,
            "logging_steps": 50,
            "dataloader_pin_memory": False,
            "use_cpu": not torch.cuda.is_available(),
        }
        arguments = TrainingArguments(folder, **quiet, **settings["training"])
        trainer, scores = example["run"](options, arguments, reorderer)
    return {
        "settings": settings,
        "f1": {language: round(score, 2) for language, score in zip(LANGUAGES, scores, strict=True)},
        "model": options.model,
        "reorderer": reorderer.signature,
        "steps": trainer.state.global_step,
        "cpu_seconds": round(time.process_time() - started),
        "hardware": f"{processor()}, threads: {torch.get_num_threads()}, device: {arguments.device}",
        "versions": {name: version(name) for name in ("torch", "transformers", "datasets")},
    }


def processor() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    return next(
        (line.partition(": ")[2] for line in lines if line.startswith("model name")), platform.machine()
    )


def table(runs: list[dict[str, Any]]) -> Iterator[str]:
    """Means over the stored seeds. A gain is over the source order of the same seeds."""
    head = ["Training", "Reorderer", "Seeds", *LANGUAGES.values(), "Mean of the three", "Gain, by seed"]
    yield f"| {' | '.join(head)} |"
    yield "|---" * len(head) + "|"
    for size, (sentences, *_) in SIZES.items():
        scores: dict[str, dict[int, dict[str, float]]] = {system: {} for system in SYSTEMS}
        for one in runs:
            if (settings := one["settings"])["sentences"] == sentences and settings in plan():
                others = mean(one["f1"][language] for language in OTHERS)
                scores[settings["system"]][settings["training"]["seed"]] = {**one["f1"], "others": others}
        for system, own in scores.items():
            if own:
                means = [f"{mean(one[key] for one in own.values()):.1f}" for key in (*LANGUAGES, "others")]
                paired = [seed for seed in own if system != SOURCE and seed in scores[SOURCE]]
                gains = [f"{own[seed]['others'] - scores[SOURCE][seed]['others']:+.1f}" for seed in paired]
                yield f"| {' | '.join([size, system, str(len(own)), *means, ', '.join(gains)])} |"


def main(
    data: Annotated[Path | None, typer.Option(help="The folder of xSID. Without it, nothing is run.")] = None,
    results: Annotated[Path, typer.Option(help="Each run is stored here as it ends.")] = RESULTS,
) -> None:
    empty = {"format_version": FORMAT_VERSION, "runs": []}
    stored: dict[str, Any] = json.loads(results.read_text()) if results.exists() else empty
    if stored["format_version"] != FORMAT_VERSION:
        raise typer.BadParameter(f"{results} has the format version {stored['format_version']}")
    runs = stored["runs"]
    missing = [settings for settings in plan() if all(one["settings"] != settings for one in runs)]
    while data and missing:
        runs.append(run(missing.pop(0), data))
        results.parent.mkdir(parents=True, exist_ok=True)
        write_lines(results, [json.dumps(stored, indent=1)])
    print(*table(runs), sep="\n")
    print(
        f"\n{len(missing)} runs are still to be made. Hardware:", *sorted({one["hardware"] for one in runs})
    )


if __name__ == "__main__":
    typer.run(main)
