"""Figure 15: credible intervals by budget, for both kernels."""

from fitted import read_fitted
from job import Job, run
from panels import intervals, numbered_styles
from plotting import legend, page, save


def main(job: Job) -> None:
    fits = read_fitted(job)
    figure, axes = page(2, 4)
    styles = numbered_styles([fit.last.kernel for fit in fits])
    for row, budget in zip(axes, (job.settings["early"], None), strict=True):
        intervals(row, fits, styles, job.settings["truth"], budget)
    legend(figure)
    save(job, figure)


run(main)
