"""What labels cost in `datasets.map`, as a ratio of CPU times. The two sides take turns within one run.

python benchmarks/labels.py xsid/train.en.bio.gz -m en-sov-v2
"""

import time
from pathlib import Path
from statistics import median

import datasets
import typer

from preorder_nn import Preorder, load
from preorder_nn.cli import options
from preorder_nn.core.labels.bio_files import read_bio


def main(file: Path, model: options.Model = "en-sov-v2", rounds: int = 9) -> None:
    datasets.disable_progress_bars()
    rows = [{"tokens": block.words, "tags": block.tags} for block in read_bio(file) if block.words]
    tagged, reorderer = datasets.Dataset.from_list(rows), load(model)
    names = sorted({tag for row in rows for tag in row["tags"]})
    ids = {name: number for number, name in enumerate(names)}
    numbered = tagged.map(lambda row: {"tags": [ids[tag] for tag in row["tags"]]}, remove_columns="tags")
    numbered = numbered.cast_column("tags", datasets.List(datasets.ClassLabel(names=names)))
    labelled = Preorder(reorderer, "tokens", in_place=True, tags="tags")
    sides = {
        "plain rows": (tagged.remove_columns("tags"), Preorder(reorderer, "tokens", in_place=True)),
        "tags as strings": (tagged, labelled),
        "tags as ids": (numbered, labelled),
    }
    times: dict[str, list[float]] = {name: [] for name in sides}
    for turn in range(rounds + 1):
        for name in [*sides][turn % len(sides) :] + [*sides][: turn % len(sides)]:
            data, preorder = sides[name]
            start = time.process_time()
            data.map(preorder, batched=True, load_from_cache_file=False)
            if turn:  # the first turn loads the model
                times[name].append(time.process_time() - start)
    for name, own in times.items():
        share = median(plain / one for plain, one in zip(times["plain rows"], own, strict=True))
        print(f"{name:<16}{len(rows) / median(own):8.0f} rows a CPU second, {share:.2f} of plain rows' speed")


if __name__ == "__main__":
    typer.run(main)
