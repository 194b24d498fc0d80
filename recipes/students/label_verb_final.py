"""Write the training text of sov-en, with its English order as links.

Japanese has the order that ja-en gives it, in part with particles and endings joined to their word. The other
languages have the links of en-xx/link.py, turned round, with words as their spaces show them.
"""

import os
import re
from bisect import bisect_right
from collections.abc import Iterable
from itertools import islice
from pathlib import Path

from preorder_nn import load
from preorder_nn.alignment.links import LinkFormat, format_links
from preorder_nn.alignment.target_words import target_splitter
from preorder_nn.core.io.files import read_lines, read_parallel
from preorder_nn.core.io.output import write_lines
from preorder_nn.core.text.line import find_spans

DATA = Path(os.environ["PREORDER_DATA"])
OUTPUT = Path("runs/links/sov")
LANGUAGES = ("kor", "tur", "tam", "kaz", "hin", "mon")
NEWS_LINES = 1800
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


def write_turned(code: str) -> None:
    sentences, links = [], []
    rows = read_parallel(DATA / f"many/train.{code}.gz", f"runs/links/many/train.{code}.align")
    for number, (line, found) in enumerate(islice(rows, NEWS_LINES), 1):
        words = target_splitter("generic")(line)
        starts = [start for start, _ in find_spans(line, words)]
        word_of = [
            bisect_right(starts, start) - 1 for start, _ in find_spans(line, target_splitter(code)(line))
        ]
        sentences.append(" ".join(words))
        links.append(
            format_links(sorted({(word_of[j], i) for i, j in LinkFormat().parse(found, code, number)}))
        )
    write_lines(OUTPUT / f"{code}.words", sentences)
    write_lines(OUTPUT / f"{code}.align", links)


if __name__ == "__main__":
    OUTPUT.mkdir(parents=True, exist_ok=True)
    news = list(read_lines(DATA / "many/train.jpn.gz"))
    everyday = list(islice(read_lines(DATA / "everyday-ja/train.ja.gz"), 0, None, 30))
    write("news", news[:-100], joined=False)
    write("news-dev", news[-100:], joined=False)
    write("news-joined", news[:-100:3], joined=True)
    write("everyday", everyday[::3], joined=False)
    write("everyday-joined", everyday[1::3] + everyday[2::3], joined=True)
    for language in LANGUAGES:
        write_turned(language)
