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
    """The statistical system in source order with the highest test score, so that no gain is flattered."""
    baselines = [one for one in results.of_kind(KIND) if results.main(one).gain is None]
    return max(baselines, key=lambda one: results.main(one).value, default=None)


def gain_over_best(results: Measurements, system: System) -> Gain | None:
    """Version 1 stored it only for the systems of the best one's kind."""
    best, score = best_baseline(results), results.main(system)
    return score.gain if best and system.setting == best.setting else score.gain_over_best


def headlines(results: Measurements) -> list[cells.Headline]:
    """The best baseline, and each reorderer's system with the best dev score."""
    best = best_baseline(results)
    chosen = {best.reorderer: best} if best else {}
    rivals = [one for one in results.of_kind(KIND) if results.main(one).gain and gain_over_best(results, one)]
    for name in dict.fromkeys(one.reorderer for one in rivals):
        own = [one for one in rivals if one.reorderer == name]
        chosen[name] = max(own, key=lambda one: one.dev or 0)
    return [cells.Headline(KIND, one.setting, one, gain_over_best(results, one)) for one in chosen.values()]


def score_table(results: Measurements) -> cells.Table:
    """Every system, with its gain over the best baseline first, and over its own kind beside that."""
    if (best := best_baseline(results)) is None:
        return cells.Table.of("Statistical systems", "", [], 2)
    rows, over_best = [], "Gain over best baseline"
    for system in results.of_kind(KIND):
        score, gain = results.main(system), gain_over_best(results, system)
        row = {"Reorderer": cells.label(system.reorderer, system.is_oracle), "System": system.setting}
        row |= cells.main_cells(results, system, gain, over_best)
        if gain is None:
            lead = score.value - results.main(best).value
            row[over_best] = "best baseline" if system is best else f"{lead:+.1f}"
        row["Gain in same system"] = cells.gain_cells(score.gain)[0] if score.gain else ""
        row |= cells.other_scores(results, system)
        row["Decoding, s"] = cells.figure_cell(system.decoding_seconds)
        rows.append(row | cells.dev_cells(results, system))
    metric = cells.METRIC_NAMES[results.metric]
    note = (
        f"The best baseline is the system in source order with the highest {metric}: {best.setting}. The "
        f"gain in the same system is over source order with the same model and jump limit. {cells.BOOTSTRAP} "
        "Decoding is in CPU seconds for the test set, without loading and pre-ordering."
    )
    if any(one.dev is None for one in results.of_kind(KIND)):
        note += f" A row without dev {metric} uses the weights of the nearest tuned limit."
    return cells.Table.of("Statistical systems", note, rows, 2)


def tables(results: Measurements) -> list[cells.Table]:
    return [score_table(results)]
