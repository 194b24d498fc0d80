"""What all tables of the report are made of."""

from typing import NamedTuple

from preorder_nn.experiments.base.records import SIGNIFICANCE_LEVEL, Gain, Measurements, Score, System

METRIC_NAMES = {
    "bleu": "BLEU",
    "char_bleu": "Character BLEU",
    "chrf++": "chrF++",
    "chrf": "chrF",
    "ribes": "RIBES",
    "isozaki_tau": "τ, from -1 to 1",
    "isozaki_share": "Share with τ ≥ 0.8",
}
BOOTSTRAP = (
    f"Intervals and p are from a paired bootstrap over sentences; * marks p < {SIGNIFICANCE_LEVEL}, for a "
    "difference that is also larger than the spread of any seeds."
)


class Table(NamedTuple):
    title: str
    note: str
    header: list[str]
    rows: list[list[str]]
    text_columns: int  # the first ones; figures follow

    @classmethod
    def of(cls, title: str, note: str, rows: list[dict[str, str]], text_columns: int) -> "Table":
        """From rows that name their columns."""
        return cls(title, note, [*rows[0]] if rows else [], [[*row.values()] for row in rows], text_columns)


class Headline(NamedTuple):
    """A row of the answer. The systems of a `group` share one baseline, which has no `gain`."""

    group: str
    setting: str
    system: System
    gain: Gain | None


def label(reorderer: str, is_oracle: bool) -> str:
    return f"{reorderer} (reads the reference)" if is_oracle else reorderer


def gain_cells(gain: Gain | None) -> list[str]:
    if gain is None:
        return ["baseline", "", ""]
    star = "*" if gain.is_clear else ""
    return [f"{gain.value:+.1f}{star}", "{:+.1f} to {:+.1f}".format(*gain.interval), f"{gain.p:.3f}"]


def score_cell(score: Score) -> str:
    return f"{score.value:.1f}" + ("" if score.deviation is None else f" ± {score.deviation:.1f}")


def figure_cell(value: float | None) -> str:
    return "" if value is None else f"{value:.1f}"


def main_cells(
    results: Measurements, system: System, gain: Gain | None, title: str = "Gain"
) -> dict[str, str]:
    """The score in the main metric, and a gain in it."""
    cells = [score_cell(results.main(system)), *gain_cells(gain)]
    return dict(zip([METRIC_NAMES[results.metric], title, "95% interval", "p"], cells, strict=True))


def dev_cells(results: Measurements, system: System) -> dict[str, str]:
    return {f"Dev {METRIC_NAMES[results.metric]}": figure_cell(system.dev)}


def metric_name(results: Measurements, metric: str) -> str:
    """NLTK's RIBES, which results before version 3 hold, is not that of the metric's makers."""
    return METRIC_NAMES[metric] + " by NLTK" * ("|nltk:" in results.signatures.get(metric, ""))


def other_scores(results: Measurements, system: System) -> dict[str, str]:
    scores = {name: system.scores.get(name) for name in results.signatures if name != results.metric}
    return {metric_name(results, name): score_cell(one) if one else "" for name, one in scores.items()}
