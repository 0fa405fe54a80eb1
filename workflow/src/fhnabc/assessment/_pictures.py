"""The pictures of report.html, which holds them in base 64."""

import base64
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..results._record import Record
from ..results._statistics import quantiles
from . import panels
from .cautions import prior_draws
from .outcome import Outcome
from .overview import PRIOR_DRAWS
from .plots import draw_sweep, png_of

_MOST_PAIRED = 8  # parameters, beyond which a picture of all pairs is too small to read


@dataclass(frozen=True)
class Picture:
    alt: str
    data: str  # a PNG file in base 64


def picture(alt: str, figure: Any, dpi: int = 130) -> Picture:
    return Picture(alt, base64.b64encode(png_of(figure, dpi)).decode())


def _tile_axes() -> Axes:
    """Small pictures rearrange themselves on a phone. Fixed margins save laying each one out."""
    return Figure((3.4, 2.5)).add_axes((0.22, 0.2, 0.74, 0.62))


def tile(alt: str, draw: Callable[..., None], *arguments: Any) -> Picture:
    draw(ax := _tile_axes(), *arguments)
    return picture(alt, ax.figure)


def _pairs(run: Record, names: list[str]) -> Figure:
    size = len(names) - 1
    figure = Figure((1.3 * size + 1.5,) * 2)
    margin = 0.8 / figure.get_figwidth()
    grid = figure.add_gridspec(size, size, left=margin, bottom=margin, right=0.98, top=0.98)
    for row, column in zip(*np.tril_indices(size), strict=True):
        ax = figure.add_subplot(grid[int(row), int(column)])
        panels.pair(ax, run, names[column], names[row + 1])
        ax.tick_params(labelsize="small")
        ax.label_outer(remove_inner_ticks=True)
    return figure


def _whole_sweep(run: Record) -> Picture | None:
    """Draw where the window lies, unless it is all of the sweep."""
    source, lasts = run.source, run.step * (len(run.required_series()) - 1)
    if not source.sweep or lasts > 0.99 * max(source.sweep[0], default=0):
        return None
    ax = Figure((8, 2.4)).add_axes((0.11, 0.2, 0.8, 0.68))
    draw_sweep(ax, source, source.start + lasts, "The whole sweep, with the fitted window shaded")
    return picture("The fitted window in the whole sweep", ax.figure, 170)


def traces(run: Record) -> Picture:
    margins = {"left": 0.11, "right": 0.97, "bottom": 0.09, "top": 0.95, "hspace": 0.35}
    panels.traces((figure := Figure((8, 5.6))).subplots(4, gridspec_kw=margins), run)
    return picture("The data above three simulated paths", figure, 170)


def beside_the_model(run: Record, outcome: Outcome) -> list[Picture]:
    panels.summaries(density := _tile_axes(), spectrum := _tile_axes(), run)
    width = outcome.table["observed"].get("spike width", np.nan)
    return [
        tile("The highest peaks", panels.highest_peaks, run, width),
        picture("The invariant density", density.figure),
        picture("The spectral density", spectrum.figure),
    ]


def of_the_posterior(run: Record) -> dict[str, Any]:
    """Draw what does not depend on the observation."""
    names, prior, populations = run.parameters, prior_draws(run, PRIOR_DRAWS), run.populations
    histories = [
        np.array(
            [quantiles(rows, [0.05, 0.5, 0.95]) for _, rows in one.particles.groupby("iteration")]
        )
        for one in populations
    ]

    def course(ax: Axes, k: int) -> None:
        for one, history in zip(populations, histories, strict=True):
            panels.convergence(ax, one, names[k], history[:, :, k])

    has_pairs = 1 < len(names) <= _MOST_PAIRED
    return {
        "sweep": _whole_sweep(run),
        "marginals": [tile(f"The posterior of {n}", panels.marginal, run, n, prior) for n in names],
        "pairs": has_pairs
        and picture("The particles, in each pair of parameters", _pairs(run, names)),
        "convergence": [tile(f"The course of {name}", course, k) for k, name in enumerate(names)]
        + [tile("The threshold", panels.thresholds, run)],
    }
