"""The papers' results, and their gains beside ours."""

from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Literal, NamedTuple

from preorder_nn.core.io.config_files import Schema, load_document
from preorder_nn.experiments.base.cells import METRIC_NAMES, metric_name
from preorder_nn.experiments.base.records import System, WordOrder
from preorder_nn.experiments.results import Results
from preorder_nn.phrase_based.settings import CHART_MODELS, Model
from preorder_nn.pipeline.preordering import BASELINE, ORACLE

FORMAT_VERSION = 1


class Row(Schema):
    system: str
    figures: list[float]
    baseline: str | None = None
    teacher: str | None = None  # ours of the same family, which stands in before any other
    method: str | None = None  # as in `Origin`; by default the teacher with no option
    model: Model | Literal["other"] = "lexicalized"  # `other` is a kind of decoder that we do not have
    monotone: bool = False  # the baseline may not reorder, so ours is the monotone one


class Group(Schema):
    language: str
    size: str
    metric: Literal["bleu", "char_bleu", "ribes", "isozaki_tau", "isozaki_share"]
    rows: list[Row]


class Table(Schema):
    paper: str
    title: str
    table: str
    setting: str
    corpus: str
    columns: list[str]
    held_out: str
    scale: float = 1
    groups: list[Group]

    def figure(self, group: Group, system: str) -> float:
        [row] = (row for row in group.rows if row.system == system)
        return self.scale * dict(zip(self.columns, row.figures, strict=True))[self.held_out]


class Published(Schema):
    format_version: int
    tables: list[Table]


class GainPair(NamedTuple):
    table: Table
    group: Group
    row: Row
    their_baseline: float
    their_gain: float
    reorderer: str
    stands_in: bool
    our_baseline: float
    our_gain: float
    our_system: str = ""  # empty for a measure of word order


@cache
def published_tables() -> list[Table]:
    return load_document(Path(__file__).with_suffix(".yaml"), Published, newest_version=FORMAT_VERSION).tables


def pair_gains(results: Results) -> Iterator[GainPair]:
    """Each published gain for our target language, beside ours with the same method and model.

    If we did not run that method, the reorderer of its family with the best dev BLEU stands in, or else the
    best of all. A paper that does not cover our language is shown only if we ran one of its family.
    """
    methods = _methods(results)
    for table in published_tables():
        groups = (
            group for other in published_tables() if other.paper == table.paper for group in other.groups
        )
        covers_language = results.target_language in (group.language for group in groups)
        for group in table.groups:
            if covers_language and group.language != results.target_language:
                continue
            for row in group.rows:
                if row.teacher and row.baseline:
                    theirs = table.figure(group, row.baseline)
                    gain = table.figure(group, row.system) - theirs
                    for ours in _ours(results, methods, row, group.metric, covers_language):
                        yield GainPair(table, group, row, theirs, gain, *ours)


class _Ours(NamedTuple):
    reorderer: str
    stands_in: bool
    baseline: float
    gain: float
    system: str


def _methods(results: Results) -> dict[str, str]:
    """By reorderer, without the baseline and the oracle. For version 1, the signature says what it can."""
    methods = {
        one.reorderer: one.signature.partition("|")[0] + " with unknown options" for one in results.word_order
    }
    methods |= {name: origin.method for name, origin in results.origins.items()}
    return {name: method for name, method in methods.items() if name not in (BASELINE, ORACLE)}


def _ours(
    results: Results, methods: dict[str, str], row: Row, metric: str, any_may_stand_in: bool
) -> list[_Ours]:
    exact = [name for name, method in methods.items() if method == (row.method or row.teacher)]
    is_selection = " or " in (row.method or "")
    family = [
        name
        for name, method in methods.items()
        if (" or " in method) == is_selection and (is_selection or method.startswith(str(row.teacher)))
    ]
    others = list(methods) if any_may_stand_in and not is_selection else []
    for names in (exact, family, others):
        found = [one for name in names if (one := _measure(results, name, row, metric))]
        if found and names is exact:
            return found
        if found:
            best = max(found, key=lambda one: _best_dev_bleu(results, one.reorderer))
            return [best._replace(stands_in=True)]
    return []


def _best_dev_bleu(results: Results, name: str) -> float:
    return max(
        (one.dev_bleu or 0 for one in results.of_kind("phrase-based") if one.reorderer == name), default=0
    )


def _measure(results: Results, name: str, row: Row, metric: str) -> _Ours | None:
    if metric in WordOrder.model_fields:
        baseline = getattr(results.word_order[0], metric)
        own = [getattr(one, metric) for one in results.word_order if one.reorderer == name]
        return _Ours(name, False, baseline, own[0] - baseline, "") if own else None
    # Character BLEU and word BLEU are never set side by side, nor two kinds of RIBES.
    if metric_name(results, metric) != METRIC_NAMES[metric]:
        return None
    if "tok:char" in results.signatures["bleu"]:
        if metric == "bleu":
            return None
        metric = metric.removeprefix("char_")
    system = _nearest_system(results, name, row)
    score = system and system.scores.get(metric)
    if not (system and score and score.gain):
        return None
    is_other_model = (system.model or "distance") != row.model
    return _Ours(name, is_other_model, score.value - score.gain.value, score.gain.value, system.setting)


def _nearest_system(results: Results, name: str, row: Row) -> System | None:
    """Of the row's model, at the largest tuned limit. Only a phrase-based model stands in for another."""
    own = [
        one for one in results.of_kind("phrase-based") if one.reorderer == name and one.dev_bleu is not None
    ]
    if row.model in CHART_MODELS:
        return next((one for one in own if one.model == row.model), None)
    own = [one for one in own if one.jump_limit is not None and (one.jump_limit == 0) == row.monotone]
    return max(own, key=lambda one: ((one.model or "distance") == row.model, one.jump_limit), default=None)
