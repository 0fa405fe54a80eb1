"""Several threshold percentiles. (a) to (d): the final posteriors. Below: central 90% intervals and
medians by budget, first on logarithmic scales, and then from 30% of the budget on.
"""

from paper.job import Job, script
from paper.drawing.budgets import comparison
from paper.drawing.style import save


@script
def main(job: Job) -> None:
    save(job, comparison(job, lambda last: f"percentile {last.percentile:g}"))
