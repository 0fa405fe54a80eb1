"""Simulate the observation, which the simulation study thins and cuts."""

from fhnabc import simulate
from paper.job import Job
from paper.series import write_series


def main(job: Job) -> None:
    write_series(simulate(**job.settings), job.settings["step"], job.output[0])
