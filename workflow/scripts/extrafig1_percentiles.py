"""Posteriors, and the way to them, for several threshold percentiles."""

from fitted import read_fitted
from job import Job, run
from panels import comparison
from plotting import save


def main(job: Job) -> None:
    fits = read_fitted(job)
    labels = [f"percentile {fit.last.percentile:g}" for fit in fits]
    save(job, comparison(fits, labels, job.settings["truth"]))


run(main)
