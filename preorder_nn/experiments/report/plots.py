"""The report's plots, as SVG."""

import io
from collections.abc import Sequence
from typing import Any, NamedTuple

import matplotlib
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter

from preorder_nn.experiments.base.cells import label
from preorder_nn.experiments.base.records import SIGNIFICANCE_LEVEL, Gain, System
from preorder_nn.experiments.phrase_based.report import gain_over_best
from preorder_nn.experiments.report.size_plot import gain_against_size
from preorder_nn.experiments.report.word_order import LONGEST_JUMP
from preorder_nn.experiments.results import Results
from preorder_nn.pipeline.preordering import BASELINE

_STYLE: Any = {
    "svg.fonttype": "none",  # the browser's fonts cover every script
    "svg.hashsalt": "preorder-nn",  # equal results give equal files
    "text.parse_math": False,
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#e6e6e6",
    "legend.frameon": False,
}
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#7b3294", "#8c510a")
_MARKERS = "osD^vP<X>"
_WIDTH = 8
_CLOCK_TICK = 0.01  # seconds; a shorter time may be measured as zero, which a logarithmic axis cannot show
_NO_METADATA = dict.fromkeys(("Creator", "Date", "Format", "Type"))
_CAPTIONS = {
    "gains": "BLEU gains over the best baseline, with 95% intervals. Filled marks are significant.",
    "jump-limits": "BLEU against the decoder's jump limit, as in Figure 5 of Xu et al. 2009.",
    "bleu-time": "BLEU against the CPU time of decoding the test set, without loading and pre-ordering. "
    "A number is a jump limit, D marks no lexicalised reordering where others have it, H is hierarchical and "
    "T tree-to-string. A line leads to the same system with smaller stacks.",
    "sizes": "BLEU gain from synthetic pairs against the number of real pairs.",
    "bleu-tau": "BLEU against word order.",
    "jumps": "Jumps between the links of neighbouring source words: counts after pre-ordering minus counts "
    "before, as in Figure 1 of Visweswariah et al. 2010. A jump of 1 is monotone, and the outermost bars "
    "hold all longer jumps.",
}


class Plot(NamedTuple):
    name: str
    caption: str
    svg: str


def plots(results: Results) -> list[Plot]:
    drawn = []
    makers = _gains, _jump_limits, _bleu_against_time, gain_against_size, _bleu_against_tau, _jump_differences
    for (name, caption), draw in zip(_CAPTIONS.items(), makers, strict=True):
        with matplotlib.rc_context(_STYLE):
            if figure := draw(results):
                figure.savefig(svg := io.StringIO(), format="svg", metadata=_NO_METADATA)
                drawn.append(Plot(name, caption, svg.getvalue()))
    return drawn


def _look(results: Results, reorderer: str) -> dict[str, Any]:
    """One colour and mark for each reorderer, in all plots."""
    names = dict.fromkeys([*(one.reorderer for one in results.word_order), *results.origins])
    place = list(names).index(reorderer)
    colour = _COLOURS[(place - 1) % len(_COLOURS)] if place else "#333333"
    return {"color": colour, "marker": _MARKERS[place % len(_MARKERS)]}


def _panels(results: Results) -> dict[str, list[System]]:
    """The tuned systems that stand beside the same one in another order."""
    panels: dict[str, list[System]] = {}
    for system in results.systems:
        if system.dev_bleu is not None and not system.studies_data:
            panels.setdefault((system.kind if system.mode else system.setting).capitalize(), []).append(
                system
            )
    return {title: own for title, own in panels.items() if any(one.reorderer != BASELINE for one in own)}


def _name(system: System) -> str:
    return label(system.reorderer, system.is_oracle) + (f", {system.mode}" if system.mode else "")


def _legend(figure: Figure, handles: dict[str, Any]) -> None:
    figure.legend(list(handles.values()), list(handles), loc="outside right upper")


def _headline_gain(results: Results, system: System) -> Gain | None:
    gain = system.scores["bleu"].gain
    return gain and gain_over_best(system, results.best_baseline) if system.kind == "phrase-based" else gain


def _gains(results: Results) -> Figure | None:
    panels = {
        title: gains
        for title, systems in _panels(results).items()
        if (gains := [(one, gain) for one in systems if (gain := _headline_gain(results, one))])
    }
    if not panels:
        return None
    heights = [len(gains) + 0.5 for gains in panels.values()]
    figure = Figure((_WIDTH, 0.5 + 0.24 * sum(heights) + 0.35 * len(panels)), layout="constrained")
    grid = figure.subplots(len(panels), sharex=True, squeeze=False, height_ratios=heights)[:, 0]
    for axes, (title, gains) in zip(grid, panels.items(), strict=True):
        for row, (system, gain) in enumerate(gains):
            look = _look(results, system.reorderer)
            axes.hlines(row, *gain.interval, color=look["color"])
            fill = None if gain.p < SIGNIFICANCE_LEVEL else "white"
            axes.plot(gain.value, row, **look, markerfacecolor=fill)
        axes.axvline(0, color="#333333", linewidth=0.8)
        axes.set_yticks(range(len(gains)), [_name(system) for system, _ in gains])
        axes.set_ylim(len(gains) - 0.4, -0.6)
        axes.set_title(title, loc="left")
    grid[-1].set_xlabel("BLEU gain over the best baseline")
    return figure


