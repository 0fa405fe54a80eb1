"""Posteriors, and the way to them, with the Wasserstein distance for the density's error."""

from fitted import read_fitted
from job import Job, run
from labels import SUMMARY_NAMES
from panels import comparison
from plotting import save


def main(job: Job) -> None:
    fits = read_fitted(job)
    labels = [SUMMARY_NAMES[fit.last.summaries] for fit in fits]
    save(job, comparison(fits, labels, job.settings["truth"]))


run(main)
