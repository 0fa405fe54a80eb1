"""Simulate the observation, which the simulation study thins and cuts."""

from paper.job import Job, script
from paper.own_model import path_of
from paper.series import write_series


@script
def main(job: Job) -> None:
    write_series(path_of(**job.settings), job.settings["step"], job.output[0])
