"""Figure 11: run times and immediate rejections by budget, for both kinds of summaries."""

from job import Job, run
from labels import SUMMARY_NAMES, machine_note
from panels import simulations_axis
from plotting import legend, nth_style, page, save


def main(job: Job) -> None:
    history = job.table("history")
    figure, ((left, right),) = page(1, 2, row_height=2.4)
    for n, (summaries, runs) in enumerate(history.groupby("summaries", sort=False)):
        line = nth_style(n, SUMMARY_NAMES[str(summaries)]).line | {"linewidth": 0.8}
        for _, one in runs.groupby("repeat"):
            left.plot(one.simulations, one.seconds / 60, **line)
            redraws = (one.rejected_prior + one.rejected_kappa).cumsum()
            right.plot(one.simulations, redraws / 1000, **line)
    left.set(ylabel="run time (min)", ylim=(0, None))
    right.set(ylabel="draws outside the prior (10³)", ylim=(0, None))
    for ax in (left, right):
        simulations_axis(ax, history.simulations.max())
    legend(figure)
    save(job, figure, machine_note(history))


run(main)
