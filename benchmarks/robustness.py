"""Checks on whole corpora: nothing is lost, and neither typography nor batching changes an order.

python benchmarks/robustness.py intact train.en.gz
python benchmarks/robustness.py forms dev.en
python benchmarks/robustness.py batches dev.en
"""

import random
import re
import subprocess
import sys
import tempfile
import unicodedata
from collections import Counter
from collections.abc import Callable, Sequence
from operator import attrgetter
from pathlib import Path

import typer

from preorder_nn import load
from preorder_nn.alignment.metrics import links_of_order, score_sentence, summarize
from preorder_nn.cli import options
from preorder_nn.core.io.files import read_lines, read_parallel
from preorder_nn.core.streaming import reorder_stream

app = typer.Typer()

OPENERS = {")": "(", "]": "[", "}": "{"}
FORMS: dict[str, Callable[[str], str]] = {
    "curly quotes": lambda text: re.sub(r'(?<![^\s(])"', "“", text).replace('"', "”").replace("'", "’"),
    "no-break spaces": lambda text: text.replace(" ", "\u00a0"),
    "decomposed": lambda text: unicodedata.normalize("NFD", text),
    "lower case": str.lower,
    "capitals": str.upper,
}


def is_balanced(text: str) -> bool:
    stack = []
    for mark in re.findall(r"[()\[\]{}]", text):
        if mark not in OPENERS:
            stack.append(mark)
        elif not stack or stack.pop() != OPENERS[mark]:
            return False
    return not stack


@app.command()
def intact(files: list[Path], model: options.Model = "en-ja") -> None:
    """Run the command on each file, and compare lines, characters and brackets."""
    for file in files:
        counts: Counter[str] = Counter()
        with tempfile.TemporaryDirectory() as scratch:
            output = Path(scratch, "output")
            subprocess.run(
                [sys.executable, "-m", "preorder_nn", "reorder", file, "-m", model, "-o", output], check=True
            )
            for before, after in read_parallel(file, output):
                had_pairs = any(closer in before for closer in OPENERS) and is_balanced(before)
                counts["lines"] += 1
                counts["with other characters"] += sorted("".join(before.split())) != sorted(
                    after.replace(" ", "")
                )
                counts["with balanced brackets"] += had_pairs
                counts["no longer balanced"] += had_pairs and not is_balanced(after)
        print(
            f"{file.parent.name}/{file.name}: "
            + ", ".join(f"{count:,} {name}" for name, count in counts.items())
        )


def report(name: str, expected: Sequence[list[int]], found: Sequence[list[int]]) -> None:
    pairs = list(zip(expected, found, strict=True))
    alike = [(one, other) for one, other in pairs if len(one) == len(other)]
    tau = summarize(score_sentence(links_of_order(one), other) for one, other in alike)["tau"]
    changed = sum(one != other for one, other in pairs)
    print(f"{name:<18}{changed} of {len(pairs)} differ, {len(pairs) - len(alike)} in length; tau {tau:.2f}")


@app.command()
def forms(file: Path, model: options.Model = "en-ja") -> None:
    """Agreement of each typographic form's order with the plain form's."""
    reorderer, lines = load(model), list(read_lines(file))
    plain = [result.order for result in reorderer.reorder(lines)]
    for name, restyle in FORMS.items():
        report(name, plain, [result.order for result in reorderer.reorder(map(restyle, lines))])


@app.command()
def batches(file: Path, model: options.Model = "en-ja") -> None:
    """Agreement across batch sizes, neighbours and process counts."""
    reorderer, lines = load(model), list(read_lines(file))
    usual = [result.order for result in reorderer.reorder(lines)]
    report("one at a time", usual, [reorderer(line).order for line in lines])
    report(
        "large batches", usual, [result.order for result in load(model, batch_words=20_000).reorder(lines)]
    )
    shuffled = random.Random(1).sample(range(len(lines)), len(lines))
    others = [result.order for result in reorderer.reorder(lines[index] for index in shuffled)]
    report("other neighbours", [usual[index] for index in shuffled], others)
    report("two processes", usual, list(reorder_stream(reorderer, lines, attrgetter("order"), workers=2)))


if __name__ == "__main__":
    app()
