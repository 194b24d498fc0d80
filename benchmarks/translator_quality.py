"""`train-translator` on NLLB-Seed, with no flag but the time, scored on FLORES beside the published systems.

python benchmarks/translator_quality.py SEED runs/seed

SEED has `train.CODE.gz` and `test.CODE.gz` for FLORES codes, and `published.tsv` with the columns `language`,
`from_english` and `into_english`. Each direction is trained twice, the second time in source order. Finished
translators are kept, so the same command resumes.
"""

import csv
from pathlib import Path
from statistics import mean
from typing import Annotated

import typer
from sacrebleu import corpus_chrf

from preorder_nn import train_translator, translate
from preorder_nn.core.io.files import read_lines
from preorder_nn.translators.folder import MANIFEST, Manifest

ENGLISH = "eng_Latn"


def score(
    seed: Path, source: str, target: str, folder: Path, minutes: float, reorderer: str | None, part: str
) -> float:
    if not (folder / MANIFEST).exists():
        sides = seed / f"train.{source}.gz", seed / f"train.{target}.gz"
        train_translator(*sides, output=folder, minutes=minutes, reorderer=reorderer, workers=None)
    found = translate(folder, read_lines(seed / f"{part}.{source}.gz"))
    return corpus_chrf(
        [text or "" for text in found], [list(read_lines(seed / f"{part}.{target}.gz"))], word_order=2
    ).score


def main(
    seed: Path,
    output: Path,
    minutes: float = 30,
    part: Annotated[
        str, typer.Option(help="dev while you choose; the published scores are on test.")
    ] = "test",
    into_english: Annotated[str, typer.Option(help="Codes, with commas between them.")] = "bho_Deva,crh_Latn",
) -> None:
    table = (line for line in read_lines(seed / "published.tsv") if not line.startswith("#"))
    published = {row["language"]: row for row in csv.DictReader(table, delimiter="\t")}
    directions = [(ENGLISH, code, row["from_english"]) for code, row in published.items()]
    directions += [
        (code, ENGLISH, published[code]["into_english"]) for code in into_english.split(",") if code
    ]
    print("| From | Into | Kept | Published | Source order | train-translator |\n|---|---|---|--:|--:|--:|")
    from_english = []
    for source, target, theirs in directions:
        folder = output / f"{source}-{target}"
        own = score(seed, source, target, folder, minutes, None, part)
        plain = score(seed, source, target, folder.with_suffix(".source-order"), minutes, "identity", part)
        manifest = Manifest.read(folder)
        kept = f"{manifest.kind}, {manifest.reorderer.title}"
        print(
            f"| {source} | {target} | {kept} | {theirs} | {plain:.1f} | {own:.1f} |",
            flush=True,
        )
        if source == ENGLISH:
            from_english.append((float(theirs), plain, own))
    print(
        "| Mean from English | | | {:.1f} | {:.1f} | {:.1f} |".format(
            *map(mean, zip(*from_english, strict=True))
        )
    )


if __name__ == "__main__":
    typer.run(main)
