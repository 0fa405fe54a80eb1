"""Figure 2. The simulated observation. Top: its longest and finest version, with a line where each
shorter one ends. Bottom: its shortest and coarsest version.
"""

from paper.job import Job, script
from paper.drawing.style import BLACK, grid_label, legend, nth_style, page, save


@script
def main(job: Job) -> None:
    figure, axes = page(2, 1, row_height=1.6)
    variable = "observed value" if "own_model" in job.settings else "V"
    for ax, name, marker in zip(axes.flat, ("finest", "coarsest"), ("", "."), strict=True):
        series = job.table(name)
        point = {"duration": series.time.iloc[-1], "obs_step": series.time.iloc[1]}
        ax.plot(series.time, series.voltage, color=BLACK, linewidth=0.5, marker=marker, ms=2)
        ax.set(xlabel="time", ylabel=variable, xlim=(0, point["duration"]))
        ax.set_title(f"{grid_label(point)}, n = {len(series) - 1:,}", loc="left")
    shorter = job.settings["durations"][-2::-1]
    for n, duration in enumerate(shorter, start=1):
        axes[0, 0].axvline(duration, **nth_style(n, rf"$T_\mathrm{{obs}}$ = {duration:g}").line)
    if shorter:
        legend(figure)
    save(job, figure)
