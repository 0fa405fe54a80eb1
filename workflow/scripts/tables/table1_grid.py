"""Table 1. Posterior means and standard deviations for each duration and step of the observation,
and the median sampling time over repeated runs.
"""

import pandas as pd

from paper.job import Job, script
from paper.fitted import last_iterations
from paper.labels import OUR_PATH_NOTE, RUN, machine_note, marked, statistic_columns, symbols_in
from paper.tables import grid_columns, means_and_sds, save


@script
def main(job: Job) -> None:
    runs = last_iterations(job.table("history"))
    by_row, symbols = runs.groupby("observation"), symbols_in(runs)
    runs = runs.assign(
        median_seconds=by_row.seconds.transform("median"),
        repeats=runs.repeat.max(),
        oversubscribed=by_row.oversubscribed.transform("any"),
    )
    columns = ["duration", "obs_step", "n", *statistic_columns("mean", "sd", names=symbols)]
    columns += ["simulations"]
    columns += ["median_seconds", "repeats", "threads", "cpu", "oversubscribed", *RUN]
    numbers = runs[runs.repeat == 1][columns]
    seconds = marked(numbers.median_seconds.map("{:.1f}".format), numbers)
    times = {"time (s)": seconds, "threads": numbers.threads}
    save(
        job,
        numbers,
        pd.DataFrame(grid_columns(numbers) | means_and_sds(numbers, symbols=symbols) | times),
        "Posterior means (sds) of the first run.",
        OUR_PATH_NOTE * job.settings["of_our_path"],
        f"The true values are {', '.join(f'{value:g}' for value in job.settings['truth'])}.",
        f"Times are medians over {runs.repeat.max()} run(s).",
        machine_note(runs),
    )
