"""`preorder-nn list` and `preorder-nn explain`"""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Annotated

import typer

from preorder_nn.cli import options
from preorder_nn.cli.tables import aligned
from preorder_nn.core.catalog.recommendations import recommendations
from preorder_nn.core.catalog.registry import bundled_folder, load
from preorder_nn.core.errors import PreorderError
from preorder_nn.core.io.output import write_lines

if TYPE_CHECKING:
    from preorder_nn.cli.drawing.page import Explanation

_EXPLAINED = ["identity", "precedence", "precedence-tuned", "constituent", "head-final", "en-ja-v2"]
_LEGEND = [
    "A student is a small neural network, and the fastest kind. SOV stands for any verb-final language.",
    "Where PARSER says yes, text needs spaCy. A learner has no rules until you run `preorder-nn learn NAME`.",
]
_SHORT_LEGEND = [
    "--to LANGUAGE chooses among these for you. `list --languages` shows the targets, and `list --all` older",
    "students, the papers' rules and the learners. SOV stands for any verb-final language.",
]
_LANGUAGE_LEGEND = [
    "Scores are tau / FRS on automatic links: the share of word pairs in the target's order, and the share",
    "of words that are followed by the right word. Where the two columns are close, little is reordered.",
]


def list_reorderers(
    everything: Annotated[
        bool, typer.Option("--all", help="Also older students, the papers' rules and the learners.")
    ] = False,
    languages: Annotated[
        bool, typer.Option("--languages", help="Each target of --to, with its score beside source order.")
    ] = False,
) -> None:
    """List the reorderers to use today, with their languages and needs."""
    from preorder_nn.cli import listing

    if languages and everything:
        raise typer.BadParameter("give --all or --languages, not both")
    if languages:
        write_lines(None, aligned([listing.LANGUAGE_HEADING, *recommendations(bundled_folder()).values()]))
    else:
        rows = listing.reorderer_rows() if everything else listing.current_rows()
        write_lines(None, aligned([listing.HEADING, *rows]))
    legend = _LANGUAGE_LEGEND if languages else _LEGEND if everything else _SHORT_LEGEND
    typer.echo("\n".join(["", *legend]), err=True)  # standard output holds the table alone


def explain(
    sentence: str,
    models: Annotated[
        list[str] | None, typer.Option("--model", "-m", help=f"Repeatable. Default: {', '.join(_EXPLAINED)}.")
    ] = None,
    pretokenized: options.Pretokenized = False,
    html: Annotated[
        bool, typer.Option("--html", help="Draw the trees and the words' moves on one self-contained page.")
    ] = False,
    output: options.Output = None,
    to: options.To = None,
) -> None:
    """Set several reorderers' outputs side by side, with the rules that fired."""
    from preorder_nn.cli.drawing.page import Explanation, render_page

    # Python hands over an argument's undecodable bytes as lone surrogates.
    if any("\ud800" <= letter <= "\udfff" for letter in sentence):
        raise PreorderError("the sentence is not valid UTF-8; check the terminal's encoding")
    if to is not None:
        models = [*(models or ["identity"]), options.chosen_for(to)]
    explanations = []
    for name in models or _EXPLAINED:
        try:
            reorderer = load(name, **options.parse_options(None, pretokenized=pretokenized))
            result = reorderer(sentence)
            trees = reorderer.outlines(sentence) if html and hasattr(reorderer, "outlines") else []
            explanations.append(Explanation(name, result, trees))
        except PreorderError as error:
            if models:
                raise
            explanations.append(Explanation(name, str(error)))
    lines = [render_page(sentence, explanations)] if html else _as_text(explanations)
    write_lines(output, lines, inputs=models or ())


def _as_text(explanations: Sequence["Explanation"]) -> Iterator[str]:
    rows = []
    for one in explanations:
        if isinstance(one.result, str):
            rows.append((one.name, f"(not available: {one.result})"))
        else:
            rows += [(one.name, one.result.text), *(("", f"  - {rule}") for rule in one.result.rules)]
    return aligned(rows)
