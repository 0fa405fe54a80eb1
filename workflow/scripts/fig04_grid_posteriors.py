"""Figure 4: marginal posteriors from the most and the least data."""

from fitted import read_fitted
from job import Job, run
from panels import densities, numbered_styles, prior_lines
from plotting import grid_label, legend, page, save


def main(job: Job) -> None:
    fits = read_fitted(job)
    figure, (row,) = page(1, 4)
    styles = numbered_styles([grid_label(fit.last) for fit in fits])
    densities(row, [fit.posterior for fit in fits], styles, job.settings["truth"])
    prior_lines(row, job.settings["prior"])
    legend(figure)
    save(job, figure)


run(main)
