"""Write the reproduction report."""

from pathlib import Path

from paper.job import Job
from paper.verdicts.report import write_report


def main(job: Job) -> None:
    write_report(Path(job.output[0]).parent)
