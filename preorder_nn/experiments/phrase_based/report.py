"""What the results and the report say of the statistical systems."""

from preorder_nn.core.io.config_files import Schema
from preorder_nn.experiments.base import cells
from preorder_nn.experiments.base.records import Figure, Gain, Measurements, System, TunedSystem

KIND = "phrase-based"


class Search(Schema):
    """A system's test set again, with the same weights and a smaller stack."""

    stack_size: int
    decoding_seconds: Figure
    bleu: Figure


class PhraseBasedRecord(TunedSystem):
    model: str | None = None  # one of `phrase_based.models`; version 1 had only `distance`, and left it out
    jump_limit: int | None = None
    smaller_searches: list[Search] | None = None

    @property
    def setting(self) -> str:
        if self.model and self.jump_limit is None:
            return self.model
        search = f"jumps ≤ {self.jump_limit}" if self.jump_limit else "monotone"
        return f"lexicalized, {search}" if self.model == "lexicalized" else search


def best_baseline(results: Measurements) -> System | None:
    """The statistical system in source order with the highest test BLEU, so that no gain is flattered."""
    baselines = [one for one in results.of_kind(KIND) if one.scores["bleu"].gain is None]
    return max(baselines, key=lambda one: one.scores["bleu"].value, default=None)


def gain_over_best(system: System, best: System | None) -> Gain | None:
    """Version 1 stored it only for the systems of the best one's kind."""
    bleu = system.scores["bleu"]
    return bleu.gain if best and system.setting == best.setting else bleu.gain_over_best


def headlines(results: Measurements) -> list[cells.Headline]:
    """The best baseline, and each reorderer's system with the best dev BLEU."""
    best = best_baseline(results)
    chosen = {best.reorderer: best} if best else {}
    rivals = [one for one in results.of_kind(KIND) if one.scores["bleu"].gain and gain_over_best(one, best)]
    for name in dict.fromkeys(one.reorderer for one in rivals):
        own = [one for one in rivals if one.reorderer == name]
        chosen[name] = max(own, key=lambda one: one.dev_bleu or 0)
    return [cells.Headline(KIND, one.setting, one, gain_over_best(one, best)) for one in chosen.values()]


def score_table(results: Measurements) -> cells.Table:
    """Every system, with its gain over the best baseline first, and over its own kind beside that."""
    if (best := best_baseline(results)) is None:
        return cells.Table.of("Statistical systems", "", [], 2)
    rows, over_best = [], "Gain over best baseline"
    for system in results.of_kind(KIND):
        bleu, gain = system.scores["bleu"], gain_over_best(system, best)
        row = {"Reorderer": cells.label(system.reorderer, system.is_oracle), "System": system.setting}
        row |= cells.bleu_cells(system, gain, over_best)
        if gain is None:
            lead = bleu.value - best.scores["bleu"].value
            row[over_best] = "best baseline" if system is best else f"{lead:+.1f}"
        row["Gain in same system"] = cells.gain_cells(bleu.gain)[0] if bleu.gain else ""
        row |= cells.other_scores(results, system)
        figures = {"Decoding, s": system.decoding_seconds, "Dev BLEU": system.dev_bleu}
        rows.append(row | {title: cells.figure_cell(figure) for title, figure in figures.items()})
    note = (
        f"The best baseline is the system in source order with the highest BLEU: {best.setting}. The gain in "
        f"the same system is over source order with the same model and jump limit. {cells.BOOTSTRAP} "
        "Decoding is in CPU seconds for the test set, without loading and pre-ordering."
    )
    if not all(row["Dev BLEU"] for row in rows):
        note += " A row without dev BLEU uses the weights of the nearest tuned limit."
    return cells.Table.of("Statistical systems", note, rows, 2)


def tables(results: Measurements) -> list[cells.Table]:
    return [score_table(results)]
