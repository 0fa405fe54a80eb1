"""Rows of panels that several figures share. Every density and interval uses the weights."""

from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from fhnabc.results._statistics import parameters_in, quantiles

from ..fitted import Fitted
from ..own_model import prior_of
from .style import GREEN, SKY, Style, nth_style, symbol

Row = Sequence[Axes]
TRUTH: dict[str, Any] = {"color": GREEN, "linewidth": 0.9, "label": "true value", "zorder": 1.5}
_INK = 130  # so that a cloud is about as dark with any number of particles


def summary_axes(density: Axes, spectrum: Axes, curves: pd.DataFrame, unit: str) -> None:
    """Show where the `value` of each summary is above 0.5% of its peak."""
    for ax, summary in ((density, "density"), (spectrum, "spectrum")):
        curve = curves[curves["summary"] == summary]
        seen = curve["x"][curve["value"] > 0.005 * curve["value"].max()]
        margin = 0.15 * max(seen.max() - seen.min(), 0.1)
        ax.set_xlim(seen.min() - margin if ax is density else 0, seen.max() + margin)
        ax.set_ylim(bottom=0)
    density.set(xlabel="V", ylabel="invariant density")
    spectrum.set(xlabel=f"frequency (cycles per {unit})", ylabel="spectral density")


def with_margin(values: Sequence[float], share: float) -> tuple[float, float]:
    """Their range and a share more, but no negative values unless they have some."""
    low, margin = min(values), share * float(np.ptp(values))
    return max(low - margin, 0 if low >= 0 else -np.inf), max(values) + margin


def densities(
    row: Row, posteriors: list[pd.DataFrame], styles: list[Style], truth: Sequence[float] = ()
) -> None:
    """Kernel estimates of the marginal posteriors, over the range that holds their mass."""
    ends = np.concatenate([quantiles(posterior, [0.005, 0.995]) for posterior in posteriors])
    for k, (ax, name) in enumerate(zip(row, parameters_in(posteriors[0]), strict=True)):
        shown = [*ends[:, k], *truth[k : k + 1]]
        low, high = with_margin(shown, 0.15)
        for posterior, style in zip(posteriors, styles, strict=True):
            sns.kdeplot(posterior, x=name, weights="weight", gridsize=400, ax=ax, **style.line)
        if truth:
            ax.axvline(truth[k], **TRUTH)
        ax.set(xlabel=symbol(name), ylabel="", xlim=(low, high), ylim=(0, None))
        ax.xaxis.set_major_locator(MaxNLocator(4))
    row[0].set_ylabel("density")


def prior_lines(row: Row, prior: Mapping[str, Any], style: Style | None = None) -> None:
    """Over each panel's present range."""
    law = prior_of(prior)
    for k, ax in enumerate(row):
        x = np.linspace(*ax.get_xlim(), 500)[1:]
        line = (style or Style("prior", SKY)).line
        y = law.marginal_density(k, x)  # unclipped, so that the axis does not hide a low one
        ax.plot(x, y, **line, clip_on=style is not None or y.max() > ax.get_ylim()[1], zorder=3)


def pairs(
    axes: Row,
    posteriors: list[pd.DataFrame],
    styles: list[Style],
    truth: Sequence[float] = (),
) -> None:
    """Particles in each pair of parameters, with areas in proportion to their weights."""
    names = parameters_in(posteriors[0])
    true = dict(zip(names, truth, strict=False))
    for ax, (a, b) in zip(axes, combinations(names, 2), strict=True):
        for k, (posterior, style) in enumerate(zip(posteriors, styles, strict=True)):
            look: dict[str, Any] = {"color": style.color, "marker": style.marker}
            area = _INK * np.sqrt(len(posterior)) * posterior["weight"]
            dots = look | {"s": area, "alpha": 0.45, "linewidth": 0, "zorder": -k}
            sns.scatterplot(posterior, x=a, y=b, legend=False, ax=ax, **dots)
            ax.plot([], [], linestyle="", label=style.label, **look)
        if true:
            ax.axvline(true[a], **TRUTH)
            ax.axhline(true[b], **TRUTH)
        ax.set(xlabel=symbol(a), ylabel=symbol(b))


def with_cost(label: str, fit: Fitted) -> str:
    return f"{label}, {fit.last['simulations']:,} simulations"


def numbered_styles(labels: Sequence[str]) -> list[Style]:
    return [nth_style(n, label) for n, label in enumerate(labels)]
