"""What the mode `monotone` costs beside a plain model: a training step, and decoding.

    python benchmarks/monotone.py PLAIN_FOLDER MONOTONE_FOLDER --source dev.en --target dev.ja

The folders are two translators of one size that `compare` has trained, since an untrained model decodes for
as long as it may. The two take turns, and each time is the median of the rounds, in CPU seconds on one
thread.
"""

import argparse
import time
from collections.abc import Callable
from itertools import islice
from statistics import median

import torch

from preorder_nn import DataCollatorForPreordering, Translator
from preorder_nn.core.io.files import read_parallel
from preorder_nn.core.runtime.parallel import chunked
from preorder_nn.hf.loss import TokenMeanLoss
from preorder_nn.hf.modeling.loading import reorderer_for
from preorder_nn.translators.neural.optimizers import make_optimizer
from preorder_nn.translators.neural.settings import TrainingSettings

Pairs = list[tuple[str, ...]]
_STEPS = 10


def training_steps(folder: str, pairs: Pairs, batch_size: int) -> Callable[[], object]:
    own = Translator(folder)
    model = own.model.train()
    model.set_attn_implementation("eager")
    reorderer = reorderer_for(own.record, None)
    collator = DataCollatorForPreordering(
        own.tokenizer, model, source="source", target="target", reorderer=reorderer
    )
    rows = [{"source": source, "target": target} for source, target in pairs[: _STEPS * batch_size]]
    batches = [
        collator(part) for part in chunked(sorted(rows, key=lambda row: len(row["target"])), batch_size)
    ]
    optimizer = make_optimizer(model, TrainingSettings(steps=1, optimizer="muon"), learning_rate=1e-5)
    loss = TokenMeanLoss(label_smoothing=0.1)

    def run() -> None:
        for batch in batches:
            inputs = {name: value for name, value in batch.items() if name != "labels"}
            loss(model(**inputs, use_cache=False), batch["labels"]).backward()
            optimizer.step()
            optimizer.zero_grad()

    return run


def decoding(folder: str, pairs: Pairs) -> Callable[[], object]:
    """From raw lines, so it includes the pre-ordering."""
    translator = Translator(folder, num_beams=4)
    return lambda: list(translator.stream(source for source, _ in pairs))


def median_seconds(tasks: list[Callable[[], object]], rounds: int) -> list[float]:
    times: list[list[float]] = [[] for _ in tasks]
    for _ in range(rounds + 1):
        for task, own in zip(tasks, times, strict=True):
            start = time.process_time()
            task()
            own.append(time.process_time() - start)
    return [median(own[1:]) for own in times]  # the first round loads and compiles


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("plain")
    parser.add_argument("monotone")
    parser.add_argument("--source", required=True)
    parser.add_argument("--target", required=True)
    parser.add_argument("--batch-size", type=int, default=50, help="sentences in a training step")
    parser.add_argument("--lines", type=int, default=500, help="how many to decode")
    parser.add_argument("--rounds", type=int, default=3)
    options = parser.parse_args()
    torch.set_num_threads(1)
    needed = max(options.lines, _STEPS * options.batch_size)
    pairs = list(islice(read_parallel(options.source, options.target), needed))
    folders = options.plain, options.monotone
    tasks = {
        f"{_STEPS} training steps": [training_steps(one, pairs, options.batch_size) for one in folders],
        f"Decoding {len(pairs[: options.lines])} lines": [
            decoding(one, pairs[: options.lines]) for one in folders
        ],
    }
    print("| Task | Plain, s | Monotone, s | Ratio |\n|---|--:|--:|--:|")
    for name, both in tasks.items():
        plain, monotone = median_seconds(both, options.rounds)
        print(f"| {name} | {plain:.2f} | {monotone:.2f} | {monotone / plain:.2f} |")


if __name__ == "__main__":
    main()
