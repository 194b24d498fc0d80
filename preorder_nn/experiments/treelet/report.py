"""What the results and the report say of the treelet system, beside the tables of Quirk et al. 2005."""

from typing import Any

from preorder_nn.core.io.config_files import Schema
from preorder_nn.experiments.base import cells
from preorder_nn.experiments.base.cells import Table, score_cell
from preorder_nn.experiments.base.records import Measurements, System, TunedSystem

# BLEU from English to French, after training on 100,000 pairs of Microsoft's technical text.
_PHARAOH_MONOTONE, _PHARAOH, _TREELET = ("37.06", "4,286"), ("38.83", "162"), ("40.66", "10.1")  # Table 5.1
_BY_SIZE = {1: ["37.50"], 2: ["39.84"], 3: ["40.36"], 4: ["40.66"], 5: ["40.71"], 6: ["40.74"]}  # Table 5.2
_BY_ORDERING = {"monotone": ("35.35", "39.7"), "greedy": ("38.85", "13.1"), "exhaustive": _TREELET}  # 5.4

_OTHER_CORPUS = (
    "The paper translates technical text into French, after training on 100,000 pairs and on the machines of "
    "2005, so only the differences between rows can be compared."
)
_SHARED = "† marks a system that was not tuned itself, and has the weights of the default one."
_SPEED, _THEIRS = "Sentences a minute", ("Their BLEU", "Their sentences a minute")


class TreeletFacts(Schema):
    name: str
    changes: dict[str, Any]  # the settings in which it differs from the main system, which is the first
    tuned_as: str  # the system whose weights it uses
    gain_over: str | None  # in words
    treelet_pairs: int
    order_leaves: int
    left_out: dict[str, int]  # training pairs, by cause
    failed_parses: int  # test lines with a sentence that was translated in source order
    greedy_lines: int  # test lines with a word that was ordered greedily


class TreeletRecord(TunedSystem):
    treelet: TreeletFacts | None = None

    @property
    def setting(self) -> str:
        return self.treelet.name if self.treelet else self.kind


def treelet_tables(results: Measurements) -> list[Table]:
    systems = results.of_kind("treelet")
    if not systems:
        return []
    sizes = "5.2 of Quirk et al. 2005: treelet size", _BY_SIZE, "Largest treelet", _THEIRS[0]
    orderings = "5.4 of Quirk et al. 2005: ordering", _BY_ORDERING, "Ordering", *_THEIRS
    series = _series(results, "max_size", *sizes), _series(results, "ordering", *orderings)
    return [_scores(results, systems), _rivals(results, systems[0]), *series]


def _scores(results: Measurements, systems: list[System]) -> Table:
    rows = []
    for system in systems:
        facts = system.treelet
        changes = ", ".join(f"{key}={value}" for key, value in facts.changes.items())
        row = {"System": facts.name + _dagger(system), "Changes": changes}
        row |= cells.main_cells(results, system, results.main(system).gain)
        row |= cells.other_scores(results, system) | cells.dev_cells(results, system)
        row |= {"Treelet pairs": f"{facts.treelet_pairs:,}"}
        rows.append(row | {"Failed parses": f"{facts.failed_parses:,}", "Greedy": f"{facts.greedy_lines:,}"})
    over, lost = systems[0].treelet.gain_over, systems[0].treelet.left_out
    note = f"The default system's gain is over the best one in source order ({over}). " * bool(over)
    note += f"The gain of each other system is over the default one. {_SHARED} " * (len(systems) > 1)
    note += (
        f"{cells.BOOTSTRAP} Failed parses and greedy ordering are counted in test lines. Of the training "
        f"pairs, {lost['failed_parses']:,} had no parse and {lost['not_aligned']:,} were too long to align."
    )
    return Table.of("Treelet", note, rows, 2)


def _rivals(results: Measurements, treelet: System) -> Table:
    ours = [one for one in results.of_kind("phrase-based") if one.reorderer == treelet.reorderer]
    monotone = [one for one in ours if one.jump_limit == 0]
    jumping = [one for one in ours if one.jump_limit]
    rows = []
    for name, theirs, systems in [
        ("Pharaoh monotone", _PHARAOH_MONOTONE, monotone),
        ("Pharaoh", _PHARAOH, jumping),
        ("Treelet", _TREELET, [treelet]),
    ]:
        best = max(systems, key=lambda one: one.scores["bleu"].value, default=None)
        label = f"{best.kind}, {best.setting}" if best else "not run"
        own = [score_cell(best.scores["bleu"]), _speed(results, best)] if best else ["", ""]
        rows.append([name, label, *theirs, *own])
    note = (
        f"{_OTHER_CORPUS} Our best phrase-based system in source order stands in for Pharaoh. Our speeds are "
        "for one core, with parsing and without loading."
    )
    header = ["Their system", "Our system", *_THEIRS, "Our BLEU", _SPEED]
    return Table("Beside Table 5.1 of Quirk et al. 2005: systems", note, header, rows, 2)


def _series(results: Measurements, setting: str, title: str, theirs: dict[Any, Any], *header: str) -> Table:
    """The main system and those that differ from it in this setting alone, beside the paper's figures."""
    main, *variants = results.of_kind("treelet")
    ours = {one.treelet.changes[setting]: one for one in variants if [*one.treelet.changes] == [setting]}
    ours = ours and {results.settings["treelet"][setting]: main, **ours}
    rows = []
    for key in dict.fromkeys([*theirs, *sorted(ours)]):
        if one := ours.get(key):
            bleu = score_cell(one.scores["bleu"]) + _dagger(one)
            rows.append([str(key), *theirs.get(key, [""]), bleu, _speed(results, one)])
    note = f"{_OTHER_CORPUS} {_SHARED}"
    return Table(f"Beside Table {title}", note, [*header, "Our BLEU", _SPEED], rows, 1)


def _dagger(system: System) -> str:
    return " †" if system.dev_bleu is None else ""


def _speed(results: Measurements, system: System) -> str:
    seconds = system.decoding_seconds
    return f"{60 * results.corpus['test'].pairs / seconds:,.0f}" if seconds else ""
