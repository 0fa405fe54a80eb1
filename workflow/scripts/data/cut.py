"""The simulation study's path, at one duration and step."""

from paper.job import Job, script
from fhnabc.series._window import thin_and_cut
from paper.series import read_series, write_observation


@script
def main(job: Job) -> None:
    write_observation(job, thin_and_cut(*read_series(job.input.source), **job.settings["recipe"]))
