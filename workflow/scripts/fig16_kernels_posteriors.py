"""Figure 16: marginal posteriors for both kernels, early and at the end."""

from fitted import read_fitted
from job import Job, run
from panels import densities, prior_lines, with_cost
from plotting import BLACK, RED, Style, page, row_legend, save


def main(job: Job) -> None:
    whole = read_fitted(job)
    early = [fit.near(job.settings["early"]) for fit in whole]
    figure, axes = page(2, 4, row_height=1.9)
    for row, fits, dashes in zip(axes, (early, whole), ("--", "-"), strict=True):
        styles = [
            Style(with_cost(fit.last.kernel, fit), color, dashes)
            for fit, color in zip(fits, (BLACK, RED), strict=True)
        ]
        densities(row, [fit.posterior for fit in fits], styles, job.settings["truth"])
        prior_lines(row, job.settings["prior"])
        row_legend(row)
    save(job, figure)


run(main)
