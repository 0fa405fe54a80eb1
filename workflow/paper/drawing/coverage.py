"""How often the posteriors of simulated datasets hold the truth."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from scipy.stats import binom

from ..fitted import Fitted, read_fitted
from ..job import Job, logger
from ..labels import SYMBOLS
from .style import BLACK, BLUE, GREY, legend, page, save

BINS, LEVELS = 10, (0.5, 0.9)
BAND = {"color": GREY, "linewidth": 0, "label": "95% binomial band"}


def coverage_figure(fits: list[Fitted], thetas: pd.DataFrame) -> Figure:
    """Rank histograms above coverages. `thetas` has the truth of each repeat."""
    figure, axes = page(2, 4, sharey="row")
    count, truths = len(fits), thetas.set_index("repeat").loc[[f.last["repeat"] for f in fits]]
    for (top, bottom), (name, symbol) in zip(axes.T, SYMBOLS.items(), strict=True):
        pairs = zip((f.posterior for f in fits), truths[name], strict=True)
        ranks = np.clip([table.weight @ (table[name] < truth) for table, truth in pairs], 0, 1)
        top.axhspan(*binom.interval(0.95, count, 1 / BINS), **BAND)
        top.hist(ranks, BINS, range=(0, 1), histtype="step", color=BLUE, label="ranks", zorder=2)
        top.set(xlabel=f"weighted rank of the true {symbol}", xlim=(0, 1))
        for place, level in enumerate(LEVELS):
            covered = np.mean(np.abs(ranks - 0.5) <= level / 2)
            low, high = np.divide(binom.interval(0.95, count, level), count)
            bottom.bar(place, high - low, 0.5, low, **BAND)
            bottom.plot(place, covered, "o", color=BLACK, label="coverage", clip_on=False)
            bottom.text(place + 0.28, covered, f"{covered:.1%}", va="center", fontsize=7)
            logger.info("%s: %.0f%% intervals cover %.3f", name, 100 * level, covered)
        bottom.set_xticks(range(len(LEVELS)), [f"{level:.0%}" for level in LEVELS])
        bottom.set(xlabel=f"interval for {symbol}", xlim=(-0.4, 1.9), ylim=(0, 1.03))
    axes[0, 0].set_ylabel("datasets")
    axes[1, 0].set_ylabel("coverage")
    legend(figure)
    return figure


def save_refined_coverage(job: Job, origin: str) -> None:
    fits = read_fitted(job, every_repeat=True)
    first, declined = fits[0].last, sum(bool(fit.last.declined) for fit in fits)
    note = (
        f"{len(fits)} simulated datasets of duration {first.duration:g}, {origin}. Refined after "
        f"a budget of {first.budget:,}.\nIt declined on {declined}, which count with their "
        "unrefined posteriors."
    )
    save(job, coverage_figure(fits, job.table("thetas")), note)
