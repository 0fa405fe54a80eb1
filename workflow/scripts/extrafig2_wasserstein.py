"""Posteriors, and the way to them, with the Wasserstein distance for the density's error."""

from job import Job, run
from labels import SUMMARY_NAMES
from panels import comparison
from plotting import save


def main(job: Job) -> None:
    save(job, comparison(job, lambda last: SUMMARY_NAMES[last.summaries]))


run(main)
