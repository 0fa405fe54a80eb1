"""Autocorrelations at lags 1 to 25 in place of the spectrum, and beside it. (a) to (d): the final
posteriors. Below: central 90% intervals and medians by budget, first on logarithmic scales, and
then from 30% of the budget on.
"""

from paper.job import Job, script
from paper.drawing.budgets import comparison
from paper.drawing.style import save
from paper.labels import SUMMARY_NAMES


@script
def main(job: Job) -> None:
    save(job, comparison(job, lambda last: SUMMARY_NAMES[last.summaries]))
