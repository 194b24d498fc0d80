"""The report's plots, as SVG."""

import io
from collections.abc import Collection
from itertools import zip_longest
from pathlib import Path
from statistics import fmean
from typing import Any, NamedTuple

from matplotlib import style
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator

from preorder_nn.experiments.base.cells import METRIC_NAMES, label
from preorder_nn.experiments.base.records import Gain, System
from preorder_nn.experiments.neural.report import direction_name, method_name
from preorder_nn.experiments.phrase_based.report import KIND, gain_over_best
from preorder_nn.experiments.report.word_order import LONGEST_JUMP
from preorder_nn.experiments.results import Results
from preorder_nn.pipeline.preordering import BASELINE

_STYLE = Path(__file__).with_name("templates") / "plots.mplstyle"
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#7b3294", "#8c510a")
_MARKERS = "osD^vP<X>"
_ZERO_LINE: Any = {"color": "#333333", "linewidth": 0.8}
_CLOCK_TICK = 0.01  # seconds; a shorter time may be measured as zero, which a logarithmic axis cannot show
_NO_METADATA = dict.fromkeys(("Creator", "Date", "Format", "Type"))
_CAPTIONS = {
    "gains": "{metric} gains over the best baseline, with 95% intervals. Filled marks are significant, "
    "and beyond the spread of any seeds.",
    "jump-limits": "{metric} against the decoder's jump limit, as in Figure 5 of Xu et al. 2009.",
    "bleu-time": "BLEU against the CPU time of decoding the test set, without loading and pre-ordering. "
    "A number is a jump limit, D marks no lexicalised reordering where others have it, H is hierarchical and "
    "T tree-to-string. A line leads to the same system with smaller stacks.",
    "sizes": "{metric} gain from synthetic pairs against the number of real pairs.",
    "bleu-tau": "{metric} against word order.",
    "curves": "{metric} on the dev set while the neural systems trained, with a line for each seed.",
    "jumps": "Jumps between the links of neighbouring source words: counts after pre-ordering minus counts "
    "before, as in Figure 1 of Visweswariah et al. 2010. A jump of 1 is monotone, and the outermost bars "
    "hold all longer jumps.",
}
PLOT_FILES = [f"plots/{name}.svg" for name in _CAPTIONS]


class Plot(NamedTuple):
    name: str
    caption: str
    svg: str


def plots(results: Results) -> list[Plot]:
    drawn = []
    makers = [_gains, _jump_limits, _bleu_against_time, gain_against_size, _score_against_tau]
    makers += [dev_curves, _jump_differences]
    for (name, caption), draw in zip(_CAPTIONS.items(), makers, strict=True):
        with style.context(_STYLE):
            if figure := draw(results):
                lines = {str(line.get_label()): line for axes in figure.axes for line in axes.lines}
                if named := {name: line for name, line in lines.items() if not name.startswith("_child")}:
                    figure.legend(named.values(), named, loc="outside right upper")
                figure.savefig(svg := io.StringIO(), format="svg", metadata=_NO_METADATA)
                drawn.append(Plot(name, caption.format(metric=_metric(results)), svg.getvalue()))
    return drawn


def _metric(results: Results) -> str:
    return METRIC_NAMES[results.metric]


