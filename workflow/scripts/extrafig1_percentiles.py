"""Posteriors, and the way to them, for several threshold percentiles."""

from job import Job, run
from panels import comparison
from plotting import save


def main(job: Job) -> None:
    save(job, comparison(job, lambda last: f"percentile {last.percentile:g}"))


run(main)
