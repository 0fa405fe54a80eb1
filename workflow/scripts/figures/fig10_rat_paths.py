"""Figure 10. (a): a snippet of the first recording. (b): one of a typical path at its posterior
mean, and the pointwise central 90% band of paths from posterior draws that share its noise. That
path has the median variance of 101. Each snippet is the window with the most spikes after the first
2% of its series. (c) and (d): the highest spike that lies whole in each snippet.
"""

import pandas as pd

from paper.job import Job, script
from paper.drawing.style import (
    BLACK,
    SHADE,
    legend,
    mosaic,
    recording_label,
    recording_styles,
    save,
)
from paper.labels import stand_in_note


def highest_spike(time: pd.Series, voltage: pd.Series) -> tuple[pd.Series, pd.Series]:
    """A tenth of the snippet, around its highest value that leaves room for that."""
    before, after = len(voltage) // 30, len(voltage) // 15
    peak = voltage.iloc[before : len(voltage) - after].idxmax()
    window = slice(peak - before, peak + after + 1)
    return time.iloc[window] - time[peak], voltage.iloc[window]


@script
def main(job: Job) -> None:
    paths, recording = job.table("paths"), job.settings["recordings"][0]
    figure, axes = mosaic("DD;MM;dm", height=5.4)
    colour, time = recording_styles(job.settings["recordings"])[0].color, paths.time - paths.time[0]
    axes["D"].plot(time, paths.observed, color=BLACK, linewidth=0.8, label="data")
    label = "typical path at the posterior mean"
    axes["M"].plot(time, paths.at_mean, color=colour, linewidth=0.8, label=label)
    label = "90% of posterior draws, with the same noise"
    axes["M"].fill_between(time, paths.low, paths.high, color=colour, label=label, **SHADE)
    axes["d"].plot(*highest_spike(time, paths.observed), color=BLACK)
    axes["m"].plot(*highest_spike(time, paths.at_mean), color=colour)
    for ax in axes.values():
        ax.set(xlabel="time from the peak (ms)", ylabel="V")
        ax.margins(x=0)
    for data, model in ("DM", "dm"):
        axes[model].sharey(axes[data])
        axes[model].sharex(axes[data])
        axes[data].autoscale(axis="y")
    axes["M"].set_xlabel("time in the snippet (ms)")
    axes["D"].set_xlabel("")
    axes["D"].tick_params(labelbottom=False)
    start = f", from {paths.observed_time[0]:.4g} ms"
    axes["D"].set_title(recording_label(recording) + start, loc="left")
    axes["M"].set_title(f" simulated from its fit, from {paths.time[0]:.4g} ms", loc="left")
    legend(figure)
    save(job, figure, stand_in_note([recording["stand_in"]]))
