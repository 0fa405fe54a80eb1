"""Weighted marginal posteriors of runs that differ only in their seed."""

from paper.job import Job, script
from paper.drawing.panels import densities
from paper.drawing.style import Style, legend, page, save
from paper.fitted import read_fitted


@script
def main(job: Job) -> None:
    fits = read_fitted(job, every_repeat=True)
    figure, (row,) = page(1, 4)
    style = Style(f"each of {len(fits)} seeds", "#666666")
    densities(row, [fit.posterior for fit in fits], [style] * len(fits), job.settings["truth"])
    legend(figure)
    save(job, figure)
