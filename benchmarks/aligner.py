"""The neural aligner's error rate on human links, and its speed and error rate beside simalign's.

python benchmarks/aligner.py FOLDER LANGUAGE [--every N] [--simalign]

FOLDER holds tokenised dev.en and dev.LANGUAGE, and dev.align. simalign is no dependency: install it first.
"""

import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Annotated

import typer

from preorder_nn.alignment.links import Link, LinkFormat
from preorder_nn.alignment.metrics import alignment_error_rate
from preorder_nn.alignment.models.base import NEURAL, AlignerSettings
from preorder_nn.alignment.models.neural import NeuralModel
from preorder_nn.alignment.pretrained.loading import DEFAULT_ENCODER
from preorder_nn.core.io.files import read_parallel
from preorder_nn.core.text.plain import plain_form

Pairs = Sequence[tuple[list[str], list[str]]]
System = Callable[[Pairs], dict[str, list[list[Link]]]]


def ours(encoder: str) -> System:
    model = NeuralModel(AlignerSettings(model=NEURAL, encoder=encoder))

    def link(pairs: Pairs) -> dict[str, list[list[Link]]]:
        plain = ((list(map(plain_form, source)), list(map(plain_form, target))) for source, target in pairs)
        return {"neural": list(model.stream(plain))}

    return link


def theirs(methods: str) -> System:
    from simalign import SentenceAligner

    aligner = SentenceAligner(matching_methods=methods)

    def link(pairs: Pairs) -> dict[str, list[list[Link]]]:
        found = [aligner.get_word_aligns(source, target) for source, target in pairs]
        return {f"simalign {methods}: {name}": [one[name] for one in found] for name in found[0]}

    return link


def main(
    folder: Path,
    language: str,
    every: Annotated[int, typer.Option(help="Use every n-th pair, from the second on.")] = 1,
    simalign: Annotated[
        bool, typer.Option(help="Also run its default, and its fastest method alone.")
    ] = False,
    encoder: str = DEFAULT_ENCODER,
) -> None:
    rows = list(read_parallel(*(folder / f"dev.{suffix}" for suffix in ("en", language, "align"))))
    rows = rows[1::every] if every > 1 else rows
    pairs = [(source.split(" "), target.split(" ")) for source, target, _ in rows]  # U+3000 is a word in KFTT
    sure, possible = (
        [LinkFormat(possible=flag).parse(links, folder, 0) for *_, links in rows] for flag in (False, True)
    )
    for system in [ours(encoder), *(theirs(methods) for methods in ("mai", "a") if simalign)]:
        system(pairs[:2])
        start = time.perf_counter()
        outputs = system(pairs)
        speed = len(pairs) / (time.perf_counter() - start)
        for name, links in outputs.items():
            error = alignment_error_rate(links, sure, possible)
            print(f"{name:<24}{len(pairs)} pairs  AER {error:5.2f}  {speed:6.2f} pairs a second")


if __name__ == "__main__":
    typer.run(main)
