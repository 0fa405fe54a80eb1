"""Figure 3. Central 90% intervals (solid) and medians (dashed) after each iteration. The top row
varies the observation step, and the bottom row the duration. The widest early intervals are cut
off.
"""

from paper.drawing.panels import intervals, numbered_styles
from paper.drawing.style import grid_label, page, row_legend, save
from paper.fitted import read_fitted
from paper.job import Job


def main(job: Job) -> None:
    fits = read_fitted(job)
    figure, axes = page(2, 4, row_height=2)
    for row, fixed in zip(axes, ("duration", "obs_step"), strict=True):
        chosen = [fit for fit in fits if fit.last[fixed] == fits[0].last[fixed]]
        styles = numbered_styles([grid_label(fit.last) for fit in chosen])
        intervals(row, chosen, styles, job.settings["truth"])
        row_legend(row)
    save(job, figure)