def _is_the_lesser(results: Results, system: System) -> bool:
    return system.model == "distance" and any(one.model == "lexicalized" for one in results.systems)


def _jump_limits(results: Results) -> Figure | None:
    systems = [one for one in results.of_kind("phrase-based") if one.jump_limit is not None]
    limits = sorted({system.jump_limit or 0 for system in systems})
    if len(limits) < 2:
        return None
    figure, handles = Figure((_WIDTH, 3.6), layout="constrained"), {}
    axes = figure.subplots()
    for reorderer, model in dict.fromkeys((one.reorderer, one.model) for one in systems):
        own = [one for one in systems if (one.reorderer, one.model) == (reorderer, model)]
        is_lesser = _is_the_lesser(results, own[0])
        points = [one.jump_limit or 0 for one in own], [one.scores["bleu"].value for one in own]
        style = ":" if own[0].is_oracle else "--" if is_lesser else "-"
        [line] = axes.plot(*points, linestyle=style, **_look(results, reorderer))
        handles[_name(own[0]) + ", not lexicalized" * is_lesser] = line
    axes.set(xlabel="Jump limit (0 is monotone)", ylabel="BLEU", xticks=limits)
    _legend(figure, handles)
    return figure


def _bleu_against_time(results: Results) -> Figure | None:
    systems = [one for one in results.of_kind("phrase-based") if one.decoding_seconds is not None]
    if len(systems) < 2:
        return None
    figure, handles = Figure((_WIDTH, 4.6), layout="constrained"), {}
    axes = figure.subplots()
    for system in systems:
        points = [(one.decoding_seconds, one.bleu) for one in system.smaller_searches or ()]
        points.append((system.decoding_seconds or 0, system.scores["bleu"].value))
        times, bleus = [max(seconds, _CLOCK_TICK) for seconds, _ in points], [bleu for _, bleu in points]
        look = _look(results, system.reorderer)
        axes.plot(times, bleus, color=look["color"], marker=".", markersize=4, linewidth=0.8)
        [handles[_name(system)]] = axes.plot(times[-1], bleus[-1], linestyle="", **look)
        mark = str(system.model)[0].upper() if system.jump_limit is None else str(system.jump_limit)
        text = "D" * _is_the_lesser(results, system) + mark
        axes.annotate(text, (times[-1], bleus[-1]), (6, -3), textcoords="offset points", fontsize=7)
    axes.set(xlabel="CPU seconds to decode the test set", ylabel="BLEU", xscale="log")
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axes.xaxis.set(major_formatter="{x:g}", minor_formatter=NullFormatter())
    _legend(figure, handles)
    return figure


def _bleu_against_tau(results: Results) -> Figure | None:
    taus = {one.reorderer: one.tau for one in results.word_order}
    panels: dict[str, Sequence[System]] = {}
    for title, listed in _panels(results).items():
        systems = [one for one in listed if one.reorderer in taus]
        if len(systems) < 2:
            continue
        for mode in dict.fromkeys(system.mode for system in systems):
            own = [one for one in systems if one.mode == mode or one is systems[0]]
            panels[f"{title}, {mode}" if mode else title] = own
    if not panels or len(results.word_order) < 2:
        return None
    columns = min(len(panels), 3)
    rows = -(-len(panels) // columns)
    figure, handles = Figure((_WIDTH, 0.4 + 2.7 * rows), layout="constrained"), {}
    first = None
    for place, (title, shown) in enumerate(panels.items(), start=1):
        axes = figure.add_subplot(rows, columns, place, sharex=first, sharey=first)
        first = first or axes
        for system in shown:
            point = taus[system.reorderer], system.scores["bleu"].value
            [mark] = axes.plot(*point, linestyle="", **_look(results, system.reorderer))
            handles[label(system.reorderer, system.is_oracle)] = mark
        axes.set(xlabel="tau", ylabel="BLEU" if (place - 1) % columns == 0 else "")
        axes.set_title(title, loc="left", fontsize=9)
    _legend(figure, handles)
    return figure


def _jump_differences(results: Results) -> Figure | None:
    baseline, *others = results.word_order
    if not others:
        return None
    columns = min(len(others), 4 if len(others) > 6 or len(others) == 4 else 3)
    rows = -(-len(others) // columns)
    figure = Figure((_WIDTH, 0.5 + 1.9 * rows), layout="constrained")
    grid = figure.subplots(rows, columns, sharey=True, squeeze=False).ravel()
    jumps = range(-LONGEST_JUMP, LONGEST_JUMP + 1)
    for axes, order in zip(grid, others, strict=False):
        differences = [order.jumps.get(jump, 0) - baseline.jumps.get(jump, 0) for jump in jumps]
        axes.bar(jumps, differences, color=_look(results, order.reorderer)["color"])
        axes.axhline(0, color="#333333", linewidth=0.8)
        axes.set_xticks([-LONGEST_JUMP, -5, 1, 5, LONGEST_JUMP])
        axes.set_title(label(order.reorderer, order.is_oracle), loc="left", fontsize=9)
    for axes in grid[len(others) :]:
        axes.remove()
    figure.supxlabel("Jump in the target", fontsize=9)
    figure.supylabel("After minus before", fontsize=9)
    return figure
