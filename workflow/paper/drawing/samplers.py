"""Several samplers side by side. Curves would hide each other, so each has a line of its own."""

from typing import Any

from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from ..fitted import read_fitted
from ..job import Job
from ..labels import SYMBOLS
from .budgets import plain_log_ticks, solid_styles
from .panels import TRUTH
from .style import DARK_GREY, legend, mosaic, save

_SIZES = {"ess": ("from the weights", "white"), "ess_of_means": ("from the means' error", None)}


def _range(ax: Axes, place: float, quantiles: ArrayLike, **look: Any) -> None:
    ax.plot(quantiles, [place] * 3, marker="o", markevery=[1], markersize=4, **look)


def save_samplers(job: Job) -> None:
    fits = read_fitted(job)
    figure, axes = mosaic("abcd;eeff;eeff", height=5.6)
    styles = solid_styles(fits, lambda last: last["kernel"])
    *top, cost, sizes = axes.values()
    for k, (fit, style) in enumerate(zip(fits, styles, strict=True)):
        for ax, name in zip(top, SYMBOLS, strict=True):
            ends = [fit.last[f"{name}_{kind}"] for kind in ("q05", "median", "q95")]
            _range(ax, k, ends, color=style.color)
        cost.loglog(fit.history["threshold"], fit.history["simulations"], **style.line)
        for shift, (column, (_, face)) in zip((-0.15, 0.15), _SIZES.items(), strict=True):
            quartiles = fit.history[column].iloc[1:].quantile([0.25, 0.5, 0.75])
            _range(sizes, k + shift, quartiles, color=style.color, markerfacecolor=face)
    for ax, symbol, true in zip(top, SYMBOLS.values(), job.settings["truth"], strict=True):
        ax.axvline(true, **TRUTH)
        ax.set_xlabel(symbol)
    for ax in (*top, sizes):
        ax.set_yticks(range(len(fits)), [fit.last["kernel"] * (ax not in top[1:]) for fit in fits])
        ax.set_ylim(len(fits) - 0.5, -0.5)
    for label, face in _SIZES.values():
        sizes.plot([], [], "o", color=DARK_GREY, markerfacecolor=face, label=f"size {label}")
    cost.set(xlabel="threshold δ", ylabel="simulations")
    plain_log_ticks(cost.xaxis)
    sizes.set(xlabel="effective sample size", xlim=(0, None))
    legend(figure)
    save(job, figure)
