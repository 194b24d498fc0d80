"""What a comparison found, in one table and one sentence."""

from preorder_nn.experiments.base.cells import Headline, Table, bleu_cells, label
from preorder_nn.experiments.base.records import SIGNIFICANCE_LEVEL
from preorder_nn.experiments.registry import KINDS
from preorder_nn.experiments.report.tables import word_order_table
from preorder_nn.experiments.results import Results


def answer(results: Results) -> Table:
    """The sentence is the table's note. Without translation systems, both are about word order."""
    lines = [line for kind in KINDS.values() for line in kind.headlines(results)]
    if not lines:
        best = max((one for one in results.word_order if not one.is_oracle), key=lambda one: one.tau)
        note = f"No translation system was trained; {best.reorderer} comes nearest to the target's order."
        return word_order_table(results)._replace(title="Answer", note=note)
    rows = [
        {"Kind": group, "Reorderer": label(system.reorderer, system.is_oracle), "System": setting}
        | bleu_cells(system, gain)
        for group, setting, system, gain in lines
    ]
    rivals = [line for line in lines if line.gain and not line.system.is_oracle]
    groups = {line.group: [one for one in rivals if one.group == line.group] for line in rivals}
    verdicts = "; ".join(map(_verdict, groups.values()))
    note = f"Chosen by dev BLEU, {verdicts}." if rivals else "No usable system stands beside the baseline."
    return Table.of("Answer", note, rows, 3)


def _verdict(rivals: list[Headline]) -> str:
    group, setting, system, gain = max(rivals, key=lambda line: line.system.dev_bleu or 0)
    assert gain
    outcome = "beats" if gain.value > 0 else "loses to"
    figures = "{:+.1f} BLEU, 95% interval {:+.1f} to {:+.1f}".format(gain.value, *gain.interval)
    if control := system.scores["bleu"].gain_over_control:
        figures += f", and {control.value:+.1f} over the same method in source order"
    outcome = outcome if gain.p < SIGNIFICANCE_LEVEL else "does not clearly differ from"
    kind = group if setting == group else f"{group}, {setting}"
    return f"{system.reorderer} ({kind}) {outcome} its baseline ({figures})"
