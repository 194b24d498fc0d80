"""What the results and the report say of the neural systems, their training sizes and synthetic pairs."""

from typing import Any, Literal

from preorder_nn.core.languages import language
from preorder_nn.experiments.base import cells
from preorder_nn.experiments.base.cells import METRIC_NAMES, Headline, Table, gain_cells, label, score_cell
from preorder_nn.experiments.base.records import SIGNIFICANCE_LEVEL, Measurements, System

KIND = "neural"
_LEFT_OUT = ("in_dev_or_test", "in_training", "empty", "too_long")


class NeuralRecord(System):
    mode: str | None = None
    seeds: list[int] | None = None
    # The rest is for a study of training data.
    direction: Literal["forward", "reverse"] = "forward"  # reverse is from the target language
    train_pairs: int | None = None
    augment: list[str] | None = None  # the methods that made its synthetic pairs
    synthetic: dict[str, Any] | None = None  # facts about those pairs
    signatures: dict[str, str] | None = None  # of its scores, if they are not those of the results

    @property
    def setting(self) -> str:
        return str(self.mode)

    @property
    def studies_data(self) -> bool:
        return self.train_pairs is not None


def direction_name(results: Measurements, system: System) -> str:
    languages = results.source_language, results.target_language
    return " → ".join(languages if system.direction == "forward" else reversed(languages))


def method_name(system: System) -> str:
    """How the system differs from the plain model."""
    if not system.augment:
        is_plain = (system.reorderer, system.mode) == ("identity", "text")
        return "plain" if is_plain else f"{label(system.reorderer, system.is_oracle)}, {system.mode}"
    order = "source order" if system.reorderer == "identity" else system.reorderer
    # A model that learns from its own output in its own direction is known by another name.
    own_output = "self-training" if system.direction == "forward" else "back-translation"
    return " + ".join(
        own_output if one == "back-translation" else f"{one}, {order}" for one in system.augment
    )


def headlines(results: Measurements) -> list[Headline]:
    rows = []
    for one in results.of_kind(KIND):
        group = (
            f"neural, {direction_name(results, one)}, {one.train_pairs:,} pairs" if one.studies_data else KIND
        )
        setting = f"synthetic pairs by {' + '.join(one.augment)}" if one.augment else one.setting
        rows.append(Headline(group, setting, one, one.scores["bleu"].gain))
    return rows


def tables(results: Measurements) -> list[Table]:
    rows = [
        {"Reorderer": label(one.reorderer, one.is_oracle), "Mode": one.setting, "Seeds": str(len(one.seeds))}
        | cells.bleu_cells(one, one.scores["bleu"].gain)
        | cells.other_scores(results, one)
        | {"Dev BLEU": cells.figure_cell(one.dev_bleu)}
        for one in results.of_kind(KIND)
        if not one.studies_data
    ]
    note = (
        "A gain is over identity in the mode text, between means over seeds. "
        f"± is the standard deviation over seeds, which the intervals do not cover. {cells.BOOTSTRAP}"
    )
    return [Table.of("Neural", note, rows, 2), *augmentation_tables(results)]


def augmentation_tables(results: Measurements) -> list[Table]:
    systems = [system for system in results.of_kind(KIND) if system.studies_data]
    return [_scores(results, systems), _synthetic_pairs(results, systems), _controls(results)]


def _place(results: Measurements, system: System) -> list[str]:
    return [direction_name(results, system), f"{system.train_pairs:,}", method_name(system)]


def _scores(results: Measurements, systems: list[System]) -> Table:
    rows = [
        [
            *_place(results, system),
            str(len(system.seeds or ())),
            score_cell(system.scores["bleu"]),
            *gain_cells(system.scores["bleu"].gain)[:2],
            *(gain_cells(gain)[:2] if (gain := system.scores["bleu"].gain_over_control) else ["", ""]),
            score_cell(system.scores["chrf"]),
            f"{system.dev_bleu:.1f}",
        ]
        for system in systems
    ]
    header = ["Direction", "Real pairs", "System", "Seeds", "BLEU", "Over plain", "95% interval"]
    header += ["Over source order", "95% interval", METRIC_NAMES["chrf"], "Dev BLEU"]
    note = (
        "All systems have the same model and number of steps. Scores are means over seeds, and ± is the "
        "standard deviation over seeds. Intervals are from a paired bootstrap over test sentences, and do "
        f"not cover the seeds; * marks p < {SIGNIFICANCE_LEVEL}."
    )
    if signatures := next((system.signatures for system in systems if system.signatures), None):
        note += f" BLEU into {language(results.source_language).name} has the signature {signatures['bleu']}."
    return Table("Neural, by training data", note, header, rows, 3)


def _synthetic_pairs(results: Measurements, systems: list[System]) -> Table:
    rows = [
        [
            *_place(results, system),
            *(f"{facts[key]:,}" for key in ("lines", *_LEFT_OUT)),
            *(str(facts.get(key, "")) for key in ("jump_limit", "dev_bleu")),
        ]
        for system in systems
        if (facts := system.synthetic)
    ]
    header = ["Direction", "Real pairs", "System", "Monolingual lines"]
    header += [*(f"Left out: {key.replace('_', ' ')}" for key in _LEFT_OUT), "Jump limit", "Its dev BLEU"]
    note = "The last two columns describe the phrase-based system, at the jump limit that was best on dev."
    return Table("Synthetic pairs", note, header, rows, 3)


def _controls(results: Measurements) -> Table:
    rows = [
        [label(system.reorderer, system.is_oracle), system.setting, *gain_cells(gain)]
        for system in results.of_kind(KIND)
        if not system.studies_data and (gain := system.scores["bleu"].gain_over_control)
    ]
    header = ["Reorderer", "Mode", "BLEU gain", "95% interval", "p"]
    return Table("Over the same model in source order", "", header, rows, 2)
