"""The entry point: registers the sub-commands and turns faults into one line."""

import os
import sys
import warnings
from typing import Any

import typer

from preorder_nn.cli.commands.align import align
from preorder_nn.cli.commands.augment import augment
from preorder_nn.cli.commands.catalog import explain, list_reorderers
from preorder_nn.cli.commands.compare import compare
from preorder_nn.cli.commands.data import data
from preorder_nn.cli.commands.evaluate import evaluate, oracle
from preorder_nn.cli.commands.learn import learn, rules
from preorder_nn.cli.commands.reorder import reorder
from preorder_nn.cli.commands.train import train
from preorder_nn.cli.commands.train_translator import train_translator
from preorder_nn.cli.commands.translate import translate
from preorder_nn.cli.repeats import RefusingRepeats
from preorder_nn.core.errors import PreorderError, PreorderWarning
from preorder_nn.core.runtime.signals import exit_on
from preorder_nn.core.version import __version__

app = typer.Typer(
    cls=RefusingRepeats,
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
app.command()(reorder)
app.command()(learn)
app.command()(rules)
app.command()(align)
app.command()(augment)
app.command()(train)
app.command()(train_translator)
app.command()(translate)
app.command()(evaluate)
app.command()(compare)
app.command()(data)
app.command()(oracle)
app.command()(explain)
app.command("list")(list_reorderers)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"preorder-nn {__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: bool = typer.Option(False, "--version", callback=_print_version, help="Print the version."),
) -> None:
    """Put source sentences into the target language's word order."""


_shown_warnings: set[str] = set()


def _show_warning(message: Warning | str, category: type[Warning], *where: Any, **more: Any) -> None:
    label = "warning" if issubclass(category, PreorderWarning) else category.__name__
    if str(message) not in _shown_warnings:  # a recipe reads its corpus several times
        _shown_warnings.add(str(message))
        print(f"preorder-nn: {label}: {message}", file=sys.stderr)


def _fill_closed_streams() -> None:
    """Else a file that we open takes a closed stream's number, and gets what libraries print."""
    while (number := os.open(os.devnull, os.O_RDWR)) <= 2:
        os.set_inheritable(number, True)
    if sys.stderr is None:  # `print` would turn to standard output
        sys.stderr = os.fdopen(number, "w")
    else:
        os.close(number)


def _abandon_output() -> None:
    """Python flushes standard output at exit, which fails if that is full, and waits if nobody reads it."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)


def main() -> None:
    _fill_closed_streams()
    warnings.showwarning = _show_warning  # type: ignore[assignment]
    exit_on("SIGTERM", "SIGHUP")
    try:
        app(prog_name="preorder-nn")
    except PreorderError as error:
        sys.exit(f"preorder-nn: error: {error}")
    except OSError as error:
        _abandon_output()
        sys.exit(f"preorder-nn: error: {error}")
    except SystemExit as ending:
        if isinstance(ending.code, int) and ending.code > 128:  # by a signal
            _abandon_output()
        raise
