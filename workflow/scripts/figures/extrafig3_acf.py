"""Final posteriors (top) and central 90% intervals by budget (bottom), with autocorrelations at
lags 1 to 25 in place of the spectrum, and beside it.
"""

from paper.drawing.panels import comparison
from paper.drawing.style import save
from paper.job import Job
from paper.labels import SUMMARY_NAMES


def main(job: Job) -> None:
    save(job, comparison(job, lambda last: SUMMARY_NAMES[last.summaries]))
