"""Figure 8: marginal posteriors of the recordings."""

from fitted import read_fitted
from job import Job, run
from labels import stand_in_note
from panels import densities, prior_lines
from plotting import legend, page, recording_styles, save


def main(job: Job) -> None:
    fits = read_fitted(job)
    figure, (row,) = page(1, 4, row_height=2 + len(fits) / 20)
    densities(row, [fit.posterior for fit in fits], recording_styles([fit.last for fit in fits]))
    for prior in job.settings["priors"].values():
        prior_lines(row, prior)
    legend(figure)
    save(job, figure, stand_in_note(fit.last.stand_in for fit in fits))


run(main)
