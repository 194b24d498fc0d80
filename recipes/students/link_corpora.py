"""Align all corpora of one language together, for the recipes of the second students and of ja-en.

python recipes/students/link_corpora.py LANGUAGE [FOLDER]

A small corpus, such as our only news, gets far better links in the company of a large one.
FOLDER/LANGUAGE gets NAME.en, NAME.words (the translation, split into words) and NAME.align.
"""

import os
import re
from itertools import islice
from pathlib import Path
from typing import Annotated

import typer

from preorder_nn.alignment.aligner import Aligner, AlignerSettings, TextPair
from preorder_nn.alignment.links import format_links
from preorder_nn.alignment.target_words import target_splitter
from preorder_nn.core.io.files import read_lines
from preorder_nn.core.io.output import write_lines

# The aligner expects similar orders, so it reads the English as a first student orders it.
SETTINGS = {
    "ja": AlignerSettings(preorder="en-ja"),
    "ko": AlignerSettings(preorder="en-ko", stem=6),
    "hi": AlignerSettings(preorder="en-hi", stem=6),
    "ur": AlignerSettings(preorder="en-hi", stem=5),
    "tr": AlignerSettings(preorder="en-sov", stem=5),
}
NEWS_TRAINING_LINES = 1200  # the rest of NTREX chooses among runs and checkpoints
LOOSE_CLITIC = re.compile(r" (?='(?:t|s|m|d|re|ll|ve)\b)")


def read_pairs(stem: Path, language: str, suffix: str = ".gz") -> list[TextPair]:
    sides = (read_lines(f"{stem}.{side}{suffix}") for side in ("en", language))
    return list(zip(*sides, strict=True))


def corpora(data: Path, language: str) -> dict[str, list[TextPair]]:
    news = read_pairs(data / "ntrex/train", language)
    found = {"news": news[:NEWS_TRAINING_LINES], "news-dev": news[NEWS_TRAINING_LINES:]}
    if language != "ja":
        return found | {"mixed": read_pairs(data / f"mixed-{language}/train", language)}
    tanaka = read_pairs(data / "tanaka-ja/train", "ja")
    return found | {
        "kyoto": read_pairs(data / "kyoto-ja/train", "ja"),
        "everyday": read_pairs(data / "everyday-ja/train", "ja"),
        "tanaka": [(LOOSE_CLITIC.sub("", english), japanese) for english, japanese in tanaka],
    }


def main(
    language: str,
    folder: Annotated[Path, typer.Argument()] = Path("runs/links"),
    workers: int | None = None,
) -> None:
    if language not in SETTINGS:
        raise typer.BadParameter(f"choose one of {', '.join(SETTINGS)}")
    data = Path(os.environ["PREORDER_DATA"])
    training = corpora(data, language)
    held_out = {"kyoto-dev": read_pairs(data / "kyoto-ja/dev", "ja", "")} if language == "ja" else {}
    aligner = Aligner(language, settings=SETTINGS[language], workers=workers)
    links = aligner.align(*([pair for one in part.values() for pair in one] for part in (training, held_out)))
    split = target_splitter(language)
    (folder / language).mkdir(parents=True, exist_ok=True)
    for name, pairs in (training | held_out).items():
        stem = folder / language / name
        write_lines(f"{stem}.align", map(format_links, islice(links, len(pairs))))
        write_lines(f"{stem}.en", (english for english, _ in pairs))
        write_lines(f"{stem}.words", (" ".join(split(translation)) for _, translation in pairs))


if __name__ == "__main__":
    typer.run(main)
