"""One series to fit. Whatever the sampler would refuse is refused here, before any fit starts."""

from job import Job, logger, read_series, run, write_series

from fhnabc import InputError, read_recording, simulate
from fhnabc.recordings.checks import checked_series
from fhnabc.recordings.thinning import thin_and_cut
from fhnabc.settings import Settings


def main(job: Job) -> None:
    name, recipe = job.wildcards.observation, job.settings["recipe"]
    step = recipe["obs_step"]
    if name.startswith("recording_"):
        recording = read_recording(job.input.source, **recipe)
        logger.warning("%s", recording.description)  # at this level it reaches the terminal
        voltage = recording.values
    elif job.input.source:
        voltage = thin_and_cut(*read_series(job.input.source), **recipe)
    else:
        voltage = simulate(recipe["theta"], recipe["duration"], step, recipe["seed"])
    try:
        checked_series(voltage, Settings(obs_step=step, **job.settings["check"]))
    except InputError as error:
        raise InputError(f"Cannot fit {name}: {error}") from None
    write_series(voltage, step, job.output[0])


run(main)
