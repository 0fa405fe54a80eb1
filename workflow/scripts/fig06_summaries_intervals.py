"""Figure 6: credible intervals by budget, for both kinds of summaries."""

from fitted import read_fitted
from job import Job, run
from labels import SUMMARY_NAMES
from panels import intervals, numbered_styles
from plotting import legend, page, save


def main(job: Job) -> None:
    fits, budgets = read_fitted(job), job.settings["rows"]
    figure, axes = page(len(budgets), 4)
    styles = numbered_styles([SUMMARY_NAMES[fit.last.summaries] for fit in fits])
    for row, budget in zip(axes, budgets, strict=True):
        intervals(row, fits, styles, job.settings["truth"], budget)
    legend(figure)
    save(job, figure)


run(main)
