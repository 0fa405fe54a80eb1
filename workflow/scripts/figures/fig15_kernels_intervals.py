"""Figure 15. Central 90% intervals (solid) and medians (dashed) with either kernel. The top row
enlarges the start of the bottom row.
"""

from paper.drawing.panels import intervals, numbered_styles
from paper.drawing.style import legend, page, save
from paper.fitted import read_fitted
from paper.job import Job


def main(job: Job) -> None:
    fits = read_fitted(job)
    figure, axes = page(2, 4)
    styles = numbered_styles([fit.last.kernel for fit in fits])
    for row, budget in zip(axes, (job.settings["early"], None), strict=True):
        intervals(row, fits, styles, job.settings["truth"], budget)
    legend(figure)
    save(job, figure)
