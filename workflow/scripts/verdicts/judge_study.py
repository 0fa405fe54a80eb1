"""One study's numbers and claims beside the paper's."""

from paper.job import Job, script
from fhnabc.runtime.storage import read_parquet, write_parquet
from paper.provenance import metadata_of
from paper.verdicts.judging import verdicts, with_bands


@script
def main(job: Job) -> None:
    history = job.table("history")
    for file in job.input.bands:
        history = with_bands(history, read_parquet(file))
    table = verdicts(history, job.wildcards.study, job.settings)
    write_parquet(table, job.output[0], metadata_of(job) | {"basis": job.settings["basis"]})
