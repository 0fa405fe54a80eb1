"""A run in one picture: fit.png."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from .._released import names_of
from ..results._record import Record
from . import panels
from .cautions import prior_draws
from .outcome import Outcome
from .plots import new_figure, styled

__getattr__ = names_of(__name__)
PRIOR_DRAWS = 50_000


def _usual_overview(run: Record, outcome: Outcome) -> Figure:
    table = outcome.table
    names, prior = run.parameters, prior_draws(run, PRIOR_DRAWS)
    with styled():
        figure = new_figure(13, 8, layout=None)  # fixed margins take half the time

        def axes(rows: int, columns: int, *box: float, **gaps: float) -> Any:
            margins = dict(zip(("left", "right", "bottom", "top"), box, strict=True))
            return figure.subplots(rows, columns, gridspec_kw=margins | gaps)

        panels.traces(axes(4, 1, 0.07, 0.58, 0.34, 0.89, hspace=0.4), run)
        width = table["observed"].get("spike width", np.nan)
        panels.highest_peaks(axes(1, 1, 0.66, 0.99, 0.66, 0.91), run, width)
        panels.check(axes(1, 1, 0.71, 0.99, 0.3, 0.56), run, table)
        row = axes(1, len(names), 0.03, 0.98, 0.065, 0.18)
        for ax, name in zip(np.atleast_1d(row), names, strict=True):
            panels.marginal(ax, run, name, prior)
    caption = "Posteriors (blue), with their medians and 90% intervals, over the priors (grey)"
    if run.is_refined:
        caption = f"Refined {caption.lower()} and the unrefined posteriors (orange)"
        caption += ". Heed the report's warnings" * bool(run.warnings())
    elif run.refinement:
        caption += ". Refinement declined: the report says why"
    figure.text(0.5, 0.245, caption, ha="center")
    title = f"{run.source.title[:120]}\n{outcome.headline}".strip()
    figure.suptitle(title, parse_math=False, fontsize="medium")
    return figure
