"""A translator's folder against Thot's decoder on the same pairs and order, as whole `translate` processes.

python benchmarks/translator_speed.py FOLDER train.en train.xx dev.en dev.xx
"""

import os
import tempfile
from pathlib import Path

import typer
from processes import run_command
from sacrebleu import corpus_chrf

from preorder_nn.alignment.held_out import hold_out
from preorder_nn.core.io.files import read_lines, read_parallel
from preorder_nn.core.io.output import write_lines
from preorder_nn.core.runtime.parallel import available_cores
from preorder_nn.core.runtime.stages import Stages
from preorder_nn.phrase_based.settings import PhraseBasedSettings
from preorder_nn.pipeline.scoring import ScoringSettings
from preorder_nn.pipeline.settings import PairText
from preorder_nn.translators.base import TrainingJob
from preorder_nn.translators.folder import Manifest
from preorder_nn.translators.pairs import dev_scorer, preorder_pairs
from preorder_nn.translators.phrase_based import PhraseBased, PhraseBasedTraining
from preorder_nn.translators.registry import train_into

THOT = {
    "jump_limits": [0],
    "max_phrase_words": 7,
    "translation_options": 6,
    "discount": 0.5,
    "aligner": {"stem": 5},
    "tuning": {"rounds": 3},
}
HELD_OUT, TUNED_ON, TIMES_FOR_MEMORY = 400, 150, 10


def train_thot(like: Path, source: Path, target: Path, scratch: Path) -> Path:
    manifest, stages = Manifest.read(like), Stages(scratch)
    text = PairText(source_language=manifest.source_language, target_language=manifest.target_language)
    train, dev = hold_out([(one, other) for one, other in read_parallel(source, target)], HELD_OUT)
    reorderer, settings = manifest.open_reorderer(like), PhraseBasedSettings.model_validate(THOT)
    data = preorder_pairs(train, dev[:TUNED_ON], text, reorderer, stages)
    job = TrainingJob(
        PhraseBasedTraining(settings), data, reorderer, dev_scorer(data, ScoringSettings()), stages
    )
    train_into(PhraseBased(), job, scratch / "thot")
    return scratch / "thot"


def main(folder: Path, source: Path, target: Path, text: Path, references: Path) -> None:
    lines, wanted, cores = list(read_lines(text)), list(read_lines(references)), available_cores()
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        thot = train_thot(folder, source, target, scratch)
        write_lines(scratch / "input", lines[:20])
        run_command("translate", folder, scratch / "input", "-o", scratch / "output")  # compiles once
        print("| Translator | Workers | Lines | Lines a second | Lines a CPU second | Peak, MB | chrF++ |")
        print("|---|--:|--:|--:|--:|--:|--:|")
        for title, model, workers, times in [
            ("Thot", thot, 1, 1),
            (folder.name, folder, 1, 1),
            (folder.name, folder, cores, 1),
            (folder.name, folder, cores, TIMES_FOR_MEMORY),
        ]:
            write_lines(scratch / "input", lines * times)
            before = sum(os.times()[2:4])
            seconds, peak = run_command(
                "translate", model, scratch / "input", "-o", scratch / "output", "--workers", workers
            )
            cpu, count = sum(os.times()[2:4]) - before, len(lines) * times
            score = corpus_chrf(
                list(read_lines(scratch / "output"))[: len(lines)], [wanted], word_order=2
            ).score
            speeds = f"{count / seconds:.0f} | {count / cpu:.0f}"
            print(f"| {title} | {workers} | {count:,} | {speeds} | {peak:.0f} | {score:.1f} |", flush=True)


if __name__ == "__main__":
    typer.run(main)
