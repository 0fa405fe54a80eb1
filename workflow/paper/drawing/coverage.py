"""How often the posteriors of simulated datasets hold the truth."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from scipy.stats import binom

from ..fitted import last_iterations
from ..job import Job, logger
from ..labels import symbols_in
from .style import BLACK, BLUE, GREY, legend, page, save, symbol

BINS, LEVELS = 10, (0.5, 0.9)
BAND = {"color": GREY, "linewidth": 0, "label": "95% binomial band"}


def coverage_figure(runs: pd.DataFrame) -> Figure:
    """Rank histograms above coverages, from each run's last iteration."""
    names, count = symbols_in(runs), len(runs)
    figure, axes = page(2, len(names), sharey="row")
    for (top, bottom), name in zip(axes.T, names, strict=True):
        ranks = runs[f"{name}_rank"].clip(0, 1)
        top.axhspan(*binom.interval(0.95, count, 1 / BINS), **BAND)
        top.hist(ranks, BINS, range=(0, 1), histtype="step", color=BLUE, label="ranks", zorder=2)
        top.set(xlabel=f"weighted rank of the true {symbol(name)}", xlim=(0, 1))
        for place, level in enumerate(LEVELS):
            covered = np.mean(np.abs(ranks - 0.5) <= level / 2)
            low, high = np.divide(binom.interval(0.95, count, level), count)
            bottom.bar(place, high - low, 0.5, low, **BAND)
            bottom.plot(place, covered, "o", color=BLACK, label="coverage", clip_on=False)
            bottom.text(place + 0.28, covered, f"{covered:.1%}", va="center", fontsize=7)
            logger.info("%s: %.0f%% intervals cover %.3f", name, 100 * level, covered)
        bottom.set_xticks(range(len(LEVELS)), [f"{level:.0%}" for level in LEVELS])
        bottom.set(xlabel=f"interval for {symbol(name)}", xlim=(-0.4, 1.9), ylim=(0, 1.03))
    axes[0, 0].set_ylabel("datasets")
    axes[1, 0].set_ylabel("coverage")
    legend(figure)
    return figure


def save_refined_coverage(job: Job, origin: str) -> None:
    runs = last_iterations(job.table("history"))
    first, declined = runs.iloc[0], (runs["declined"] != "").sum()
    note = (
        f"{len(runs)} simulated datasets of duration {first.duration:g}, {origin}. Refined after "
        f"a budget of {first.budget:,}.\nIt declined on {declined}, which count with their "
        "unrefined posteriors."
    )
    save(job, coverage_figure(runs), note)
