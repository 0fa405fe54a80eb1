"""Figure 9. Each recording's invariant density and spectral density, beside those of a typical path
at its posterior mean: of 101 such paths, the one with the median variance. The band is their range
over paths from posterior draws, chosen by weight.
"""

import pandas as pd

from paper.job import Job, script
from fhnabc.runtime.storage import read_parquet
from paper.drawing.panels import summary_axes
from paper.drawing.style import (
    BLACK,
    DARK_GREY,
    SHADE,
    legend,
    page,
    recording_label,
    recording_styles,
    save,
)
from paper.labels import stand_in_note


@script
def main(job: Job) -> None:
    recordings, tables = job.settings["recordings"], list(map(read_parquet, job.input.summaries))
    height = 1.4 + 0.8 / len(recordings)
    figure, axes = page(len(recordings), 2, height, sharex="col", sharey="col")
    colours = [style.color for style in recording_styles(recordings)]
    for row, recording, curves, colour in zip(axes, recordings, tables, colours, strict=True):
        for ax, (_, curve) in zip(row, curves.groupby("summary"), strict=True):
            ax.plot(curve.x, curve.observed, color=BLACK, label="data")
            ax.plot(curve.x, curve.at_mean, "--", color=colour)
            ax.fill_between(curve.x, curve.low, curve.high, color=colour, **SHADE)
        row[0].set_title(recording_label(recording), loc="left")
    last, key = axes[-1, -1], colours[0] if len(set(colours)) == 1 else DARK_GREY
    last.plot([], [], "--", color=key, label="typical path at the posterior mean")
    last.fill_between([], [], color=key, label="range over posterior draws", **SHADE)
    everything = pd.concat(tables, ignore_index=True)
    for row in axes:
        summary_axes(row[0], row[1], everything.assign(value=everything.observed), "ms")
    for ax in axes[:-1].flat:
        ax.set_xlabel("")
    legend(figure)
    save(job, figure, stand_in_note(recording["stand_in"] for recording in recordings))
