"""The best bundled reorderer for each target language, from the table beside the bundled models."""

from functools import cache
from pathlib import Path
from typing import NamedTuple

from preorder_nn.core.catalog.targets import target_code
from preorder_nn.core.errors import PreorderError
from preorder_nn.core.languages import ENGLISH, language

TABLE_FILE = "targets.tsv"

_INTO_ENGLISH = {"ja": "ja-en"}
_TRAIN = "make one from 1,000 pairs or more with `preorder-nn train --source FILE --target FILE -o FOLDER`"


class Recommendation(NamedTuple):
    """A row of the table. A score is "tau / FRS" on the text that `tested_on` names."""

    code: str
    language: str
    reorderer: str
    score: str
    source_order: str
    tested_on: str


@cache
def recommendations(models: Path) -> dict[str, Recommendation]:
    _, *lines = (models / TABLE_FILE).read_text(encoding="utf-8").splitlines()
    return {row.code: row for row in (Recommendation(*line.split("\t")) for line in lines)}


def best_for(models: Path, target: str, source: str | None) -> str:
    """A name that `load` takes, for text in the language `source`, which is English by default."""
    code, own = target_code(target), language(source or ENGLISH)
    if code == ENGLISH and own.code in _INTO_ENGLISH:
        return _INTO_ENGLISH[own.code]
    if code == ENGLISH == own.code:
        raise PreorderError(
            "to order for English, name the source language too, such as --source-language ja"
        )
    if own.code != ENGLISH or code not in recommendations(models):
        raise PreorderError(
            f"no bundled reorderer goes from {own.name} to {target!r}; {_TRAIN}. "
            "`preorder-nn list --languages` shows the targets for English"
        )
    return recommendations(models)[code].reorderer
