"""Run one scenario. Any edit of this file reruns every fit, so the work is done elsewhere."""

from paper.job import Job, script
from paper.fitting import fit_scenario


@script
def main(job: Job) -> None:
    fit_scenario(job)
