"""Final posteriors (top) and central 90% intervals by budget (bottom) for several threshold
percentiles.
"""

from paper.drawing.panels import comparison
from paper.drawing.style import save
from paper.job import Job


def main(job: Job) -> None:
    save(job, comparison(job, lambda last: f"percentile {last.percentile:g}"))
