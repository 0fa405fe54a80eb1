"""Posteriors, and the way to them, with the autocorrelation function as a summary."""

from job import Job, run
from labels import SUMMARY_NAMES
from panels import comparison
from plotting import save


def main(job: Job) -> None:
    save(job, comparison(job, lambda last: SUMMARY_NAMES[last.summaries]))


run(main)
