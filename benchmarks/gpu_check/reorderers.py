"""The student's training and inference, and the neural aligner."""

import time
from functools import cache, partial
from pathlib import Path
from typing import Any

import torch
import transformers
import yaml

from gpu_check.toy import WORDS, Check, need_a_gpu, sentences, share_alike
from preorder_nn import align, load
from preorder_nn.core.io.files import read_lines
from preorder_nn.core.io.output import write_lines
from preorder_nn.student.train.recipe import load_recipe
from preorder_nn.student.train.training import train_student

ENGLISH_TEXT = Path(__file__).parents[2] / "recipes" / "compare" / "smoke" / "train.en"
TIMED_LINES = 1500
ENOUGH = 0.9


def checks(scratch: Path, device: str) -> dict[str, Check]:
    trainings: dict[str, Check] = {
        f"student training, {one}": partial(check_training, scratch, device, one) for one in ("bf16", "fp16")
    }
    return trainings | {
        "student inference": partial(check_inference, device),
        "aligner": partial(check_aligner, scratch, device),
    }


@cache
def right_share_after_training(scratch: Path, device: str, precision: str) -> float:
    folder = scratch / f"student-{device}-{precision}"
    folder.mkdir()
    files: dict[str, Any] = {}
    for name, rows in {"train": sentences(600, seed=1), "dev": sentences(30, seed=2)}.items():
        files[name] = {"source": str(folder / f"{name}.en"), "align": str(folder / f"{name}.align")}
        write_lines(files[name]["source"], (row.source for row in rows))
        links = (" ".join(f"{word}-{place}" for place, word in enumerate(row.order)) for row in rows)
        write_lines(files[name]["align"], links)
    sizes = {"width": 32, "layers": 2, "attention_width": 32, "feed_forward": 64, "head_width": 16}
    signal = {"kind": "corrected", "teachers": ["identity"], "trains": {"pointer": 1, "links": 1}}
    steps = {"steps": 80, "batch_words": 200, "validate_every": 80, "learning_rate": 0.01}
    recipe = {
        "output": str(folder / "student"),
        "cache_dir": str(folder / "cache"),
        "network": {"pieces": 60, **sizes},
        "decoding": {"precedence_heads": {"links": 1}},
        "data": {"toy": {"corpus": {**files["train"], "dev": files["dev"]}, "signals": [signal]}},
        "training": steps | {"device": device, "precision": precision},
    }
    write_lines(folder / "recipe.yaml", [yaml.safe_dump(recipe)])
    train_student(load_recipe(folder / "recipe.yaml"), workers=1)
    test = sentences(100, seed=3)
    results = load(folder / "student", device=device, backend="torch").reorder(row.source for row in test)
    return share_alike([one.order for one in results], [row.order for row in test])


def check_training(scratch: Path, device: str, precision: str) -> tuple[bool, str]:
    if precision == "fp16":
        need_a_gpu(device, "fp16 needs a GPU")
    ours, on_cpu = (
        right_share_after_training(scratch, *one) for one in ((device, precision), ("cpu", "fp32"))
    )
    return min(ours, on_cpu) >= ENOUGH, f"{ours:.0%} of the orders are right; CPU {on_cpu:.0%}"


def check_inference(device: str) -> tuple[bool, str]:
    """The bundled student with torch on the device, beside its usual int8 graph on the CPU."""
    text = list(read_lines(ENGLISH_TEXT))
    lines = [f"{text[at % len(text)]} {at}" for at in range(TIMED_LINES)]  # no two alike, for the cache
    speeds = []
    on_device = load("en-xx:ja", device=device, backend="torch")
    for student in (on_device, load("en-xx:ja")):
        student.reorder(text[:20])
        start = time.perf_counter()
        student.reorder(lines)
        speeds.append(len(lines) / (time.perf_counter() - start))
    exact = load("en-xx:ja", backend="torch")
    alike = share_alike(*([one.order for one in student.reorder(text)] for student in (on_device, exact)))
    speed = f"{speeds[0]:,.0f} lines/s; CPU in int8 {speeds[1]:,.0f}"
    return alike >= 0.98, f"{alike:.0%} of the orders as on the CPU; {speed}"


def check_aligner(scratch: Path, device: str) -> tuple[bool, str]:
    """An encoder without positions gives like words like vectors, even untrained."""
    tokens, folder = ["[PAD]", "[UNK]", "[CLS]", "[SEP]", "[MASK]", *WORDS], str(scratch / "encoder")
    transformers.BertTokenizer(vocab={token: at for at, token in enumerate(tokens)}).save_pretrained(folder)
    torch.manual_seed(0)
    sizes = {"hidden_size": 64, "num_hidden_layers": 2, "num_attention_heads": 2, "intermediate_size": 64}
    encoder = transformers.BertModel(transformers.BertConfig(vocab_size=len(tokens), **sizes))
    torch.nn.init.zeros_(encoder.embeddings.position_embeddings.weight)
    encoder.save_pretrained(folder)
    rows = [row for row in sentences(400, seed=1) if len(set(row.words)) == len(row.words)]
    sides = [row.source for row in rows], [row.target for row in rows]
    ours, on_cpu = (align(*sides, encoder=folder, device=one, pretokenized=True) for one in (device, "cpu"))
    true = [sorted((word, place) for place, word in enumerate(row.order)) for row in rows]
    alike, right = share_alike(ours, on_cpu), share_alike([sorted(links) for links in ours], true)
    return min(alike, right) >= ENOUGH, f"{right:.0%} of the pairs are right, {alike:.0%} as on the CPU"
