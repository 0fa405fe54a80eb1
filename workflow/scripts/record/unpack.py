"""A study's aggregate, or a table of measurements, from the record."""

from pathlib import Path

from paper.job import Job, script
from fhnabc.runtime.storage import write_parquet
from paper.record.files import Record


@script
def main(job: Job) -> None:
    record, study = Record(Path(job.input[0]).parents[1]), job.wildcards.study
    metadata = {"from_record": True, "provenance": {study: record.entry(study)["provenance"]}}
    write_parquet(record.table(study), job.output.history, metadata)
    if file := job.output.get("particles"):
        write_parquet(record.particles(study), file, metadata)