def _grid(titles: Collection[str], columns: int, height: float, **options: Any) -> tuple[Figure, list[Any]]:
    """A panel for each title, in rows of this height. A line with a `label` gets into the legend."""
    rows = -(-len(titles) // columns)
    figure = Figure((8, 0.5 + rows * height), layout="constrained")
    grid = figure.subplots(rows, min(columns, len(titles)), squeeze=False, **options).ravel()
    for axes, title in zip_longest(grid, titles):
        axes.remove() if title is None else axes.set_title(title)
    return figure, list(figure.axes)


def _look(results: Results, reorderer: str) -> dict[str, Any]:
    """One colour and mark for each reorderer, in all plots."""
    names = dict.fromkeys([*(one.reorderer for one in results.word_order), *results.origins])
    place = list(names).index(reorderer)
    colour = _COLOURS[(place - 1) % len(_COLOURS)] if place else "#333333"
    return {"color": colour, "marker": _MARKERS[place % len(_MARKERS)]}


def _panels(results: Results) -> dict[str, list[System]]:
    """The tuned systems that stand beside the same one in another order."""
    panels: dict[str, list[System]] = {}
    for one in results.systems:
        if one.dev_bleu is not None and not one.studies_data:
            panels.setdefault((one.kind if one.mode else one.setting).capitalize(), []).append(one)
    return {title: own for title, own in panels.items() if any(one.reorderer != BASELINE for one in own)}


def _name(system: System) -> str:
    return label(system.reorderer, system.is_oracle) + (f", {system.mode}" if system.mode else "")


def _gains(results: Results) -> Figure | None:
    def gain_of(system: System) -> Gain | None:
        gain = results.main(system).gain
        return gain and gain_over_best(results, system) if system.kind == KIND else gain

    panels = {
        title: gains
        for title, systems in _panels(results).items()
        if (gains := [(one, gain) for one in systems if (gain := gain_of(one))])
    }
    if not panels:
        return None
    heights = [len(gains) + 0.5 for gains in panels.values()]
    figure, grid = _grid(panels, 1, 0.35 + 0.24 * fmean(heights), sharex=True, height_ratios=heights)
    for axes, gains in zip(grid, panels.values(), strict=True):
        for row, (system, gain) in enumerate(gains):
            look = _look(results, system.reorderer)
            axes.hlines(row, *gain.interval, color=look["color"])
            axes.plot(gain.value, row, **look, mfc=None if gain.is_clear else "white")
        axes.axvline(0, **_ZERO_LINE)
        axes.set_yticks(range(len(gains)), [_name(system) for system, _ in gains])
        axes.set_ylim(len(gains) - 0.4, -0.6)
    grid[-1].set_xlabel(f"{_metric(results)} gain over the best baseline")
    return figure


def _is_the_lesser(results: Results, system: System) -> bool:
    return system.model == "distance" and any(one.model == "lexicalized" for one in results.systems)


def _jump_limits(results: Results) -> Figure | None:
    systems = [one for one in results.of_kind(KIND) if one.jump_limit is not None]
    if len(limits := sorted({system.jump_limit for system in systems})) < 2:
        return None
    figure, [axes] = _grid([""], 1, 3.1)
    for reorderer, model in dict.fromkeys((one.reorderer, one.model) for one in systems):
        own = [one for one in systems if (one.reorderer, one.model) == (reorderer, model)]
        is_lesser, look = _is_the_lesser(results, own[0]), _look(results, reorderer)
        points = [one.jump_limit for one in own], [results.main(one).value for one in own]
        line = ":" if own[0].is_oracle else "--" if is_lesser else "-"
        axes.plot(*points, line, label=_name(own[0]) + ", not lexicalized" * is_lesser, **look)
    axes.set(xlabel="Jump limit (0 is monotone)", ylabel=_metric(results), xticks=limits)
    return figure


def _bleu_against_time(results: Results) -> Figure | None:
    systems = [one for one in results.of_kind(KIND) if one.decoding_seconds is not None]
    if len(systems) < 2:
        return None
    figure, [axes] = _grid([""], 1, 4.1)
    for system in systems:
        points = [(one.decoding_seconds, one.bleu) for one in system.smaller_searches or ()]
        points.append((system.decoding_seconds, system.scores["bleu"].value))
        times, bleus = [max(seconds, _CLOCK_TICK) for seconds, _ in points], [bleu for _, bleu in points]
        look = _look(results, system.reorderer)
        axes.plot(times, bleus, color=look["color"], marker=".", markersize=4, linewidth=0.8)
        axes.plot(times[-1], bleus[-1], linestyle="", label=_name(system), **look)
        mark = str(system.model)[0].upper() if system.jump_limit is None else str(system.jump_limit)
        text = "D" * _is_the_lesser(results, system) + mark
        axes.annotate(text, (times[-1], bleus[-1]), (6, -3), textcoords="offset points", fontsize=7)
    axes.set(xlabel="CPU seconds to decode the test set", ylabel="BLEU", xscale="log")
    axes.xaxis.set(major_locator=LogLocator(subs=(1, 2, 5)), major_formatter="{x:g}", minor_formatter="")
    return figure


def gain_against_size(results: Results) -> Figure | None:
    """A control has its system's colour."""
    systems = [one for one in results.of_kind("neural") if one.train_pairs and results.main(one).gain]
    if not systems:
        return None
    titles = [*dict.fromkeys(direction_name(results, one) for one in systems)]
    methods = [*dict.fromkeys(str(one.augment or one.mode) for one in systems)]
    sizes = sorted({one.train_pairs for one in systems})
    figure, grid = _grid(titles, 2, 3.3, sharex=True, sharey=True)
    for title, name in dict.fromkeys((direction_name(results, one), method_name(one)) for one in systems):
        own = [one for one in systems if (direction_name(results, one), method_name(one)) == (title, name)]
        points = ((one.train_pairs, by.value, *by.interval) for one in own if (by := results.main(one).gain))
        pairs, gains, lows, highs = zip(*points, strict=True)
        axes, colour = grid[titles.index(title)], f"C{methods.index(str(own[0].augment or own[0].mode)) % 10}"
        line = "s:" if own[0].reorderer == BASELINE else "o-"
        axes.plot(pairs, gains, colour + line, label=name)
        axes.vlines(pairs, lows, highs, colour, linewidth=0.8)
    for axes in grid:
        axes.axhline(0, **_ZERO_LINE)
        axes.set(xscale="log", xlabel="Real pairs", xlim=(sizes[0] / 1.4, sizes[-1] * 1.4))
        axes.set_xticks(sizes, [f"{size:,}" for size in sizes])
        axes.minorticks_off()
    grid[0].set_ylabel(f"{_metric(results)} gain over the plain model")
    return figure


def _score_against_tau(results: Results) -> Figure | None:
    taus, panels = {one.reorderer: one.tau for one in results.word_order}, {}
    for title, listed in _panels(results).items():
        systems = [one for one in listed if one.reorderer in taus]
        for mode in dict.fromkeys(system.mode for system in systems if len(systems) > 1):
            own = [one for one in systems if one.mode == mode or one is systems[0]]
            panels[f"{title}, {mode}" if mode else title] = own
    if not panels or len(taus) < 2:
        return None
    figure, grid = _grid(panels, 3, 2.7, sharex=True, sharey=True)
    for axes, shown in zip(grid, panels.values(), strict=True):
        for one in shown:
            look = _look(results, one.reorderer) | {"label": label(one.reorderer, one.is_oracle)}
            axes.plot(taus[one.reorderer], results.main(one).value, linestyle="", **look)
        axes.set_xlabel("tau")
        axes.tick_params(labelbottom=True)
    figure.supylabel(_metric(results), fontsize=9)
    return figure


def dev_curves(results: Results) -> Figure | None:
    """A panel for each direction and training size, since their scores cannot be compared."""
    panels: dict[str, list[System]] = {}
    for one in results.of_kind("neural"):
        if any(one.curves or ()):
            title = f"{direction_name(results, one)}, {one.train_pairs:,} pairs" if one.studies_data else ""
            panels.setdefault(title, []).append(one)
    if not panels:
        return None
    names = [*dict.fromkeys(method_name(one) for systems in panels.values() for one in systems)]
    figure, grid = _grid(panels, 2, 3.1)
    for axes, systems in zip(grid, panels.values(), strict=True):
        for system in systems:
            name = method_name(system)
            for curve in filter(None, system.curves):
                steps, scores = zip(*curve, strict=True)
                axes.plot(steps, scores, f"C{names.index(name) % 10}.-", label=name)
        axes.set(xlabel="Step", ylabel=f"Dev {_metric(results)}")
    return figure


def _jump_differences(results: Results) -> Figure | None:
    baseline, *others = results.word_order
    if not others:
        return None
    titles = [label(one.reorderer, one.is_oracle) for one in others]
    jumps = range(-LONGEST_JUMP, LONGEST_JUMP + 1)
    figure, grid = _grid(titles, 4 if len(others) > 6 or len(others) == 4 else 3, 1.9, sharey=True)
    for axes, order in zip(grid, others, strict=True):
        differences = [order.jumps.get(jump, 0) - baseline.jumps.get(jump, 0) for jump in jumps]
        axes.bar(jumps, differences, color=_look(results, order.reorderer)["color"])
        axes.axhline(0, **_ZERO_LINE)
        axes.set_xticks([-LONGEST_JUMP, -5, 1, 5, LONGEST_JUMP])
    figure.supxlabel("Jump in the target", fontsize=9)
    figure.supylabel("After minus before", fontsize=9)
    return figure
