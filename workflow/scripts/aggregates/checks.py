"""The model check of each recording's run, in one table."""

from pathlib import Path

import pandas as pd

from paper.job import Job, script
from fhnabc import load_run
from fhnabc.assessment.outcome import unit_of
from fhnabc.runtime.storage import write_parquet
from paper.origin import origin
from paper.provenance import of_runs


@script
def main(job: Job) -> None:
    tables, folders = [], {}
    in_order = dict.fromkeys(Path(file).parent for file in job.input.runs)
    for folder, labels in zip(in_order, job.settings, strict=True):
        run, folders[labels["scenario"]] = load_run(folder), folder
        table = run.check().reset_index()
        table.insert(1, "unit", [unit_of(run, name) for name in table["feature"]])
        case = {key: labels[key] for key in ("label", "group", "stand_in", "scenario")}
        case |= {"seed": run.settings.seed, "units": run.settings.units}
        tables.append(pd.DataFrame(case | dict(table)))
    provenance = of_runs(folders, job.config) | {"measured_by": origin()}
    write_parquet(pd.concat(tables), job.output[0], {"provenance": {"checks": provenance}})
