"""The rows of `preorder-nn list`. Nothing is loaded: they come from classes and from model cards.

A class's row has the first sentence of its docstring, and its attributes `languages`, such as ("en", "ja"),
and `needs_parser`. What it does not say is shown as "?".
"""

import inspect
import re
from functools import partial
from importlib.metadata import entry_points
from pathlib import Path
from typing import Any, NamedTuple

from preorder_nn.core.catalog.recommendations import Recommendation, recommendations
from preorder_nn.core.catalog.registry import (
    REORDERER_GROUP,
    STUDENT_CONFIG,
    bundled_folder,
    bundled_models,
    registered_names,
    reorderer_factory,
)
from preorder_nn.core.identity import Identity
from preorder_nn.core.io.files import read_text

_UNKNOWN = "?"
_OURS = ("preorder_nn.", "rule_baselines.")
_KINDS = ("student", "rules", "learned rules", "learner", "baseline", "other", "broken")
_CARD = re.compile(r"(?:---\n(?P<metadata>.*?)\n---\n)?(?:\s*#[^\n]*\n)?(?P<text>.*)", re.DOTALL)
_LINK = re.compile(r"\[([^]]*)]\([^)]*\)")
_SENTENCE_END = re.compile(r"(?<=[.!?])(?<!\bet al\.)\s")


class Row(NamedTuple):
    name: str
    source: str
    target: str
    kind: str
    parser: str
    summary: str


HEADING = Row("NAME", "FROM", "TO", "KIND", "PARSER", "WHAT IT IS")
LANGUAGE_HEADING = Recommendation("--to", "LANGUAGE", "REORDERER", "SCORE", "SOURCE ORDER", "TESTED ON")

_ALSO_CURRENT = ("ja-en", "en-sov-v2", "precedence-tuned-v2", "identity")


def current_rows() -> list[Row]:
    """What `--to` takes, the best of ours for other jobs, and all that other packages have registered."""
    chosen = {row.reorderer.partition(":")[0] for row in recommendations(bundled_folder()).values()}
    foreign = {one.name for one in entry_points(group=REORDERER_GROUP) if not one.module.startswith(_OURS)}
    return [row for row in reorderer_rows() if row.name in {*chosen, *_ALSO_CURRENT, *foreign}]


def reorderer_rows() -> list[Row]:
    """One row for each name that `load` takes, grouped by kind."""
    rows = {name: _bundled_row(name, folder) for name, folder in bundled_models().items()}
    rows |= {name: _registered_row(name) for name in registered_names()}
    newest = {_version(name)[0]: name for name in sorted(rows, key=_version)}
    for name, row in rows.items():
        if (latest := newest[_version(name)[0]]) != name:
            rows[name] = row._replace(summary=f"{row.summary} Newer: {latest}.".lstrip())
    return sorted(rows.values(), key=lambda row: (_KINDS.index(row.kind), _version(row.name)))


def _version(name: str) -> tuple[str, int]:
    family, _, number = name.rpartition("-v")
    return (family, int(number)) if family and number.isdecimal() else (name, 1)


def _registered_row(name: str) -> Row:
    try:
        factory = reorderer_factory(name)
    except Exception as error:  # one broken plugin must not hide the rest
        reason = _first_sentence(f"{type(error).__name__}: {error}")
        return Row(name, _UNKNOWN, _UNKNOWN, "broken", _UNKNOWN, f"It cannot be imported. {reason}")
    while isinstance(factory, partial):
        factory = factory.func
    summary = _first_sentence(inspect.cleandoc(factory.__doc__ or ""))
    if factory is Identity:
        return Row(name, "any", "same", "baseline", "no", summary)
    needs_parser = getattr(factory, "needs_parser", None)
    kind = "learner" if hasattr(factory, "learn") else "rules" if needs_parser else "other"
    parser = _UNKNOWN if needs_parser is None else "yes" if needs_parser else "no"
    return Row(name, *_pair(getattr(factory, "languages", None)), kind, parser, summary)


def _bundled_row(name: str, folder: Path) -> Row:
    import yaml

    card = _CARD.fullmatch(read_text(folder / "README.md") if (folder / "README.md").is_file() else "")
    assert card  # every part of the pattern is optional
    metadata = yaml.safe_load(card["metadata"] or "{}")
    languages = [*metadata.get("language", []), metadata.get("word_order", _UNKNOWN)][:2]
    kind, parser = ("student", "no") if (folder / STUDENT_CONFIG).is_file() else ("learned rules", "yes")
    return Row(name, *_pair(languages), kind, parser, _first_sentence(_LINK.sub(r"\1", card["text"])))


def _pair(languages: Any) -> tuple[str, str]:
    if isinstance(languages, tuple | list) and len(languages) == 2:
        return str(languages[0]), str(languages[1])
    return _UNKNOWN, _UNKNOWN


def _first_sentence(text: str) -> str:
    """
    >>> _first_sentence("The rules of Xu et al.\\n(2009). They need a parser.")
    'The rules of Xu et al. (2009).'
    """
    paragraph = " ".join(text.strip().partition("\n\n")[0].split())
    return _SENTENCE_END.split(paragraph, maxsplit=1)[0]
