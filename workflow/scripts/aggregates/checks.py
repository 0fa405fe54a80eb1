"""The model check of each recording's run, in one table."""

from pathlib import Path

import pandas as pd

from paper.job import Job, script
from fhnabc import load_run
from fhnabc.assessment.outcome import unit_of
from fhnabc.runtime.storage import write_parquet


@script
def main(job: Job) -> None:
    tables = []
    folders = dict.fromkeys(Path(file).parent for file in job.input.runs)
    for folder, labels in zip(folders, job.settings, strict=True):
        run = load_run(folder)
        table = run.check().reset_index()
        table.insert(1, "unit", [unit_of(run, name) for name in table["feature"]])
        case = {key: labels[key] for key in ("label", "group", "stand_in")}
        tables.append(pd.DataFrame(case | {"units": run.settings.units} | dict(table)))
    write_parquet(pd.concat(tables), job.output[0])
