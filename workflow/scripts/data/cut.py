"""The simulation study's path, at one duration and step."""

from fhnabc.recordings.thinning import thin_and_cut
from paper.job import Job
from paper.series import read_series, write_observation


def main(job: Job) -> None:
    write_observation(job, thin_and_cut(*read_series(job.input.source), **job.settings["recipe"]))
