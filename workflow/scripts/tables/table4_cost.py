"""Table 4. The median time to compute one series' complete summaries and their distance, as the
sampler does.
"""

import pandas as pd

from paper.job import Job, script
from paper.labels import SUMMARY_NAMES, machine_note, marked
from paper.tables import grid_columns, save


@script
def main(job: Job) -> None:
    numbers = job.table("timings")
    shown = grid_columns(numbers) | {
        "summaries": numbers.summaries.map(SUMMARY_NAMES),
        "median time (µs)": marked(numbers.microseconds.map("{:.1f}".format), numbers),
    }
    note = f"Per series, over {numbers.repetitions[0]:,} evaluations with no early rejection."
    save(job, numbers, pd.DataFrame(shown), note, machine_note(numbers))
