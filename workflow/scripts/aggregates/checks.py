"""The model check of each recording's run, in one table."""

import pandas as pd

from paper.job import Job, script
from fhnabc import load_run
from fhnabc.assessment.outcome import unit_of
from fhnabc.runtime.storage import write_parquet
from paper.provenance import measured_here, of_runs, run_folders


@script
def main(job: Job) -> None:
    tables, folders = [], run_folders(job)
    for labels in job.settings:
        run = load_run(folders[labels["scenario"]])
        table = run.check().reset_index()
        table.insert(1, "unit", [unit_of(run, name) for name in table["feature"]])
        case = {key: labels[key] for key in ("label", "group", "stand_in", "scenario")}
        case |= {"seed": run.settings.seed, "units": run.settings.units}
        tables.append(pd.DataFrame(case | dict(table)))
    metadata = measured_here("checks", of_runs(folders, job.config))
    write_parquet(pd.concat(tables), job.output[0], metadata)
