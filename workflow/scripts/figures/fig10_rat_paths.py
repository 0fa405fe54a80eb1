"""Figure 10. (a): a snippet of the first recording. (b): one of a typical path at its posterior
mean, and the pointwise central 90% band of paths from posterior draws that share its noise. That
path has the median variance of 101. Each snippet is the window with the most spikes after the first
2% of its series. (c) and (d): the highest spike that lies whole in each snippet.
"""

import pandas as pd

from paper.job import Job, script
from paper.drawing.style import BLACK, BLUE, GREY, legend, mosaic, recording_label, save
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
    axes["D"].plot(paths.observed_time, paths.observed, color=BLACK, linewidth=0.8, label="data")
    label = "typical path at the posterior mean"
    axes["M"].plot(paths.time, paths.at_mean, color=BLUE, linewidth=0.8, label=label)
    label = "90% of posterior draws, with the same noise"
    axes["M"].fill_between(paths.time, paths.low, paths.high, color=GREY, lw=0, label=label)
    axes["d"].plot(*highest_spike(paths.observed_time, paths.observed), color=BLACK)
    axes["m"].plot(*highest_spike(paths.time, paths.at_mean), color=BLUE)
    for key, ax in axes.items():
        ax.set(xlabel="time (ms)" if key.isupper() else "time from the peak (ms)", ylabel="V")
        ax.margins(x=0)
    for data, model in ("DM", "dm"):
        axes[model].sharey(axes[data])
        axes[data].autoscale(axis="y")
    axes["D"].set_title(recording_label(recording), loc="left")
    legend(figure)
    save(job, figure, stand_in_note([recording["stand_in"]]))
