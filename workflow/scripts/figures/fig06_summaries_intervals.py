"""Figure 6. Central 90% intervals and medians under structure-based and canonical summaries. The
top row shows the start on logarithmic scales, and each further row goes on from the one above.
"""

from paper.job import Job, script
from paper.drawing.budgets import intervals
from paper.drawing.panels import numbered_styles
from paper.drawing.style import legend, page, save
from paper.fitted import read_fitted
from paper.labels import SUMMARY_NAMES


@script
def main(job: Job) -> None:
    fits, budgets = read_fitted(job), job.settings["rows"]
    figure, axes = page(len(budgets), len(fits[0].parameters))
    styles = numbered_styles([SUMMARY_NAMES[fit.last.summaries] for fit in fits])
    intervals(axes, fits, styles, job.settings["truth"], budgets)
    legend(figure)
    save(job, figure)
