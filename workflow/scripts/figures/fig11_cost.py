"""Figure 11. Sampling time (left) and draws that fell outside the prior's support (right), summed
along each repeated run.
"""

from paper.job import Job, script
from paper.drawing.budgets import simulations_axis
from paper.drawing.style import legend, nth_style, page, save
from paper.labels import SUMMARY_NAMES, machine_note, timed_label


@script
def main(job: Job) -> None:
    history = job.table("history")
    figure, ((left, right),) = page(1, 2, row_height=2.4)
    for n, (summaries, runs) in enumerate(history.groupby("summaries", sort=False)):
        line = nth_style(n, SUMMARY_NAMES[str(summaries)]).line | {"linewidth": 0.8}
        for _, one in runs.groupby("repeat"):
            left.plot(one.simulations, one.seconds / 60, **line)
            redraws = (one.rejected_prior + one.rejected_kappa).cumsum()
            right.plot(one.simulations, redraws / 1000, **line)
    left.set(ylabel=timed_label("run time (min)", history), ylim=(0, None))
    right.set(ylabel="draws outside the prior (10³)", ylim=(0, None))
    for ax in (left, right):
        simulations_axis(ax, history.simulations.max())
    legend(figure)
    save(job, figure, machine_note(history))
