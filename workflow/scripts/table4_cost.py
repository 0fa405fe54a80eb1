"""Table 4: the time that the complete summaries and their distance take."""

import pandas as pd
from job import Job, run
from labels import SUMMARY_NAMES, machine_note
from typesetting import grid_columns, save


def main(job: Job) -> None:
    numbers = job.table("timings")
    shown = grid_columns(numbers) | {
        "summaries": numbers.summaries.map(SUMMARY_NAMES),
        "median time (µs)": numbers.microseconds.map("{:.1f}".format),
    }
    note = f"Per series, over {numbers.repetitions[0]:,} evaluations with no early rejection."
    save(job, numbers, pd.DataFrame(shown), note, machine_note(numbers))


run(main)
