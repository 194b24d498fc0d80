"""The gain from synthetic pairs against the number of real ones."""

from matplotlib.figure import Figure

from preorder_nn.experiments.base.records import Gain
from preorder_nn.experiments.neural.report import direction_name, method_name
from preorder_nn.experiments.results import Results


def gain_against_size(results: Results) -> Figure | None:
    panels: dict[str, dict[str, dict[int, Gain]]] = {}
    looks: dict[str, str] = {}
    methods: dict[str, str] = {}
    for system in results.of_kind("neural"):
        if system.train_pairs and (gain := system.scores["bleu"].gain):
            name = method_name(system)
            panel = panels.setdefault(direction_name(results, system), {})
            panel.setdefault(name, {})[system.train_pairs] = gain
            # A control has its system's colour.
            colour = methods.setdefault(str(system.augment or system.mode), f"C{len(methods) % 10}")
            looks[name] = colour + ("s:" if system.reorderer == "identity" else "o-")
    if not panels:
        return None
    figure, handles = Figure((8, 3.8), layout="constrained"), {}
    grid = figure.subplots(1, len(panels), sharex=True, sharey=True, squeeze=False)[0]
    sizes = sorted({size for lines in panels.values() for gains in lines.values() for size in gains})
    for axes, (title, lines) in zip(grid, panels.items(), strict=True):
        for name, gains in lines.items():
            [handles[name]] = axes.plot(list(gains), [gain.value for gain in gains.values()], looks[name])
            lows, highs = zip(*(gain.interval for gain in gains.values()), strict=True)
            axes.vlines(list(gains), lows, highs, color=handles[name].get_color(), linewidth=0.8)
        axes.axhline(0, color="#333333", linewidth=0.8)
        axes.set(xscale="log", xlabel="Real pairs", xlim=(sizes[0] / 1.4, sizes[-1] * 1.4))
        axes.set_xticks(sizes, [f"{size:,}" for size in sizes])
        axes.minorticks_off()
        axes.set_title(title, loc="left")
    grid[0].set_ylabel("BLEU gain over the plain model")
    figure.legend(list(handles.values()), list(handles), loc="outside lower center", ncols=2)
    return figure
