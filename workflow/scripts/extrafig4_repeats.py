"""Posteriors of runs that differ only in their seed."""

from fitted import read_fitted
from job import Job, run
from panels import densities
from plotting import Style, legend, page, save


def main(job: Job) -> None:
    fits = read_fitted(job)
    figure, (row,) = page(1, 4)
    style = Style(f"each of {len(fits)} seeds", "#00000070")
    densities(row, [fit.posterior for fit in fits], [style] * len(fits), job.settings["truth"])
    legend(figure)
    save(job, figure)


run(main)
