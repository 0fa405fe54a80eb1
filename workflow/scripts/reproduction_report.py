"""The reproduction report, with the extras' verdicts where those have been run."""

from pathlib import Path

from job import Job, run

from planning.reproduction import write_report


def main(job: Job) -> None:
    results = Path(job.output[0]).parent
    write_report(sorted(results.glob("verdicts/*.parquet")), str(results))


run(main)
