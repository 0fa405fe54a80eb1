"""The calibration of refinement, over datasets simulated from the prior, quiet ones included. Exact
posteriors would give flat rank histograms (top) and nominal coverage (bottom).
"""

from paper.job import Job, script
from paper.drawing.coverage import save_refined_coverage


@script
def main(job: Job) -> None:
    save_refined_coverage(job, "with θ from the prior")
