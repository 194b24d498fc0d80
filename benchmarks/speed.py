"""Students against a parsing teacher in one run: whole processes, memory, time by length and backend.

python benchmarks/speed.py --corpus train.en.gz
"""

import os
import random
import tempfile
import time
from itertools import cycle, islice
from pathlib import Path
from statistics import median
from typing import Annotated

import typer
from processes import run_command

from preorder_nn import load
from preorder_nn.core.io.files import read_lines
from preorder_nn.core.io.output import write_lines
from preorder_nn.core.runtime.parallel import available_cores
from preorder_nn.core.text.words import split_words

STUDENTS = ["en-ja-v2", "en-xx:ja"]
LENGTHS = (8, 16, 32, 64, 128, 512, 4096)
WORDS_PER_LENGTH = 16_384
BACKENDS = ("onnx-int8", "onnx", "torch")
LINES_PER_BACKEND = 5000
STUDENT_RUNS_PER_ROUND = 2


def made_up_sentences(count: int) -> list[str]:
    rng = random.Random(1)
    nouns = [
        "the old temple",
        "a monk",
        "his younger brother",
        "the city of Nara",
        "an army",
        "their new garden",
    ]
    verbs = ["visited", "was built by", "did not support", "is said to have founded", "belongs to"]
    joints = [", and", ", because", "after", ", although"]

    def clause() -> str:
        return f"{rng.choice(nouns)} {rng.choice(verbs)} {rng.choice(nouns)} in {rng.randint(700, 1900)}"

    return [f"{clause()} {rng.choice(joints)} {clause()}.".replace(" ,", ",") for _ in range(count)]


def run_reorder(model: str, source: Path, output: Path) -> tuple[float, float]:
    return run_command("reorder", source, "-m", model, "-o", output)


def compare_commands(
    students: list[str], teacher: str, sentences: list[str], lines: int, rounds: int
) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        few, cut, whole, output = (Path(scratch, name) for name in ("few", "cut", "whole", "output"))
        for path, count in ((few, 10), (cut, lines), (whole, len(sentences))):
            write_lines(path, sentences[:count])
        runs: dict[str, list[tuple[float, float]]] = {name: [] for name in [*students, teacher]}
        for name in runs:
            run_reorder(name, few, output)  # fills the disk's cache, and compiles the decoder once
        for name in [*students, teacher, *students * (STUDENT_RUNS_PER_ROUND - 1)] * rounds:
            runs[name].append(run_reorder(name, cut, output))
        seconds = {name: median(run[0] for run in own) for name, own in runs.items()}
        peaks = {name: max(run[1] for run in own) for name, own in runs.items()}
        print(f"{lines:,} lines, whole process, {available_cores()} cores")
        for name, own in runs.items():
            each = ", ".join(f"{run[0]:.1f}" for run in own)
            speed = f"{lines / seconds[name]:.0f} lines a second"
            print(f"  {name:<18}{seconds[name]:.1f} s ({each}), {speed}, {peaks[name]:.0f} MB")
        for student in students:
            print(f"  {student} is {seconds[teacher] / seconds[student]:.2f} times as fast")
        for student in students if len(sentences) > lines else ():
            elapsed, peak = run_reorder(student, whole, output)
            print(
                f"{student}, {len(sentences):,} lines: {elapsed:.1f} s, {peak:.0f} MB "
                f"({peak / peaks[student] - 1:+.1%})"
            )


def compare_lengths(names: list[str], sentences: list[str]) -> None:
    """Running text, cut into sentences of each length."""
    words = list(
        islice(cycle(word for line in sentences[:5000] for word in split_words(line)), WORDS_PER_LENGTH)
    )
    reorderers = [load(name) for name in names]
    for reorderer in reorderers:
        reorderer.reorder(sentences[:100])
    print("microseconds a word, one process\n  words" + "".join(f"{name:>18}" for name in names))
    for length in LENGTHS:
        batch = [words[start : start + length] for start in range(0, len(words), length)]
        row = f"{length:>7}"
        for reorderer in reorderers:
            start_time = time.perf_counter()
            reorderer.reorder(batch)
            row += f"{(time.perf_counter() - start_time) / len(words) * 1e6:18.1f}"
        print(row)


def compare_backends(student: str, sentences: list[str]) -> None:
    """In CPU time, since torch uses every core and ONNX Runtime one."""
    batch = sentences[:LINES_PER_BACKEND]
    print("CPU seconds for 1,000 lines, one process")
    for backend in BACKENDS:
        reorderer = load(student, backend=backend)
        reorderer.reorder(batch[:100])
        start_time = time.process_time()
        reorderer.reorder(batch)
        print(f"  {backend:<12}{(time.process_time() - start_time) / len(batch) * 1000:.2f}")


def main(
    corpus: Annotated[
        Path | None, typer.Option(help="Raw text. Default: Kyoto under $PREORDER_DATA.")
    ] = None,
    student: Annotated[
        list[str] | None, typer.Option(help="Repeatable. Default: en-ja-v2, en-xx:ja.")
    ] = None,
    teacher: str = "precedence",
    lines: int = 50_000,
    rounds: int = 2,
) -> None:
    if corpus is None and "PREORDER_DATA" in os.environ:
        corpus = Path(os.environ["PREORDER_DATA"], "kyoto-ja", "train.en.gz")
    if corpus is None:
        print("No corpus given: using made-up sentences, whose few word types flatter every reorderer.")
    sentences = list(read_lines(corpus)) if corpus else made_up_sentences(2 * lines)
    students = student or STUDENTS
    compare_commands(students, teacher, sentences, min(lines, len(sentences)), rounds)
    compare_lengths([*students, teacher], sentences)
    compare_backends(students[0], sentences)


if __name__ == "__main__":
    typer.run(main)
