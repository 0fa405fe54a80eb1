"""Fit the neuron model to one row. If that cannot be done, its table holds only the reason."""

from pathlib import Path

from paper.job import Job, logger, script
from fhnabc._preflight import sweeps_of
from fhnabc.errors import InputError
from fhnabc.experiments._neurons import fit_neuron
from fhnabc.experiments._results import Result
from fhnabc.experiments._sheet import in_its_row
from fhnabc.experiments._sweep_folders import remove_runs
from fhnabc.results.stored_series import Source
from paper.cell_jobs import COMMAND, withdraw_summary


@script
def main(job: Job) -> None:
    withdraw_summary(job)
    row, table = job.settings, Path(job.output[0])
    source = Source(row["name"], unit="mV", command=f"{COMMAND} cell_model=neuron")
    try:
        sweeps = sweeps_of(row["file"], row["reading"], row["sweeps"])
        result = fit_neuron(sweeps, source, table.parent, threads=job.threads, **row["fitting"])
    except InputError as error:
        result = Result(failure=in_its_row(error), is_trusted=False)
        logger.warning("Warning: %s is not fitted. %s", row["name"], result.failure)
        remove_runs([table.parent])  # an earlier model would pass for this cell's
    result.save(table)
