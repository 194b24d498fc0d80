"""The best bundled reorderer for each target language, from the table beside the bundled models."""

from functools import cache
from pathlib import Path
from typing import NamedTuple

from preorder_nn.core.catalog.targets import target_code
from preorder_nn.core.errors import PreorderError
from preorder_nn.core.languages import ENGLISH, Language, language

TABLE_FILE = "targets.tsv"

# What a user who did not name the reorderer must be told.
DOWNLOADS = {
    "sov-en": "downloads the encoder sentence-transformers/LaBSE (1.9 GB), unless it is in the Hub's cache"
}

# Verb-final languages that the encoder of `sov-en` knows.
_VERB_FINAL = """
    am as az bn bo eu fa gu hi hy kk kn ko ku ky ml mn mr my ne or pa si so ta te tg tk tr tt ug ur uz
"""
_INTO_ENGLISH = {"ja": "ja-en"} | dict.fromkeys(_VERB_FINAL.split(), "sov-en")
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
    if code == ENGLISH:
        return _into_english(own)
    if own.code != ENGLISH:
        raise PreorderError(f"no bundled reorderer goes from {own.name} to {target!r}; {_TRAIN}")
    if code not in recommendations(models):
        raise PreorderError(
            f"no bundled reorderer goes from English to {target!r}. If it is verb-final, take -m en-sov-v2. "
            "To find the order that fits, link a few hundred pairs with `preorder-nn align`, and give "
            "`preorder-nn evaluate` -m identity, -m en-sov-v2 and a related language of "
            f"`preorder-nn list --languages`, such as -m en-xx:hi. Or {_TRAIN}"
        )
    return recommendations(models)[code].reorderer


def _into_english(source: Language) -> str:
    if source.code == ENGLISH:
        raise PreorderError(
            "to order for English, name the source language too: --source-language ja takes ja-en, "
            "and another verb-final one, such as ko or tr, takes sov-en"
        )
    if source.code not in _INTO_ENGLISH:
        raise PreorderError(
            f"no bundled reorderer goes from {source.name} to English. If it is verb-final, try -m sov-en. "
            f"Or {_TRAIN}"
        )
    return _INTO_ENGLISH[source.code]
