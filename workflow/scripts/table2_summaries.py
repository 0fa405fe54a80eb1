"""Table 2: posterior means and sds for both kinds of summaries."""

import pandas as pd
from fitted import last_iterations
from job import Job, run
from labels import SUMMARY_NAMES
from typesetting import means_and_sds, save, statistic_columns


def main(job: Job) -> None:
    runs = last_iterations(job.table("history"))
    numbers = runs[["summaries", *statistic_columns("mean", "sd"), "simulations"]]
    shown = {
        "summaries": numbers.summaries.map(SUMMARY_NAMES),
        **means_and_sds(numbers),
        "simulations": numbers.simulations.map("{:,}".format),
    }
    save(job, numbers, pd.DataFrame(shown), "Posterior means (sds).")


run(main)
