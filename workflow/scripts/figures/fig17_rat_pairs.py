"""Figure 17. The last iteration's particles for each recording. Row k holds the k-th recording of
each group. A marker's area is in proportion to its weight.
"""

import pandas as pd

from paper.drawing.panels import pairs
from paper.drawing.style import page, recording_styles, row_legend, save
from paper.fitted import read_fitted
from paper.job import Job
from paper.labels import stand_in_note


def main(job: Job) -> None:
    fits = read_fitted(job)
    styles = recording_styles([fit.last for fit in fits])
    places = pd.DataFrame([fit.last for fit in fits]).groupby("group").cumcount().tolist()
    figure, axes = page(max(places) + 1, 6, row_height=1.55, sharex="col", sharey="col")
    for k, row in enumerate(axes):
        chosen = [j for j, place in enumerate(places) if place == k]
        pairs(row, [fits[j].posterior for j in chosen], [styles[j] for j in chosen], ink=52)
        row_legend(row)
        for ax in row:
            ax.tick_params(labelbottom=True, labelsize=6)
            ax.locator_params(nbins=3)
    save(job, figure, stand_in_note(fit.last.stand_in for fit in fits))
