"""What the results and the report say of the neural systems, their training sizes and synthetic pairs."""

from typing import Any, Literal

from preorder_nn.core.languages import language
from preorder_nn.experiments.base import cells
from preorder_nn.experiments.base.cells import Headline, Table, label
from preorder_nn.experiments.base.records import Figure, Measurements, System, seed_spread
from preorder_nn.hf.modes.registry import PLAIN

KIND = "neural"
_LEFT_OUT = ("in_dev_or_test", "in_training", "empty", "too_long")
_FACTS = {"lines": "Monolingual lines", **{key: f"Left out: {key.replace('_', ' ')}" for key in _LEFT_OUT}}
_FACTS |= {"jump_limit": "Jump limit", "dev_bleu": "Its dev BLEU"}


class NeuralRecord(System):
    mode: str | None = None
    seeds: list[int] | None = None
    own_settings: dict[str, float] | None = None  # those that take the place of the section's
    curves: list[list[tuple[int, Figure]]] | None = None  # for each seed, steps and their dev scores
    searches: list[dict[str, float]] | None = None  # for each seed, what dev changed in its search
    training_seconds: Figure | None = None  # of CPU time, as a mean over the seeds
    counts: dict[str, int] | None = None  # what its mode counted in training, with the first seed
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


def add_seed_spreads(results: Measurements) -> None:
    """Migrate results that have each seed's score, but no spread beside a gain."""
    systems = results.of_kind(KIND)
    in_source_order = {
        (one.direction, one.train_pairs, one.mode, *(one.augment or ())): one
        for one in systems
        if one.reorderer == "identity"
    }
    for one in systems:
        plain = in_source_order.get((one.direction, one.train_pairs, PLAIN))
        control = in_source_order.get((one.direction, one.train_pairs, one.mode, *(one.augment or ())))
        for metric, score in one.scores.items():
            for gain, other in ((score.gain, plain), (score.gain_over_control, control)):
                if gain and other and (spread := seed_spread(score.runs, other.scores[metric].runs)):
                    gain.seed_spread = round(spread, 4)


def direction_name(results: Measurements, system: System) -> str:
    languages = results.source_language, results.target_language
    return " → ".join(languages if system.direction == "forward" else reversed(languages))


def method_name(system: System) -> str:
    """How the system differs from the plain model."""
    if not system.augment:
        is_plain = (system.reorderer, system.mode) == ("identity", PLAIN)
        return "plain" if is_plain else f"{label(system.reorderer, system.is_oracle)}, {system.mode}"
    order = "source order" if system.reorderer == "identity" else system.reorderer
    # A model that learns from its own output in its own direction is known by another name.
    own_output = "self-training" if system.direction == "forward" else "back-translation"
    methods = (own_output if one == "back-translation" else f"{one}, {order}" for one in system.augment)
    return " + ".join(methods)


def headlines(results: Measurements) -> list[Headline]:
    rows = []
    for one in results.of_kind(KIND):
        data = f", {direction_name(results, one)}, {one.train_pairs:,} pairs" if one.studies_data else ""
        setting = f"synthetic pairs by {' + '.join(one.augment)}" if one.augment else one.setting
        rows.append(Headline(KIND + data, setting, one, results.main(one).gain))
    return rows


def _training_cells(system: System, systems: list[System]) -> dict[str, str]:
    row = {}
    if any(one.training_seconds is not None for one in systems):
        row["Training, CPU s"] = f"{system.training_seconds or 0:.0f}"
    if any(one.own_settings for one in systems):
        row["Own settings"] = ", ".join(
            f"{name} {value:g}" for name, value in (system.own_settings or {}).items()
        )
    if any(one.counts for one in systems):
        row["Counted"] = ", ".join(f"{name} {count:,}" for name, count in (system.counts or {}).items())
    return row


def tables(results: Measurements) -> list[Table]:
    systems, rows, synthetic = results.of_kind(KIND), [], []
    for one in systems:
        place = {"Reorderer": label(one.reorderer, one.is_oracle), "Mode": one.setting}
        if one.studies_data:
            place = {"Direction": direction_name(results, one), "Real pairs": f"{one.train_pairs:,}"}
            place["System"] = method_name(one)
        row = place | {"Seeds": str(len(one.seeds))} | cells.main_cells(results, one, results.main(one).gain)
        if any(results.main(other).gain_over_control for other in systems):
            gain = results.main(one).gain_over_control
            row["Over source order"] = "{} ({})".format(*cells.gain_cells(gain)) if gain else ""
        row |= cells.other_scores(results, one) | cells.dev_cells(results, one)
        rows.append(row | _training_cells(one, systems))
        if facts := one.synthetic:
            synthetic.append(place | {title: str(facts.get(key, "")) for key, title in _FACTS.items()})
    note = (
        "A gain is over the plain model, with the same pairs, between means over seeds. "
        f"± is the standard deviation over seeds, which the intervals do not cover. {cells.BOOTSTRAP}"
    )
    if signatures := next((one.signatures for one in systems if one.signatures), None):
        note += f" BLEU into {language(results.source_language).name} has the signature {signatures['bleu']}."
    last_columns = "The last two columns describe the phrase-based system, at the jump limit chosen on dev."
    scores = Table.of("Neural", note, rows, 2 + any(one.studies_data for one in systems))
    return [scores, Table.of("Synthetic pairs", last_columns, synthetic, 3)]
