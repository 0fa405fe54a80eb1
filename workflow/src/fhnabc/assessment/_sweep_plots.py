"""All the sweeps of a cell, with their currents below them."""

from collections.abc import Mapping

import numpy as np
from matplotlib import colormaps
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.figure import Figure, SubFigure
from matplotlib.ticker import MaxNLocator

from ..results.stored_series import Source
from .plots import GREY, new_figure, value_label

_MOST_COLUMNS = 4
_COLOURS = ListedColormap(colormaps["viridis"](np.linspace(0, 0.9, 256)))


def _by_protocol(sources: Mapping[int, Source]) -> list[list[int]]:
    """Sweeps of about one length and in one unit are drawn over each other."""
    groups: dict[object, list[int]] = {}
    for number, source in sources.items():
        groups.setdefault((f"{source.sweep[0][-1]:.2g}", source.unit), []).append(number)
    return list(groups.values()) if len(groups) <= _MOST_COLUMNS else [list(sources)]


def draw_sweeps(panel: Figure | SubFigure, sources: Mapping[int, Source]) -> None:
    groups = _by_protocol(sources)
    axes = panel.subplots(2, len(groups), sharex="col", squeeze=False, height_ratios=[2, 1])
    for numbers, (above, below) in zip(groups, axes.T, strict=True):
        colours = ScalarMappable(Normalize(numbers[0] - 0.5, numbers[-1] + 0.5), _COLOURS)
        for number in reversed(numbers):
            times, *curves = sources[number].sweep
            for ax, curve in zip((above, below), curves, strict=False):
                ax.plot(times, curve, color=colours.to_rgba(np.array(number)), linewidth=0.6)
        if unknown := len(numbers) - len(below.lines):
            below.set_title(f"Unknown in {unknown} of {len(numbers)}", color=GREY, size="small")
        first = sources[numbers[0]]
        above.set_ylabel(value_label("voltage", first.unit), parse_math=False)
        below.set(
            xlabel="time (ms)", ylabel="current (pA)", **({} if below.lines else {"yticks": []})
        )
        ticks = MaxNLocator(6, integer=True, min_n_ticks=1)
        panel.colorbar(colours, ax=above, location="top", label="sweep", ticks=ticks, aspect=40)
        for ax in above, below:
            ax.margins(x=0.005)
            ax.spines[["top", "right"]].set_visible(False)


def plot_sweeps(sources: Mapping[int, Source], title: str) -> Figure:
    figure = new_figure(max(9, 4.5 * len(_by_protocol(sources))), 5.4)
    draw_sweeps(figure, sources)
    figure.suptitle(title, parse_math=False)
    return figure
