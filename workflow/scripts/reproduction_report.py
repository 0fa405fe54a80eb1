"""Write the reproduction report."""

from pathlib import Path

from job import Job, run

from planning.reproduction import write_report


def main(job: Job) -> None:
    write_report(Path(job.output[0]).parent)


run(main)
