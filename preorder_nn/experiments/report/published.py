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
    reorderer: str = ""
    stands_in: bool = False
    our_baseline: float = 0
    our_gain: float = 0
    our_system: str = ""  # empty for a measure of word order


@cache
def published_tables() -> list[Table]:
    return load_document(Path(__file__).with_suffix(".yaml"), Published, newest_version=FORMAT_VERSION).tables


def pair_gains(results: Results) -> Iterator[GainPair]:
    """Each published gain for our target language, beside ours with the same method and model.

    If we did not run that method, the reorderer of its family with the best dev score stands in, or else the
    best of all. A paper that does not cover our language is shown only if we ran one of its family.
    """
    groups = [(table, group) for table in published_tables() for group in table.groups]
    covering = {table.paper for table, group in groups if group.language == results.target_language}
    for table, group in groups:
        if table.paper not in covering or group.language == results.target_language:
            for row in (row for row in group.rows if row.teacher and row.baseline):
                theirs = table.figure(group, str(row.baseline))
                pair = GainPair(table, group, row, theirs, table.figure(group, row.system) - theirs)
                yield from _with_ours(results, pair, any_may_stand_in=table.paper in covering)


def _with_ours(results: Results, pair: GainPair, any_may_stand_in: bool) -> list[GainPair]:
    # Results of version 1 have no origins, so the signature says what it can.
    signed = {one.reorderer: one.signature.partition("|")[0] for one in results.word_order}
    methods = {name: f"{teacher} with unknown options" for name, teacher in signed.items()}
    methods |= {name: origin.method for name, origin in results.origins.items()}
    measured = (_measure(results, name, pair) for name in methods if name not in (BASELINE, ORACLE))
    ours = list(filter(None, measured))
    wanted = pair.row.method or str(pair.row.teacher)
    if exact := [one for one in ours if methods[one.reorderer] == wanted]:
        return exact
    family = [one for one in ours if (" or " in methods[one.reorderer]) == (" or " in wanted)]
    if " or " not in wanted:  # for a selection among orders, only another may stand in
        family = [one for one in family if methods[one.reorderer].startswith(str(pair.row.teacher))]
        family = family or ours * any_may_stand_in
    on_dev = {name: [one.dev or 0 for one in _systems_of(results, name)] for name in methods}
    ranked = sorted(family, key=lambda one: -max(on_dev[one.reorderer], default=0))
    return [one._replace(stands_in=True) for one in ranked[:1]]


def _systems_of(results: Results, name: str) -> list[System]:
    tuned = (one for one in results.of_kind("phrase-based") if one.dev_bleu is not None)
    return [one for one in tuned if one.reorderer == name]


def _measure(results: Results, name: str, pair: GainPair) -> GainPair | None:
    metric, theirs = str(pair.group.metric), pair[:5]
    if metric in WordOrder.model_fields:
        baseline = getattr(results.word_order[0], metric)
        own = [getattr(one, metric) for one in results.word_order if one.reorderer == name]
        return GainPair(*theirs, name, False, baseline, own[0] - baseline) if own else None
    # Character BLEU and word BLEU are never set side by side, nor two kinds of RIBES.
    by_characters = "tok:char" in results.signatures["bleu"]
    if metric_name(results, metric) != METRIC_NAMES[metric] or (by_characters and metric == "bleu"):
        return None
    system = _nearest_system(results, name, pair.row)
    score = system and system.scores.get(metric.removeprefix("char_") if by_characters else metric)
    if not (system and score and (gain := score.gain)):
        return None
    is_other_model = (system.model or "distance") != pair.row.model
    return GainPair(*theirs, name, is_other_model, score.value - gain.value, gain.value, system.setting)


def _nearest_system(results: Results, name: str, row: Row) -> System | None:
    """Of the row's model, at the largest tuned limit. Only a phrase-based model stands in for another."""
    own = _systems_of(results, name)
    if row.model in CHART_MODELS:
        return next((one for one in own if one.model == row.model), None)
    own = [one for one in own if one.jump_limit is not None and (one.jump_limit == 0) == row.monotone]
    return max(own, key=lambda one: ((one.model or "distance") == row.model, one.jump_limit), default=None)
