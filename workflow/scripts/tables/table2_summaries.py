"""Table 2. Posterior means and standard deviations under structure-based and canonical
summaries.
"""

import pandas as pd

from paper.job import Job, script
from paper.fitted import last_iterations
from paper.labels import OUR_PATH_NOTE, SUMMARY_NAMES, statistic_columns
from paper.tables import means_and_sds, save


@script
def main(job: Job) -> None:
    runs = last_iterations(job.table("history"))
    numbers = runs[["summaries", *statistic_columns("mean", "sd"), "simulations"]]
    shown = {
        "summaries": numbers.summaries.map(SUMMARY_NAMES),
        **means_and_sds(numbers),
        "simulations": numbers.simulations.map("{:,}".format),
    }
    notes = "Posterior means (sds).", OUR_PATH_NOTE * job.settings["of_our_path"]
    save(job, numbers, pd.DataFrame(shown), *notes)
