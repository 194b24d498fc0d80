"""The options that name a corpus's languages and its aligner."""

from typing import Annotated

import typer

SourceLanguage = Annotated[
    str | None,
    typer.Option(
        metavar="CODE",
        help="The ISO 639 or FLORES code by which the source is split into words. "
        "Default: by the file's suffix or the column's name, else by the script, else English.",
    ),
]
TargetLanguage = Annotated[
    str | None,
    typer.Option(
        metavar="CODE",
        help="Likewise for the target, where the last resort is generic. "
        "With --pretokenized the default is none, which splits at white space.",
    ),
]
Encoder = Annotated[
    str | None,
    typer.Option(
        metavar="NAME",
        help="The multilingual encoder: a Hub id or a folder. Default: sentence-transformers/LaBSE, 1.9 GB.",
    ),
]
Device = Annotated[str | None, typer.Option(help="Where the encoder runs: cpu, cuda, cuda:1, mps or auto.")]
