"""Figure 11. Sampling time (left) and draws that fell outside the prior's support (right), summed
along a run. A line is the median over the repeated runs, and its band is their range.
"""

from paper.job import Job, script
from paper.drawing.budgets import median_and_range, simulations_axis
from paper.drawing.style import legend, nth_style, page, save
from paper.labels import SUMMARY_NAMES, machine_note, timed_label


@script
def main(job: Job) -> None:
    history = job.table("history")
    redraws = (history.rejected_prior + history.rejected_kappa).groupby(history.scenario).cumsum()
    history = history.assign(minutes=history.seconds / 60, thousands=redraws / 1000)
    end = history.groupby("scenario").simulations.max().min()
    labels = {
        "minutes": timed_label("run time (min)", history),
        "thousands": "draws outside the prior (10³)",
    }
    figure, (row,) = page(1, 2, row_height=2.4)
    for ax, (column, label) in zip(row, labels.items(), strict=True):
        for n, (summaries, runs) in enumerate(history.groupby("summaries", sort=False)):
            name = f"{SUMMARY_NAMES[str(summaries)]}: median and range of {runs.repeat.nunique()}"
            median_and_range(ax, runs, column, end, nth_style(n, name))
        ax.set(ylabel=label, ylim=(0, None))
        simulations_axis(ax, end)
    legend(figure)
    save(job, figure, machine_note(history))
