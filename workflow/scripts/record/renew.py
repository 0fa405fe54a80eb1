"""Put a study's new runs into the record. The other studies keep theirs."""

from pathlib import Path

import pandas as pd

from paper.job import Job, logger, script
from fhnabc import InputError
from fhnabc.runtime.storage import read_parquet
from paper.labels import listed
from paper.provenance import portable, provenance_of
from paper.record.files import Record, pack_runs, pack_table
from paper.turns import took_turns


def check_times(times: pd.DataFrame, folder: str) -> None:
    if times["oversubscribed"].any():
        cause = "were taken with more threads than cores. Lower --cores, delete"
    elif "repeat" in times and not took_turns(times):
        cause = "are not of runs that took turns on one machine. Choose one, delete"
    else:
        return
    raise InputError(f"These times {cause} {folder}, and renew again. The record is unchanged.")


@script
def main(job: Job) -> None:
    record, chosen = Record(Path(job.settings["record"])), job.settings["study"]
    held = record.entry(chosen)["provenance"]["runs"] if chosen in record.studies else {}
    lost = [name for name in job.settings["lost"] if name in held]
    if lost or not job.settings["files"]:
        names = listed([name.split("/")[0] for name in lost or job.settings["lost"]])
        raise InputError(f"There is no file for {names}. Fetch it. The record is unchanged.")
    studies = {}
    for study, files in job.settings["files"].items():
        (table, *particles), keeping = map(read_parquet, files), job.settings["keeping"].get(study)
        if study == "timings" or (keeping and keeping["timed"]):
            check_times(table, job.settings["folder"])
        # An aggregate outlasts changes to the rest of the config.
        provenance = provenance_of(files[0])[study] | {"config": portable(job.config)}
        studies[study] = (
            pack_runs(table, particles[0], provenance, keeping["drawn"])
            if keeping
            else pack_table(table, provenance)
        )
    record.renew(studies, portable(job.config))
    logger.warning("Renewed %s in %s.", listed(list(studies)), record.folder)
