"""The ABC posterior beside that of the splitting scheme's exact likelihood, under the same prior.
The likelihood takes one step of the scheme per observed value, so coarse steps bias it.
"""

from paper.job import Job, script
from paper.drawing.panels import densities, numbered_styles
from paper.drawing.style import grid_label, legend, page, save
from paper.fitted import read_fitted


@script
def main(job: Job) -> None:
    fits, exact = read_fitted(job), job.table("exact")
    figure, axes = page(len(fits), 4, row_height=1.6)
    styles = numbered_styles(["ABC", "exact likelihood of one splitting step per value"])
    for row, fit in zip(axes, fits, strict=True):
        posteriors = [fit.posterior, exact[exact.obs_step == fit.last.obs_step]]
        densities(row, posteriors, styles, job.settings["truth"])
        row[0].set_title(grid_label(fit.last), loc="left")
    for column in axes.T:
        ends = [end for ax in column for end in ax.get_xlim()]
        for ax in column:
            ax.set_xlim(min(ends), max(ends))
    legend(figure)
    save(job, figure)
