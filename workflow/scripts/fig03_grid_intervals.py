"""Figure 3: credible intervals by budget, across observation steps and across durations."""

from fitted import read_fitted
from job import Job, run
from panels import intervals, numbered_styles
from plotting import grid_label, page, row_legend, save


def main(job: Job) -> None:
    fits = read_fitted(job)
    figure, axes = page(2, 4, row_height=2)
    for row, fixed in zip(axes, ("duration", "obs_step"), strict=True):
        chosen = [fit for fit in fits if fit.last[fixed] == fits[0].last[fixed]]
        styles = numbered_styles([grid_label(fit.last) for fit in chosen])
        intervals(row, chosen, styles, job.settings["truth"])
        row_legend(row)
    save(job, figure)


run(main)
