"""Calibration over datasets simulated from the prior. Exact posteriors would give flat rank
histograms (top) and nominal coverage (bottom), within the grey bands.
"""

import numpy as np
from scipy.stats import binom

from paper.drawing.style import BLACK, BLUE, GREY, legend, page, save
from paper.fitted import read_fitted
from paper.job import Job, logger
from paper.labels import SYMBOLS

BINS, LEVELS = 10, (0.5, 0.9)
BAND = {"color": GREY, "linewidth": 0, "label": "95% binomial band"}


def main(job: Job) -> None:
    fits, thetas = read_fitted(job), job.table("thetas").set_index("repeat")
    figure, axes = page(2, 4, sharey="row")
    count = len(fits)
    for (top, bottom), (name, symbol) in zip(axes.T, SYMBOLS.items(), strict=True):
        ranks = np.array(
            [
                f.posterior.weight @ (f.posterior[name] < thetas.at[f.last["repeat"], name])
                for f in fits
            ]
        ).clip(0, 1)
        top.axhspan(*binom.interval(0.95, count, 1 / BINS), **BAND)
        top.hist(ranks, BINS, range=(0, 1), histtype="step", color=BLUE, label="ranks", zorder=2)
        top.set(xlabel=f"weighted rank of the true {symbol}", xlim=(0, 1))
        for place, level in enumerate(LEVELS):
            covered = np.mean(np.abs(ranks - 0.5) <= level / 2)
            low, high = np.divide(binom.interval(0.95, count, level), count)
            bottom.bar(place, high - low, 0.5, low, **BAND)
            bottom.plot(place, covered, "o", color=BLACK, label="coverage")
            bottom.text(place + 0.28, covered, f"{covered:.1%}", va="center", fontsize=7)
            logger.info("%s: %.0f%% intervals cover %.3f", name, 100 * level, covered)
        bottom.set_xticks(range(len(LEVELS)), [f"{level:.0%}" for level in LEVELS])
        bottom.set(xlabel=f"interval for {symbol}", xlim=(-0.4, 1.9), ylim=(0.2, 1.03))
    axes[0, 0].set_ylabel("datasets")
    axes[1, 0].set_ylabel("coverage")
    legend(figure)
    first = fits[0].last
    note = (
        f"{count} simulated datasets of duration {first.duration:g}, budget {first.budget:,}, "
        f"{first.particles} particles. {thetas.redraws.sum()} more could not be fitted, "
        "and were drawn again."
    )
    save(job, figure, note)
