"""Posterior means and sds for further channels and recordings of the rat dataset."""

import pandas as pd

from paper.job import Job, script
from paper.fitted import last_iterations
from paper.labels import RUN, stand_in_note, statistic_columns
from paper.tables import means_and_sds, save


@script
def main(job: Job) -> None:
    runs = last_iterations(job.table("history"))
    statistics = statistic_columns("mean", "sd")
    numbers = runs[["label", "channel", "stand_in", *statistics, "threshold", *RUN]]
    shown = {"data": numbers.label, "channel": numbers.channel, **means_and_sds(numbers)}
    save(job, numbers, pd.DataFrame(shown), "Posterior means (sds).", stand_in_note(runs.stand_in))
