"""One study's numbers and claims beside the paper's."""

from fhnabc.runtime.storage import write_parquet
from paper.job import Job
from paper.verdicts.judging import verdicts


def main(job: Job) -> None:
    write_parquet(verdicts(job.table("history"), job.wildcards.study, job.settings), job.output[0])
