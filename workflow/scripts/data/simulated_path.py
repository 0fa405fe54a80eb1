"""Simulate the observation, which the simulation study thins and cuts."""

from paper.job import Job, script
from fhnabc import simulate
from paper.series import write_series


@script
def main(job: Job) -> None:
    write_series(simulate(**job.settings), job.settings["step"], job.output[0])
