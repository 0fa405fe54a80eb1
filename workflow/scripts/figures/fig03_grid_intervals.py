"""Figure 3. Central 90% intervals and medians after each iteration. The upper half varies the
observation step, and the lower half the duration. In each half, the top row shows the start on
logarithmic scales, and the bottom row goes on from there.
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
    figure, axes = page(4, len(fits[0].parameters), row_height=1.85)
    for rows, fixed in zip((axes[:2], axes[2:]), ("duration", "obs_step"), strict=True):
        chosen = [fit for fit in fits if fit.last[fixed] == fits[0].last[fixed]]
        styles = numbered_styles([grid_label(fit.last) for fit in chosen])
        styles = [replace(style, marker="") for style in styles]
        intervals(rows, chosen, styles, job.settings["truth"])
        row_legend(rows[0])
    save(job, figure)
