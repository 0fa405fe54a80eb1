"""Figure 5. The last iteration's particles from the most and the least data. A marker's area is in
proportion to its weight.
"""

import math

from paper.job import Job, script
from paper.drawing.panels import numbered_styles, pairs
from paper.drawing.style import grid_label, legend, panels_for, save
from paper.fitted import read_fitted
from paper.labels import WEIGHTS_NOTE


@script
def main(job: Job) -> None:
    fits = read_fitted(job)
    figure, axes = panels_for(math.comb(len(fits[0].parameters), 2), 3, row_height=2)
    styles = numbered_styles([grid_label(fit.last) for fit in fits])
    pairs(axes, [fit.posterior for fit in fits], styles, job.settings["truth"])
    legend(figure)
    save(job, figure, WEIGHTS_NOTE)
