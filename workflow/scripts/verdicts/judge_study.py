"""One study's numbers and claims beside the paper's."""

from fhnabc.runtime.storage import write_parquet
from paper.job import Job
from paper.verdicts.judging import verdicts


def main(job: Job) -> None:
    table = verdicts(job.table("history"), job.wildcards.study, job.settings)
    write_parquet(table, job.output[0], {"basis": job.settings["basis"]})
