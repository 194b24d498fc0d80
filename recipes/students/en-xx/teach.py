"""Learn one `sibling-order` teacher for all languages of languages.tsv, from the links of link.py.

python recipes/students/en-xx/teach.py
"""

import os
from pathlib import Path

import typer
from grammar import read_languages

from preorder_nn.alignment.links import Link, LinkFormat
from preorder_nn.core.io.files import read_lines
from preorder_nn.core.text.words import SplitLine, WordSplitter
from rule_baselines.learned.sibling_order.teacher import SiblingOrder

TRAINING_LINES = 1800  # the rest chooses among tries, and which languages are left out
LINKS, TEACHER, CACHE = Path("runs/links/many"), Path("runs/teachers/many"), Path("runs/cache")


def english_lines(part: str) -> list[SplitLine]:
    return list(map(WordSplitter(), read_lines(Path(os.environ["PREORDER_DATA"]) / f"many/{part}.eng.gz")))


def read_links(part: str, code: str) -> list[list[Link]]:
    path = LINKS / f"{part}.{code}.align"
    return [LinkFormat().parse(line, path, number) for number, line in enumerate(read_lines(path), 1)]


def main() -> None:
    links = {row["code"]: read_links("train", row["code"])[:TRAINING_LINES] for row in read_languages()}
    SiblingOrder.learn_targets(english_lines("train")[:TRAINING_LINES], links, TEACHER, cache_dir=CACHE)


if __name__ == "__main__":
    typer.run(main)
