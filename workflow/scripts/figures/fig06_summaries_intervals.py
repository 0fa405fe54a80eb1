"""Figure 6. Central 90% intervals (solid) and medians (dashed) under structure-based and canonical
summaries. The rows show the same two runs over ever more simulations.
"""

from paper.drawing.panels import intervals, numbered_styles
from paper.drawing.style import legend, page, save
from paper.fitted import read_fitted
from paper.job import Job
from paper.labels import SUMMARY_NAMES


def main(job: Job) -> None:
    fits, budgets = read_fitted(job), job.settings["rows"]
    figure, axes = page(len(budgets), 4)
    styles = numbered_styles([SUMMARY_NAMES[fit.last.summaries] for fit in fits])
    for row, budget in zip(axes, budgets, strict=True):
        intervals(row, fits, styles, job.settings["truth"], budget)
    legend(figure)
    save(job, figure)
