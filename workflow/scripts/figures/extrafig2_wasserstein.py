"""Final posteriors (top) and central 90% intervals by budget (bottom), with the Wasserstein
distance in place of the density's integrated absolute error.
"""

from paper.drawing.panels import comparison
from paper.drawing.style import save
from paper.job import Job
from paper.labels import SUMMARY_NAMES


def main(job: Job) -> None:
    save(job, comparison(job, lambda last: SUMMARY_NAMES[last.summaries]))
