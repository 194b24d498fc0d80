"""What a comparison found, in one table and a few sentences."""

from preorder_nn.experiments.base.cells import METRIC_NAMES, Headline, Table, gain_cells, label, main_cells
from preorder_nn.experiments.base.records import Family, Gain
from preorder_nn.experiments.report.contests import best_on_dev, finalists, headlines_by_group
from preorder_nn.experiments.report.tables import word_order_table
from preorder_nn.experiments.results import Results


def answer(results: Results) -> Table:
    """The sentences are the table's note. Without translation systems, both are about word order."""
    groups = headlines_by_group(results)
    if not groups:
        best = max((one for one in results.word_order if not one.is_oracle), key=lambda one: one.tau)
        note = f"No translation system was trained; {best.reorderer} comes nearest to the target's order."
        return word_order_table(results)._replace(title="Answer", note=note)
    rows = [_row(results, line, lines) for lines in groups.values() for line in lines]
    filled = [title for title in rows[0] if any(row[title] for row in rows) or title in ("95% interval", "p")]
    rows = [{title: row[title] for title in filled} for row in rows]
    return Table.of("Answer", _note(results, groups), rows, 3 + ("Best of" in filled))


def _row(results: Results, line: Headline, group: list[Headline]) -> dict[str, str]:
    system, best = line.system, finalists(results, group)
    family = next((family for family, finalist in best.items() if finalist is line), None)
    leads = _leads(results, line, best) if family else {}
    row = {"Kind": line.group, "Reorderer": label(system.reorderer, system.is_oracle), "System": line.setting}
    row |= {"Best of": "students" if family == "student" else family or ""}
    row |= main_cells(results, system, line.gain)
    for rival in ("hand rules", "learned rules"):
        row[f"Over {rival}"] = "{} ({})".format(*gain_cells(leads[rival])) if rival in leads else ""
    return row


def _leads(results: Results, line: Headline, best: dict[Family, Headline]) -> dict[str, Gain]:
    """A finalist's gains over the others, by their family."""
    families = {finalist.system.reorderer: family for family, finalist in best.items()}
    own = (
        one for one in results.contests if (one.group, one.reorderer) == (line.group, line.system.reorderer)
    )
    return {families[contest.rival]: contest.gain for contest in own}


def _note(results: Results, groups: dict[str, list[Headline]]) -> str:
    winners = list(filter(None, map(best_on_dev, groups.values())))
    if not winners:
        return "No usable system stands beside the baseline."
    verdicts = "; ".join(_verdict(results, line) for line in winners)
    sentences = [f"Chosen by dev {METRIC_NAMES[results.metric]}, {verdicts}."]
    for group, lines in groups.items():
        best = finalists(results, lines)
        if findings := [_standing(results, family, best) for family in reversed(best)]:
            sentences.append(f"Among the {group} systems: {'; '.join(findings)}.")
    if any(len(line.system.seeds or ()) == 1 for line in winners):
        sentences.append("One seed cannot show how far seeds differ, so run more before you rely on a gain.")
    return " ".join(sentences)


def _verdict(results: Results, line: Headline) -> str:
    group, setting, system, gain = line
    assert gain
    metric = METRIC_NAMES[results.metric]
    figures = "{:+.1f} {}, 95% interval {:+.1f} to {:+.1f}".format(gain.value, metric, *gain.interval)
    figures += _seeds(gain)
    if control := results.main(system).gain_over_control:
        figures += f", and {control.value:+.1f} over the same method in source order{_seeds(control)}"
    kind = group if setting == group else f"{group}, {setting}"
    return f"{system.reorderer} ({kind}) {_outcome(gain)} its baseline ({figures})"


def _standing(results: Results, family: Family, best: dict[Family, Headline]) -> str:
    line = best[family]
    over_source_order = results.main(line.system).gain_over_control or line.gain
    assert over_source_order
    leads = {f"the best {rival}": gain for rival, gain in _leads(results, line, best).items()}
    findings = [
        f"{_outcome(gain)} {rival} ({gain.value:+.1f}{_seeds(gain)})"
        for rival, gain in ({"source order": over_source_order} | leads).items()
    ]
    listed = " and ".join(filter(None, [", ".join(findings[:-1]), findings[-1]]))
    return f"{line.system.reorderer}, the best {family}, {listed}"


def _outcome(gain: Gain) -> str:
    if not gain.is_clear:
        return "does not clearly differ from"
    return "beats" if gain.value > 0 else "loses to"


def _seeds(gain: Gain) -> str:
    return f", within the seeds' spread of {gain.seed_spread:.1f}" if gain.is_within_seeds else ""
