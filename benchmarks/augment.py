"""`augment --method gloss` against `reorder` in one run: whole processes, with and without learning.

python benchmarks/augment.py english.txt train.en train.ja
"""

import tempfile
from itertools import islice
from pathlib import Path

import typer
from processes import run_command

from preorder_nn.core.io.files import read_lines
from preorder_nn.core.io.output import write_lines
from preorder_nn.core.runtime.parallel import available_cores

SHARE_FOR_MEMORY = 4


def main(english: Path, source: Path, target: Path, model: str = "en-sov", pairs: int = 5000) -> None:
    lines = sum(1 for _ in read_lines(english))
    with tempfile.TemporaryDirectory() as scratch:
        part, output = Path(scratch, "part"), Path(scratch, "output")
        sides = [Path(scratch, f"{index}.{path.name}") for index, path in enumerate((source, target))]
        for side, path in zip(sides, (source, target), strict=True):
            write_lines(side, islice(read_lines(path), pairs))
        write_lines(part, islice(read_lines(english), lines // SHARE_FOR_MEMORY))
        common = ("-m", model, "-o", output)
        gloss = (
            "--method",
            "gloss",
            "--source",
            sides[0],
            "--target",
            sides[1],
            "--cache-dir",
            Path(scratch, "cache"),
            *common,
        )
        run_command("reorder", sides[0], *common)  # compiles the decoder once
        reordering = run_command("reorder", english, *common)
        learning = run_command("augment", english, *gloss)
        glossing = run_command("augment", english, *gloss)  # finds the dictionary in the cache
        _, smaller_peak = run_command("augment", part, *gloss)
    print(f"{lines:,} lines, {pairs:,} pairs, whole process, {available_cores()} cores")
    for name, (seconds, peak) in (("reorder", reordering), ("learn, gloss", learning), ("gloss", glossing)):
        speed = f"{lines / seconds:.0f} lines a second, {reordering[0] / seconds:.2f} of reorder"
        print(f"  {name:<14}{seconds:.1f} s, {speed}, {peak:.0f} MB")
    print(f"  on {lines // SHARE_FOR_MEMORY:,} lines gloss takes {smaller_peak:.0f} MB")


if __name__ == "__main__":
    typer.run(main)
