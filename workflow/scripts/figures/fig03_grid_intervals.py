"""Figure 3. Central 90% intervals and medians after each iteration. (a) to (d) vary the observation
step, and (e) to (h) the duration. Both scales are logarithmic.
"""

from dataclasses import replace

from paper.job import Job, script
from paper.drawing.budgets import intervals
from paper.drawing.panels import numbered_styles
from paper.drawing.style import grid_label, page, row_legend, save
from paper.fitted import read_fitted


@script
def main(job: Job) -> None:
    fits = read_fitted(job)
    figure, axes = page(2, 4, row_height=2.9)
    for row, fixed in zip(axes, ("duration", "obs_step"), strict=True):
        chosen = [fit for fit in fits if fit.last[fixed] == fits[0].last[fixed]]
        styles = numbered_styles([grid_label(fit.last) for fit in chosen])
        styles = [replace(style, marker="") for style in styles]
        end = max(fit.last["simulations"] for fit in chosen)
        intervals([row], chosen, styles, job.settings["truth"], [end])
        row_legend(row)
    save(job, figure)
