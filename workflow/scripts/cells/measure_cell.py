"""Measure one row of the sheet. If that cannot be done, its table is empty and holds the reason."""

from dataclasses import replace
from pathlib import Path

from paper.job import Job, logger, script
from fhnabc._preflight import sweeps_of
from fhnabc.errors import InputError
from fhnabc.experiments._cautions import noting_warnings
from fhnabc.experiments._measuring import measure
from fhnabc.experiments._results import Result
from fhnabc.experiments._sheet import in_its_row
from paper.cell_jobs import withdraw_summary


@script
def main(job: Job) -> None:
    withdraw_summary(job)
    row, of_reading = job.settings, list[str]()
    try:
        with noting_warnings(of_reading):
            result = measure(sweeps_of(row["file"], row["reading"], row["sweeps"]))
    except InputError as error:
        result = Result(failure=in_its_row(error))
        logger.warning("Warning: %s is not measured. %s", row["name"], result.failure)
    replace(result, cautions=[*of_reading, *result.cautions]).save(Path(job.output[0]))
