"""Runs along their way: intervals by the simulations spent, and the cost of each threshold."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter

from ..fitted import Fitted, histories, read_fitted
from ..job import Job
from ..labels import timed_label
from .panels import TRUTH, Row, densities, numbered_styles, with_cost, with_margin
from .style import DARK_GREY, SHADE, Style, legend, page, symbol

_THIN = 0.8
_WIDE = 2.5  # the ratio of a range's ends, from which a logarithmic axis has ticks enough
_EARLY_SHARE = 0.3  # of a budget, where no setting says how long the start is
_COSTS = {
    "simulations": "simulations",
    "acceptance_rate": "acceptance rate",
    "seconds": "run time (s)",
    "ess": "effective sample size",
}


def simulations_axis(ax: Axes, most: float, least: float = 0) -> None:
    unit, power = (1e6, "10⁶") if most >= 1e6 else (1e3, "10³")
    ax.set(xlim=(least, most), xlabel=f"simulations ({power})")
    ax.xaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
    ax.xaxis.set_major_formatter(lambda value, _: f"{value / unit:g}")


def plain_log_ticks(axis: Axis, labelled: Sequence[float] = (1, 3)) -> None:
    axis.set(major_locator=LogLocator(subs=labelled), minor_formatter=NullFormatter())
    axis.set_major_formatter("{x:g}")


def _interval_lines(ax: Axes, name: str, fit: Fitted, style: Style) -> None:
    spent, ends = fit.history["simulations"], fit.history[[f"{name}_q05", f"{name}_q95"]]
    look: dict[str, Any] = {"color": style.color, "linewidth": _THIN, "markersize": 1.8}
    ax.plot(spent, ends.to_numpy(), marker=style.marker, **look)
    ax.plot(spent, fit.history[f"{name}_median"], "--", **look)
    ax.plot([], [], style.marker or "-", color=style.color, markersize=5, label=style.label)


def _ends_within(name: str, fit: Fitted, start: float, end: float) -> list[float]:
    """All that its interval's lines reach in a stretch."""
    spent = fit.history["simulations"].to_numpy()
    places = np.r_[start, spent[(spent > start) & (spent < end)], end]
    ends = (fit.history[f"{name}_{kind}"] for kind in ("q05", "q95"))
    return [value for curve in ends for value in np.interp(places, spent, curve)]


def _stretch(
    row: Row, fits: list[Fitted], styles: list[Style], truth: list[float], start: float, end: float
) -> None:
    for ax, name, true in zip(row, fits[0].parameters, truth, strict=True):
        for fit, style in zip(fits, styles, strict=True):
            _interval_lines(ax, name, fit, style)
        ax.plot([], [], color=DARK_GREY, linewidth=_THIN, label="ends of the 90% interval")
        ax.plot([], [], "--", color=DARK_GREY, linewidth=_THIN, label="median")
        ax.axhline(true, **TRUTH)
        shown = [true, *(value for fit in fits for value in _ends_within(name, fit, start, end))]
        ax.set(ylabel=symbol(name), ylim=with_margin(shown, 0.08))
        if start:
            simulations_axis(ax, end, start)
            continue
        # The first iterations are short, and as wide as the prior.
        first = min(end, *(fit.history["simulations"].iloc[0] for fit in fits))
        ax.set(xscale="log", xlim=(first / 1.3, end), xlabel="simulations")
        ax.xaxis.set_minor_formatter(NullFormatter())
        if max(shown) > _WIDE * min(shown) > 0:
            ax.set(ylim=(min(shown) / 1.25, 1.25 * max(shown)), yscale="log")
            is_wide = max(shown) > 20 * min(shown)
            plain_log_ticks(ax.yaxis, (1, 2, 5) if is_wide else (1, 2, 3, 5))


def intervals(
    rows: Sequence[Row],
    fits: list[Fitted],
    styles: list[Style],
    truth: list[float],
    ends: Sequence[float] = (),
) -> None:
    """Central 90% intervals and medians. Each row goes on from the last, up to its end.

    The first is on logarithmic scales. A last row without an end shows all the rest.
    """
    edges = [0, *sorted(ends or [_EARLY_SHARE * fits[0].last["budget"]])]
    rest = max(1.04 * max(fit.last["simulations"] for fit in fits), 2 * edges[-1])
    for row, (start, end) in zip(rows, pairwise([*edges, rest]), strict=False):
        _stretch(row, fits, styles, truth, start, end)


def median_and_range(ax: Axes, runs: pd.DataFrame, total: str, end: float, style: Style) -> None:
    """Of a running total over repeated runs, whose iterations end at different places."""
    spent = np.linspace(0, end, 500)
    curves = [
        np.interp(spent, np.r_[0, run["simulations"]], np.r_[0, run[total]])
        for _, run in runs.groupby("repeat")
    ]
    least, median, most = np.quantile(curves, [0, 0.5, 1], axis=0)
    ax.fill_between(spent, least, most, color=style.color, **SHADE)
    ax.plot(spent, median, **style.line)


def costs(row: Row, fits: list[Fitted], styles: list[Style]) -> None:
    """What it took to reach each threshold, and that iteration's acceptance rate and ESS."""
    for ax, (column, label) in zip(row, _COSTS.items(), strict=True):
        for fit, style in zip(fits, styles, strict=True):
            look = style.line | {"marker": style.marker, "linewidth": _THIN, "markersize": 2}
            ax.plot(fit.history["threshold"], fit.history[column], **look)
        label = timed_label(label, histories(fits)) if column == "seconds" else label
        ax.set(xlabel="threshold δ", ylabel=label, xscale="log")
        ax.set_yscale("linear" if column == "ess" else "log")
        plain_log_ticks(ax.xaxis)
    row[-1].set_ylim(bottom=0)


def solid_styles(fits: list[Fitted], label: Callable[[pd.Series], str]) -> list[Style]:
    """Beside intervals, a dashed line is a median."""
    styles = numbered_styles([with_cost(label(fit.last), fit) for fit in fits])
    return [replace(style, linestyle="-") for style in styles]


def comparison(job: Job, label: Callable[[pd.Series], str]) -> Figure:
    """Final posteriors above their intervals by budget. `label` names a run from its last row."""
    fits, truth = read_fitted(job), job.settings["truth"]
    figure, (top, *below) = page(3, 4)
    styles = solid_styles(fits, label)
    densities(top, [fit.posterior for fit in fits], styles, truth)
    intervals(below, fits, styles, truth)
    legend(figure, below[0])
    return figure
