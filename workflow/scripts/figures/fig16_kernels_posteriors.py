"""Figure 16. Weighted marginal posteriors with either kernel, early (top) and late (bottom), after
like numbers of simulations.
"""

from paper.job import Job, script
from paper.drawing.panels import densities, prior_lines, with_cost
from paper.drawing.style import BLACK, RED, Style, page, row_legend, save
from paper.fitted import at_like_budgets, read_fitted


@script
def main(job: Job) -> None:
    whole = read_fitted(job)
    stages = [at_like_budgets(whole, n) for n in (job.settings["early"], whole[0].last.budget)]
    figure, axes = page(2, len(whole[0].parameters), row_height=1.9)
    for row, fits, dashes in zip(axes, stages, ("--", "-"), strict=True):
        styles = [
            Style(with_cost(fit.last.kernel, fit), color, dashes)
            for fit, color in zip(fits, (BLACK, RED), strict=True)
        ]
        densities(row, [fit.posterior for fit in fits], styles, job.settings["truth"])
        prior_lines(row, job.settings["prior"])
        row_legend(row)
    save(job, figure)
