"""Figure 7. Weighted marginal posteriors under structure-based and canonical summaries, early,
after like numbers of simulations (dashed), and at the end, as in Table 2 (solid).
"""

from paper.job import Job, script
from paper.drawing.panels import densities, prior_lines, with_cost
from paper.drawing.style import BLACK, RED, Style, legend, panels_for, save
from paper.fitted import at_like_budgets, read_fitted
from paper.labels import SUMMARY_NAMES


@script
def main(job: Job) -> None:
    whole, posteriors, styles = read_fitted(job), [], []
    for fits, dashes in ((at_like_budgets(whole, job.settings["early"]), "--"), (whole, "-")):
        for fit, color in zip(fits, (BLACK, RED), strict=True):
            posteriors.append(fit.posterior)
            styles.append(Style(with_cost(SUMMARY_NAMES[fit.last.summaries], fit), color, dashes))
    figure, axes = panels_for(len(whole[0].parameters), 2, row_height=1.8)
    densities(axes, posteriors, styles, job.settings["truth"])
    prior_lines(axes, job.settings["prior"])
    for ax in axes[::2]:
        ax.set_ylabel("density")
    legend(figure)
    save(job, figure)
