"""`train-translator` on NLLB-Seed, with no flag but the time, scored on FLORES beside the published systems.

python benchmarks/translator_quality.py SEED runs/seed

SEED is the folder that `preorder-nn data seed` writes. Finished translators are kept, so the same command
resumes.
"""

from dataclasses import dataclass
from pathlib import Path
from statistics import mean
from typing import Annotated

import typer
from sacrebleu import corpus_chrf

from preorder_nn import train_translator, translate
from preorder_nn.core.io.files import read_lines
from preorder_nn.pipeline.preordering import BASELINE
from preorder_nn.translator_training.plan import NEURAL_SECONDS
from preorder_nn.translators.folder import MANIFEST, Manifest
from preorder_nn.translators.phrase_based import PhraseBased

ENGLISH = "eng_Latn"
# chrF++ on FLORES devtest, from and into English: Maillard et al. 2023, Tables 5 and 6.
PUBLISHED = {
    "bam_Latn": (19.9, 20.7),
    "bho_Deva": (21.9, 24.1),
    "crh_Latn": (22.7, 23.3),
    "mni_Beng": (18.7, 21.9),
    "mri_Latn": (33.6, 26.6),
    "prs_Arab": (24.1, 28.5),
}
SIX_LANGUAGES = ",".join(PUBLISHED)

Codes = Annotated[str, typer.Option(help="Codes, with commas between them.")]


@dataclass
class Direction:
    seed: Path
    source: str
    target: str
    part: str
    workers: int | None

    def score(self, folder: Path, minutes: float, reorderer: str | None = None) -> float:
        if not (folder / MANIFEST).exists():
            sides = (self.seed / f"train.{code}.gz" for code in (self.source, self.target))
            train_translator(
                *sides, output=folder, minutes=minutes, reorderer=reorderer, workers=self.workers
            )
        lines, references = (
            list(read_lines(self.seed / f"{self.part}.{code}.gz")) for code in (self.source, self.target)
        )
        found = [text or "" for text in translate(folder, lines)]
        return corpus_chrf(found, [references], word_order=2).score

    def score_in_source_order(self, folder: Path, minutes: float, kind: str) -> float:
        """For a phrase-based one, too little time is left for a neural rival."""
        own_minutes = min(minutes, NEURAL_SECONDS / 60) if kind == PhraseBased.name else minutes
        score = self.score(folder, own_minutes, BASELINE)
        if Manifest.read(folder).kind != kind:
            raise SystemExit(f"{folder}: in source order, another kind than {kind} was the best")
        return score


def main(
    seed: Path,
    output: Path,
    minutes: float = 30,
    workers: int | None = None,
    part: Annotated[
        str, typer.Option(help="dev while you choose; the published scores are on test.")
    ] = "test",
    from_english: Codes = SIX_LANGUAGES,
    into_english: Codes = "bho_Deva,crh_Latn",
) -> None:
    runs = [(ENGLISH, code, PUBLISHED[code][0]) for code in from_english.split(",") if code]
    runs += [(code, ENGLISH, PUBLISHED[code][1]) for code in into_english.split(",") if code]
    print("| From | Into | Kept | Published | Source order | train-translator |\n|---|---|---|--:|--:|--:|")
    rows_from_english = []
    for source, target, theirs in runs:
        direction, folder = Direction(seed, source, target, part, workers), output / f"{source}-{target}"
        own = plain = direction.score(folder, minutes)
        kept = Manifest.read(folder)
        if kept.reorderer.title != BASELINE:
            plain = direction.score_in_source_order(folder.with_suffix(".source-order"), minutes, kept.kind)
        cells = [source, target, f"{kept.kind}, {kept.reorderer.title}"]
        cells += [f"{score:.1f}" for score in (theirs, plain, own)]
        print(f"| {' | '.join(cells)} |", flush=True)
        if source == ENGLISH:
            rows_from_english.append((theirs, plain, own))
    if rows_from_english:
        means = (f"{mean(column):.1f}" for column in zip(*rows_from_english, strict=True))
        print(f"| Mean from English | | | {' | '.join(means)} |")


if __name__ == "__main__":
    typer.run(main)
