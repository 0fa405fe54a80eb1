"""Table 2. Posterior means and standard deviations under structure-based and canonical
summaries.
"""

import pandas as pd

from paper.job import Job, script
from paper.fitted import last_iterations
from paper.labels import OUR_PATH_NOTE, RUN, SUMMARY_NAMES, SYMBOLS, statistic_columns
from paper.tables import means_and_sds, save


@script
def main(job: Job) -> None:
    runs = last_iterations(job.table("history"))
    statistics = statistic_columns("mean", "sd")
    unweighted = statistic_columns("unweighted_sd")
    numbers = runs[["summaries", *statistics, "simulations", *unweighted, *RUN]]
    shown = {
        "summaries": numbers.summaries.map(SUMMARY_NAMES),
        **means_and_sds(numbers, sd_digits=4),
        "simulations": numbers.simulations.map("{:,}".format),
    }
    below = {
        "summaries": "sds without weights",
        **{
            symbol: numbers[f"{name}_unweighted_sd"].map("({:.4f})".format)
            for name, symbol in SYMBOLS.items()
        },
        "simulations": "",
    }
    rows = pd.concat([pd.DataFrame(shown), pd.DataFrame(below)]).sort_index(kind="stable")
    note = (
        "Posterior means (sds). The sds without the particles' weights are not the posterior's. "
        "They are given because the paper's Table 2 seems to hold those."
    )
    save(job, numbers, rows, note, OUR_PATH_NOTE * job.settings["of_our_path"])
