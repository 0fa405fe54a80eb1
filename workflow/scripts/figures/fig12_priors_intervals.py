"""Figure 12. Central 90% intervals (solid) and medians (dashed) under three priors. The top row
enlarges the start of the bottom row.
"""

from paper.drawing.panels import intervals
from paper.drawing.style import PRIOR_STYLES, legend, page, save
from paper.fitted import read_fitted
from paper.job import Job


def main(job: Job) -> None:
    fits = read_fitted(job)
    figure, axes = page(2, 4)
    styles = [PRIOR_STYLES[fit.last.prior] for fit in fits]
    for row, budget in zip(axes, (job.settings["early"], None), strict=True):
        intervals(row, fits, styles, job.settings["truth"], budget)
    legend(figure)
    save(job, figure)
