"""The effect of the simulation step on a recording's posterior. This table is not in the paper."""

import numpy as np
import pandas as pd

from paper.job import Job, script
from paper.fitted import last_iterations
from paper.labels import RUN, SYMBOLS, stand_in_note, statistic_columns
from paper.tables import means_and_sds, save
from paper.verdicts.comparing import along


@script
def main(job: Job) -> None:
    history = job.table("history")
    numbers = last_iterations(history)[["label", "sim_step", "stand_in", "budget", *RUN]].copy()
    runs = [run for _, run in history.groupby("scenario", sort=False)]
    for column in (*statistic_columns("mean", "sd"), "threshold"):
        numbers[column] = [along(run, "simulations", run.budget.iloc[0], column) for run in runs]
    first = numbers.groupby("label").transform("first")
    means, sds = statistic_columns("mean"), statistic_columns("sd")
    shifts = (numbers[means] - first[means]).to_numpy() / first[sds].to_numpy()
    numbers[statistic_columns("shift")] = shifts
    shown = {
        "data": numbers.label,
        "step (ms)": numbers.sim_step.map("{:g}".format),
        **means_and_sds(numbers),
        "threshold": numbers.threshold.map("{:.3g}".format),
        f"shifts of {', '.join(SYMBOLS.values())}": [
            ", ".join(f"{shift:+z.2f}" for shift in row) if np.any(row) else "" for row in shifts
        ],
    }
    note = (
        f"Posterior means (sds) after {numbers.budget.iloc[0]:,} simulations with the kernel olcm. "
        "A shift is that of a mean from the recording's first row, in the sds of that row."
    )
    save(job, numbers, pd.DataFrame(shown), note, stand_in_note(numbers.stand_in))
