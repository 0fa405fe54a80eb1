"""Fit one row of the sheet. If that cannot be done, its table is empty and holds the reason."""

from pathlib import Path

from paper.job import Job, logger, script
from fhnabc.cells._model import CELL
from fhnabc.errors import InputError
from fhnabc.experiments._sweeps import fit_sweeps
from fhnabc.experiments._sweeps_report import in_brief, save_failure, save_sweeps


@script
def main(job: Job) -> None:
    row, out = job.settings, Path(job.output[0]).parent
    try:
        cell = fit_sweeps(
            Path(row["file"]),
            row["sweeps"],
            row["given"] | {"model": CELL},
            out,
            lambda *_: "snakemake cells --cores all --config cells=SHEET",
            name=row["name"],
            overwrite=True,
            threads=job.threads,
        )
    except InputError as error:
        cures = [
            f"empty `{column}`" if value is None else f"set `{column}` to {value}"
            for column, value in error.cures.items()
        ]
        reason = error.cause + f" To go on, in its row, {' and '.join(cures)}." * bool(cures)
        logger.warning("Warning: %s is not fitted. %s", row["name"], reason)
        save_failure(reason, out)
    else:
        save_sweeps(cell, out)
        logger.info("%s", in_brief(cell))
