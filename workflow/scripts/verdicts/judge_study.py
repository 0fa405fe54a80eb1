"""One study's numbers and claims beside the paper's."""

from paper.job import Job, script
from fhnabc.runtime.storage import write_parquet
from paper.verdicts.judging import verdicts


@script
def main(job: Job) -> None:
    table = verdicts(job.table("history"), job.wildcards.study, job.settings)
    write_parquet(table, job.output[0], {"basis": job.settings["basis"]})
