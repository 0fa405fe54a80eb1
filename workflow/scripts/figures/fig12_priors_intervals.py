"""Figure 12. Central 90% intervals and medians under each prior. The top row shows the start on
logarithmic scales, and the bottom row goes on from there.
"""

from paper.job import Job, script
from paper.drawing.budgets import intervals
from paper.drawing.style import legend, page, prior_styles, save
from paper.fitted import read_fitted


@script
def main(job: Job) -> None:
    fits = read_fitted(job)
    figure, axes = page(2, 4)
    styles = prior_styles([fit.last.prior for fit in fits])
    intervals(axes, fits, styles, job.settings["truth"], [job.settings["early"]])
    legend(figure)
    save(job, figure)
