"""Figure 5: pairs of parameters from the most and the least data."""

from fitted import read_fitted
from job import Job, run
from panels import numbered_styles, pairs
from plotting import grid_label, legend, page, save


def main(job: Job) -> None:
    fits = read_fitted(job)
    figure, axes = page(2, 3, row_height=2)
    styles = numbered_styles([grid_label(fit.last) for fit in fits])
    pairs(axes.ravel(), [fit.posterior for fit in fits], styles, job.settings["truth"])
    legend(figure)
    save(job, figure)


run(main)
