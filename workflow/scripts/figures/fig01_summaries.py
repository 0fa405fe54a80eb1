"""Figure 1. Paths look unalike even under one θ, while their summaries do not. Top: three simulated
paths of V, of which the first two share θ. Bottom: each path's invariant density and spectral
density.
"""

from paper.drawing.panels import summary_axes
from paper.drawing.style import BLACK, GREEN, RED, legend, mosaic, save
from paper.job import Job


def main(job: Job) -> None:
    paths, summaries = job.table("paths"), job.table("summaries")
    figure, axes = mosaic("PP;DS", height=4.2)
    looks = ((BLACK, "-"), (GREEN, "--"), (RED, "-"))
    for (label, path), (color, dashes) in zip(paths.groupby("label"), looks, strict=True):
        axes["P"].plot(path.time, path.voltage, color=color, linewidth=0.6)
        for panel, summary in (("D", "density"), ("S", "spectrum")):
            curve = summaries[(summaries.label == label) & (summaries.summary == summary)]
            axes[panel].plot(curve.x, curve.value, dashes, color=color, label=label)
    axes["P"].set(xlabel="time", ylabel="V", xlim=(0, paths.time.max()))
    summary_axes(axes["D"], axes["S"], summaries, "unit of time")
    legend(figure)
    save(job, figure)
