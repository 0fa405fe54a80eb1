"""Figure 4. Weighted marginal posteriors from the most and the least data. The prior may reach far
beyond the range shown.
"""

from paper.job import Job, script
from paper.drawing.panels import densities, numbered_styles, prior_lines
from paper.drawing.style import grid_label, legend, page, save
from paper.fitted import read_fitted


@script
def main(job: Job) -> None:
    fits = read_fitted(job)
    figure, (row,) = page(1, len(fits[0].parameters))
    styles = numbered_styles([grid_label(fit.last) for fit in fits])
    densities(row, [fit.posterior for fit in fits], styles, job.settings["truth"])
    prior_lines(row, job.settings["prior"])
    legend(figure)
    save(job, figure)
