"""Figure 17. The last iteration's particles for each recording. The k-th block of six panels holds
the k-th recording of each group. A marker's area is in proportion to its weight.
"""

import pandas as pd

from paper.job import Job, script
from paper.drawing.panels import pairs
from paper.drawing.style import page, recording_styles, row_legend, save
from paper.fitted import read_fitted
from paper.labels import WEIGHTS_NOTE, stand_in_note


@script
def main(job: Job) -> None:
    fits = read_fitted(job)
    styles = recording_styles([fit.last for fit in fits])
    places = pd.DataFrame([fit.last for fit in fits]).groupby("group").cumcount().tolist()
    figure, axes = page(2 * (max(places) + 1), 3, row_height=2.1)
    blocks = axes.reshape(-1, 6)
    for k, block in enumerate(blocks):
        for ax, first in zip(block, blocks[0], strict=True):
            ax.locator_params(nbins=4)
            if k:
                ax.sharex(first)
                ax.sharey(first)
    for k, block in enumerate(blocks):
        chosen = [j for j, place in enumerate(places) if place == k]
        pairs(block, [fits[j].posterior for j in chosen], [styles[j] for j in chosen])
        row_legend(block)
    save(job, figure, WEIGHTS_NOTE, stand_in_note(fit.last.stand_in for fit in fits))
