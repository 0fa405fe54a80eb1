"""Table 2. Posterior means and standard deviations under structure-based and canonical
summaries.
"""

import pandas as pd

from paper.job import Job, script
from paper.fitted import last_iterations
from paper.labels import OUR_PATH_NOTE, RUN, SUMMARY_NAMES, statistic_columns, symbols_in
from paper.tables import means_and_sds, save


@script
def main(job: Job) -> None:
    runs = last_iterations(job.table("history"))
    symbols = symbols_in(runs)
    statistics = statistic_columns("mean", "sd", names=symbols)
    unweighted = statistic_columns("unweighted_sd", names=symbols)
    numbers = runs[["summaries", *statistics, "simulations", *unweighted, *RUN]]
    shown = {
        "summaries": numbers.summaries.map(SUMMARY_NAMES),
        **means_and_sds(numbers, 4, symbols),
        "simulations": numbers.simulations.map("{:,}".format),
    }
    if "own_model" in job.settings:
        return save(job, numbers, pd.DataFrame(shown), "Posterior means (sds).")
    below = {
        "summaries": "sds without weights",
        **{
            symbol: numbers[f"{name}_unweighted_sd"].map("({:.4f})".format)
            for name, symbol in symbols.items()
        },
        "simulations": "",
    }
    rows = pd.concat([pd.DataFrame(shown), pd.DataFrame(below)]).sort_index(kind="stable")
    note = (
        "Posterior means (sds). The sds without the particles' weights are not the posterior's. "
        "They are given because the paper's Table 2 seems to hold those."
    )
    save(job, numbers, rows, note, OUR_PATH_NOTE * job.settings["of_our_path"])
