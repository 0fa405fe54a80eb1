"""Figure 16. Weighted marginal posteriors with either kernel, early (top) and at the end
(bottom).
"""

from paper.drawing.panels import densities, prior_lines, with_cost
from paper.drawing.style import BLACK, RED, Style, page, row_legend, save
from paper.fitted import read_fitted
from paper.job import Job


def main(job: Job) -> None:
    whole = read_fitted(job)
    early = [fit.near(job.settings["early"]) for fit in whole]
    figure, axes = page(2, 4, row_height=1.9)
    for row, fits, dashes in zip(axes, (early, whole), ("--", "-"), strict=True):
        styles = [
            Style(with_cost(fit.last.kernel, fit), color, dashes)
            for fit, color in zip(fits, (BLACK, RED), strict=True)
        ]
        densities(row, [fit.posterior for fit in fits], styles, job.settings["truth"])
        prior_lines(row, job.settings["prior"])
        row_legend(row)
    save(job, figure)
