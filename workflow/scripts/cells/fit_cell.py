"""Fit one row of the sheet. If that cannot be done, its table is empty and holds the reason."""

from pathlib import Path

from paper.job import Job, logger, script
from fhnabc.cells._model import CELL
from fhnabc.errors import InputError
from fhnabc.experiments._sheet import in_its_row
from fhnabc.experiments._sweeps import fit_sweeps
from fhnabc.experiments._sweeps_report import in_brief, save_failure, save_sweeps
from paper.cell_jobs import COMMAND, withdraw_summary


@script
def main(job: Job) -> None:
    withdraw_summary(job)
    row, out = job.settings, Path(job.output[0]).parent
    try:
        cell = fit_sweeps(
            Path(row["file"]),
            row["sweeps"],
            row["reading"] | row["fitting"] | {"model": CELL},
            out,
            lambda *_: COMMAND,
            name=row["name"],
            overwrite=True,
            merge=False,
            threads=job.threads,
        )
    except InputError as error:
        reason = in_its_row(error)
        logger.warning("Warning: %s is not fitted. %s", row["name"], reason)
        save_failure(reason, out)
    else:
        save_sweeps(cell, out)
        logger.info("%s", in_brief(cell))
