"""Six samplers under the canonical summaries. Top: their final posteriors. Bottom: the
cost of reaching each threshold, where a run moves from right to left.
"""

from paper.job import Job, script
from paper.drawing.budgets import save_samplers


@script
def main(job: Job) -> None:
    save_samplers(job)
