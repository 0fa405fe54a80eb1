"""Figure 8. Weighted marginal posteriors of each recording. A group shares a colour, which its
fits also have in Figures 9, 10 and 17. The prior reaches far beyond the range shown.
"""

from paper.job import Job, script
from paper.drawing.panels import densities, prior_lines
from paper.drawing.style import DARK_GREY, Style, legend, page, recording_styles, save
from paper.fitted import read_fitted
from paper.labels import stand_in_note


@script
def main(job: Job) -> None:
    fits = read_fitted(job)
    figure, (row,) = page(1, 4, row_height=2 + len(fits) / 20)
    densities(row, [fit.posterior for fit in fits], recording_styles([fit.last for fit in fits]))
    for prior in job.settings["priors"].values():
        prior_lines(row, prior, Style("prior", DARK_GREY))
    legend(figure)
    save(job, figure, stand_in_note(fit.last.stand_in for fit in fits))
