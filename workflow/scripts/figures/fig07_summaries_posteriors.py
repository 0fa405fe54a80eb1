"""Figure 7. Weighted marginal posteriors under structure-based and canonical summaries, early
(dashed) and late (solid), after like numbers of simulations.
"""

from paper.job import Job, script
from paper.drawing.panels import densities, prior_lines, with_cost
from paper.drawing.style import BLACK, RED, Style, legend, page, save
from paper.fitted import at_like_budgets, read_fitted
from paper.labels import SUMMARY_NAMES


@script
def main(job: Job) -> None:
    whole, posteriors, styles = read_fitted(job), [], []
    for budget, dashes in ((job.settings["early"], "--"), (whole[0].last.budget, "-")):
        for fit, color in zip(at_like_budgets(whole, budget), (BLACK, RED), strict=True):
            posteriors.append(fit.posterior)
            styles.append(Style(with_cost(SUMMARY_NAMES[fit.last.summaries], fit), color, dashes))
    figure, axes = page(2, 2, row_height=1.8)
    densities(axes.ravel(), posteriors, styles, job.settings["truth"])
    prior_lines(axes.ravel(), job.settings["prior"])
    axes[1, 0].set_ylabel("density")
    legend(figure)
    save(job, figure)
