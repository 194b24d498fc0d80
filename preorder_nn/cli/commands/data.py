"""`preorder-nn data`"""

from pathlib import Path
from typing import Annotated

import typer

from preorder_nn.cli.tables import aligned
from preorder_nn.core.errors import PreorderError
from preorder_nn.core.io.output import write_lines

_FILES_SHOWN = 10


def data(
    names: Annotated[
        list[str] | None, typer.Argument(metavar="[NAME]...", help="Without a name, the corpora are listed.")
    ] = None,
    root: Annotated[
        Path | None,
        typer.Option("--root", "-o", envvar="PREORDER_DATA", help="Each corpus gets a folder in this one."),
    ] = None,
    mirror: Annotated[
        str | None,
        typer.Option(
            help="Download from this address or folder instead. It holds the makers' files under their own "
            "names, or corpora that this command wrote."
        ),
    ] = None,
) -> None:
    """Download public corpora from their makers, laid out as the recipes expect."""
    from preorder_nn.experiments.data.download import download_corpora
    from preorder_nn.experiments.data.public_corpora import CORPORA

    if not names:
        rows = [(name, corpus.summary) for name, corpus in CORPORA.items()]
        write_lines(None, aligned([("NAME", "WHAT IT IS"), *rows]))
        return
    if root is None:
        raise PreorderError("say where corpora go: set PREORDER_DATA, which the recipes read, or pass --root")
    for folder, is_new in download_corpora(names, root, mirror):
        corpus = CORPORA[folder.name]
        state = "downloaded" if is_new else "already there"
        rows = [(f"  {file.name}", f"{file.lines:>7,} lines") for file in corpus.files[:_FILES_SHOWN]]
        more = len(corpus.files) - len(rows)
        files = [*aligned(rows), *([f"  and {more} more files"] if more else [])]
        write_lines(None, [f"{folder}: {state}. {corpus.credit}.", *files])
