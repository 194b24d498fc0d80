"""Write the training text of sov-en: Japanese with the order that ja-en gives it, as links.

Part of it has particles and endings joined to their word, as Turkish and Korean write them.
"""

import os
import re
from collections.abc import Iterable
from itertools import islice
from pathlib import Path

from preorder_nn import load
from preorder_nn.alignment.links import format_links
from preorder_nn.core.io.files import read_lines
from preorder_nn.core.io.output import write_lines

DATA = Path(os.environ["PREORDER_DATA"])
OUTPUT = Path("runs/links/sov")
ENDING = re.compile(r"[ぁ-ん]{1,4}")


def write(name: str, lines: Iterable[str], joined: bool) -> None:
    sentences, links = [], []
    for result in load("ja-en").reorder(lines):
        words: list[str] = []
        places = []
        for word, place in zip(result.words, result.positions, strict=True):
            if joined and words and words[-1][-1].isalnum() and ENDING.fullmatch(word):
                words[-1] += word
            else:
                words.append(word)
                places.append(place)
        sentences.append(" ".join(words))
        links.append(format_links((word, sorted(places).index(place)) for word, place in enumerate(places)))
    write_lines(OUTPUT / f"{name}.words", sentences)
    write_lines(OUTPUT / f"{name}.align", links)


if __name__ == "__main__":
    OUTPUT.mkdir(parents=True, exist_ok=True)
    news = list(read_lines(DATA / "many/train.jpn.gz"))
    everyday = list(islice(read_lines(DATA / "everyday-ja/train.ja.gz"), 0, None, 30))
    write("news", news[:-100], joined=False)
    write("news-dev", news[-100:], joined=False)
    write("news-joined", news[:-100:3], joined=True)
    write("everyday", everyday[::3], joined=False)
    write("everyday-joined", everyday[1::3] + everyday[2::3], joined=True)
