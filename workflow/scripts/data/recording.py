"""A recording to fit: read, thinned and checked."""

from fhnabc.recordings.reading import read_recording
from paper.job import Job, logger
from paper.series import write_observation


def main(job: Job) -> None:
    recording = read_recording(job.input.source, **job.settings["recipe"])
    logger.warning("%s", recording.description)  # at this level it reaches the terminal
    write_observation(job, recording.values)
