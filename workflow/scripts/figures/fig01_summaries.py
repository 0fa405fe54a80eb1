"""Figure 1. Paths look unalike even under one θ, while their summaries do not. (a) to (c): the
start of three long simulated paths of V, of which the first two share θ. (d) and (e): each whole
path's invariant density and spectral density.
"""

from paper.job import Job, script
from paper.drawing.panels import summary_axes
from paper.drawing.style import BLACK, GREEN, RED, legend, mosaic, save


@script
def main(job: Job) -> None:
    paths, summaries = job.table("paths"), job.table("summaries")
    figure, axes = mosaic("11;22;33;DS;DS", height=5.2)
    for key, color, (label, path) in zip(
        "123", (BLACK, GREEN, RED), paths.groupby("label"), strict=True
    ):
        axes[key].plot(path.time, path.voltage, color=color, linewidth=0.7)
        axes[key].set(ylabel="V", xlim=(0, paths.time.max()))
        axes[key].set_ylim(1.1 * paths.voltage.min(), 1.1 * paths.voltage.max())
        axes[key].tick_params(labelbottom=key == "3")
        for panel, summary in (("D", "density"), ("S", "spectrum")):
            curve = summaries[(summaries.label == label) & (summaries.summary == summary)]
            axes[panel].plot(curve.x, curve.value, color=color, linewidth=1, label=label)
    axes["3"].set_xlabel("time")
    summary_axes(axes["D"], axes["S"], summaries, "unit of time")
    legend(figure)
    note = f"The summaries are of the whole paths, which last {summaries.duration.iloc[0]:,g}."
    save(job, figure, note)
