"""Figure 15. Central 90% intervals and medians with either kernel. The top row shows the start on
logarithmic scales, and the bottom row goes on from there.
"""

from paper.job import Job, script
from paper.drawing.budgets import intervals
from paper.drawing.panels import numbered_styles
from paper.drawing.style import legend, page, save
from paper.fitted import read_fitted


@script
def main(job: Job) -> None:
    fits = read_fitted(job)
    figure, axes = page(2, len(fits[0].parameters))
    styles = numbered_styles([fit.last.kernel for fit in fits])
    intervals(axes, fits, styles, job.settings["truth"], [job.settings["early"]])
    legend(figure)
    save(job, figure)
