"""A run in one picture: fit.png."""

from typing import TYPE_CHECKING

from matplotlib.figure import Figure

from ..model.units import parameters_in
from . import panels
from .cautions import prior_draws
from .outcome import Outcome
from .plots import new_figure, styled

if TYPE_CHECKING:
    from ..results.run import Run

PRIOR_DRAWS = 100_000


def overview(run: "Run", outcome: Outcome) -> Figure:
    table = outcome.table
    names, prior = parameters_in(run.particles), prior_draws(run, PRIOR_DRAWS)
    with styled():
        figure = new_figure(13, 8)
        grid = figure.add_gridspec(3, 2, height_ratios=[1.5, 1.5, 1.1], width_ratios=[1.6, 1])
        parts = grid[:2, 0], grid[0, 1], grid[1, 1], grid[2, :]
        left, peaks, check, bottom = map(figure.add_subfigure, parts)
        panels.traces(left.subplots(4), run)
        panels.highest_peaks(peaks.subplots(), run, table.at["spike width", "observed"])
        panels.check(check.subplots(), run, table)
        for ax, name in zip(bottom.subplots(1, len(names)), names, strict=True):
            panels.marginal(ax, run, name, prior)
    caption = "Posteriors (blue), with their medians and 90% intervals, over the priors (grey)"
    bottom.suptitle(caption, fontsize="medium")
    title = f"{run.source.title[:120]}\n{outcome.headline}".strip()
    figure.suptitle(title, parse_math=False, fontsize="medium")
    return figure
