"""Copy a part of the linked Kyoto text with inflections cut off their stems, as KyTea cuts them.

python recipes/students/split_endings.py [FOLDER]

Much tokenised Japanese has "あ る" where our splitter has "ある", and ja-en should read both.
"""

from itertools import accumulate, islice
from pathlib import Path
from typing import Annotated

import fugashi
import ipadic
import typer

from preorder_nn.alignment.links import LinkFormat, format_links
from preorder_nn.core.io.files import read_lines
from preorder_nn.core.io.output import write_lines

EVERY = 4


def ends_of_inflections(tagger: fugashi.GenericTagger, line: str) -> set[int]:
    """Offsets into the line without its spaces."""
    ends, end = set(), 0
    for token in tagger(line):
        end += len(token.surface)
        conjugation, form = token.feature[4:6]
        is_bare_stem = conjugation.startswith("一段") and form in ("連用形", "未然形")
        if conjugation != "*" and not is_bare_stem:
            ends.add(end)
    return ends


def main(folder: Annotated[Path, typer.Argument()] = Path("runs/links/ja")) -> None:
    tagger = fugashi.GenericTagger(ipadic.MECAB_ARGS)
    align = folder / "kyoto.align"
    rows = enumerate(zip(read_lines(folder / "kyoto.words"), read_lines(align), strict=True), start=1)
    lines, links = [], []
    for number, (line, own) in islice(rows, 0, None, EVERY):
        words, ends = line.split(), ends_of_inflections(tagger, line)
        parts = [
            [word[:-1], word[-1]] if end in ends and len(word) > 1 else [word]
            for word, end in zip(words, accumulate(map(len, words)), strict=True)
        ]
        stems = list(accumulate(map(len, parts), initial=0))
        lines.append(" ".join(part for word in parts for part in word))
        pairs = LinkFormat(swapped=True).parse(own, align, number, len(words))
        links.append(format_links(sorted((english, stems[japanese]) for japanese, english in pairs)))
    write_lines(folder / "kyoto-endings.words", lines)
    write_lines(folder / "kyoto-endings.align", links)


if __name__ == "__main__":
    typer.run(main)
