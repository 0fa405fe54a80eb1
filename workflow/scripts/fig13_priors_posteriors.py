"""Figure 13: three priors, and the posteriors that they lead to."""

import numpy as np
from fitted import read_fitted
from job import Job, run
from labels import SYMBOLS
from panels import TRUTH, densities, prior_lines
from plotting import PRIOR_STYLES, legend, page, save

from fhnabc.sampler.priors import prior_from


def main(job: Job) -> None:
    fits, truth, priors = read_fitted(job), job.settings["truth"], job.settings["priors"]
    figure, (top, bottom) = page(2, 4)
    ends = [prior_from(prior).quantiles(np.full((1, 4), 0.85))[0] for prior in priors.values()]
    for ax, symbol, true, end in zip(top, SYMBOLS.values(), truth, np.max(ends, 0), strict=True):
        ax.set(xlim=(0, 1.3 * end), xlabel=symbol)
        ax.axvline(true, **TRUTH)
    for fit in fits:
        prior_lines(top, priors[fit.last.prior], PRIOR_STYLES[fit.last.prior])
    styles = [PRIOR_STYLES[fit.last.prior] for fit in fits]
    densities(bottom, [fit.posterior for fit in fits], styles, truth)
    for ax in top:
        ax.set_ylim(bottom=0)
    top[0].set_ylabel("prior density")
    bottom[0].set_ylabel("posterior density")
    legend(figure)
    save(job, figure)


run(main)
