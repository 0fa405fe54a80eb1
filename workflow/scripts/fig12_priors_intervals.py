"""Figure 12: credible intervals by budget, under three priors."""

from fitted import read_fitted
from job import Job, run
from panels import intervals
from plotting import PRIOR_STYLES, legend, page, save


def main(job: Job) -> None:
    fits = read_fitted(job)
    figure, axes = page(2, 4)
    styles = [PRIOR_STYLES[fit.last.prior] for fit in fits]
    for row, budget in zip(axes, (job.settings["early"], None), strict=True):
        intervals(row, fits, styles, job.settings["truth"], budget)
    legend(figure)
    save(job, figure)


run(main)
