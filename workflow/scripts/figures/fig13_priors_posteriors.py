"""Figure 13. The priors (top), before their restriction to κ > 0, and the weighted marginal
posteriors that they lead to (bottom).
"""

import numpy as np

from paper.job import Job, script
from fhnabc.priors import prior_from
from paper.drawing.panels import TRUTH, densities, prior_lines
from paper.drawing.style import legend, page, prior_styles, save
from paper.fitted import read_fitted
from paper.labels import SYMBOLS


@script
def main(job: Job) -> None:
    fits, truth, priors = read_fitted(job), job.settings["truth"], job.settings["priors"]
    figure, (top, bottom) = page(2, 4)
    ends = [prior_from(prior).quantiles(np.full((1, 4), 0.85))[0] for prior in priors.values()]
    for ax, symbol, true, end in zip(top, SYMBOLS.values(), truth, np.max(ends, 0), strict=True):
        ax.set(xlim=(0, 1.3 * end), xlabel=symbol)
        ax.axvline(true, **TRUTH)
    styles = prior_styles([fit.last.prior for fit in fits])
    for fit, style in zip(fits, styles, strict=True):
        prior_lines(top, priors[fit.last.prior], style)
    densities(bottom, [fit.posterior for fit in fits], styles, truth)
    for ax in top:
        ax.set_ylim(bottom=0)
    top[0].set_ylabel("prior density")
    bottom[0].set_ylabel("posterior density")
    legend(figure)
    save(job, figure)
