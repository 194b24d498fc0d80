"""Print the rows of the manual's tables for stored results: python docs/site/result_rows.py NAME..."""

import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from preorder_nn.experiments.results import Results, load_results
from preorder_nn.experiments.targets.tables import tables_of_targets

RESULTS = Path(__file__).parents[2] / "recipes/results"

_SOURCE_ORDER = "identity"


def rows(name: str) -> list[str]:
    """The cells that come from `results.json`. A page may put more cells before or after them."""
    if (RESULTS / name).is_dir():
        return list(map(_row, _of_targets(RESULTS / name)))
    results = load_results(RESULTS / f"{name}.json")
    if results.of_kind("treelet"):
        made = _treelet(results)
    elif any(system.augment for system in results.of_kind("neural")):
        made = _synthetic(results)
    elif any(system.training_seconds for system in results.of_kind("neural")):
        made = _with_training(results)
    else:
        made = _modes(results) if results.of_kind("neural") else _statistical(results)
    return list(map(_row, made))


def _row(cells: list[str]) -> str:
    return "| " + " ".join(f"{cell} |".lstrip() for cell in cells)


def _of_targets(folder: Path) -> Iterator[list[str]]:
    """The figures of the main table, for a folder that has each target's results under its code."""
    results = {path.stem: load_results(path) for path in sorted(folder.glob("*.json"))}
    table = tables_of_targets(results, {code: {f"en-xx:{code}": "en-xx"} for code in results})[0]
    for row in table.rows:
        yield [cell.replace("*", "\\*") for cell in row[table.text_columns :]]


def _statistical(results: Results) -> Iterator[list[str]]:
    for system in results.systems:
        bleu, is_baseline = system.scores["bleu"], system.reorderer == _SOURCE_ORDER
        gains = [_gain(gain, False) if not is_baseline else "" for gain in (bleu.gain, bleu.gain_over_best)]
        yield [system.reorderer, _search(system), _score(bleu), *gains, f"{system.decoding_seconds:.1f}"]


def _treelet(results: Results) -> Iterator[list[str]]:
    for system in results.systems:
        name = system.treelet.name if system.kind == "treelet" else f"Moses, {_search(system)}"
        speed = 60 * results.corpus["test"].pairs / system.decoding_seconds
        yield [name, _score(system.scores["bleu"]), f"{speed:,.0f}"]


def _synthetic(results: Results) -> Iterator[list[str]]:
    """One row for each method, with the plain model and the method in source order beside it."""
    found = {(one.direction, one.reorderer, *(one.augment or ())): one for one in results.systems}
    for (direction, reorderer, *methods), system in found.items():
        has_row = reorderer != _SOURCE_ORDER or methods == ["back-translation"]
        if methods and has_row:
            bleu, plain = system.scores["bleu"], found[direction, _SOURCE_ORDER].scores["bleu"]
            gain = _gain(bleu.gain)
            over_control = _gain(bleu.gain_over_control) if bleu.gain_over_control else ""
            steps = f"{results.settings['neural']['training']['steps']:,}"
            yield [steps, "+".join(methods), _score(plain), _score(bleu), gain, over_control]


def _with_training(results: Results) -> Iterator[list[str]]:
    for system in results.systems:
        score = results.main(system)
        gains = [_gain(gain) if gain else "" for gain in (score.gain, score.gain_over_control)]
        yield [system.reorderer, system.mode, f"{system.training_seconds:.0f}", _score(score), *gains]


def _modes(results: Results) -> Iterator[list[str]]:
    for system in results.systems:
        bleu = system.scores["bleu"]
        yield [system.reorderer, system.mode, _score(bleu), _gain(bleu.gain) if bleu.gain else ""]


def _search(system: Any) -> str:
    if system.jump_limit is None:
        return system.model
    return f"jumps {system.jump_limit}" if system.jump_limit else "monotone"


def _score(score: Any) -> str:
    return f"{score.value:.1f}" + (f" ± {score.deviation:.1f}" if score.deviation is not None else "")


def _gain(gain: Any, with_interval: bool = True) -> str:
    value = f"{gain.value:+.1f}" + ("\\*" if gain.is_clear else "")
    return f"{value} [{gain.interval[0]:.1f}, {gain.interval[1]:.1f}]" if with_interval else value


if __name__ == "__main__":
    for argument in sys.argv[1:]:
        print(*rows(argument), sep="\n")
