"""Figure 14. The simulations and time spent to reach each threshold with either kernel, and that
iteration's acceptance rate and effective sample size. A run moves from right to left.
"""

from matplotlib.ticker import LogLocator, NullFormatter

from paper.drawing.style import legend, nth_style, page, save
from paper.job import Job
from paper.labels import machine_note

PANELS = {
    "simulations": "simulations",
    "acceptance_rate": "acceptance rate",
    "seconds": "run time (s)",
    "ess": "effective sample size",
}


def main(job: Job) -> None:
    history = job.table("history")
    figure, (row,) = page(1, 4, row_height=1.9)
    for ax, (column, label) in zip(row, PANELS.items(), strict=True):
        for n, (kernel, one) in enumerate(history.groupby("kernel", sort=False)):
            style = nth_style(n, str(kernel))
            ax.plot(one.threshold, one[column], marker=style.marker, **style.line)
        ax.set(xlabel="threshold δ", ylabel=label, xscale="log")
        ax.set_yscale("linear" if column == "ess" else "log")
        ax.xaxis.set(major_locator=LogLocator(subs=(1, 3)), minor_formatter=NullFormatter())
        ax.xaxis.set_major_formatter("{x:g}")
    row[-1].set_ylim(bottom=0)
    legend(figure)
    save(job, figure, machine_note(history))
