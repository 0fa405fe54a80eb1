"""The files that hold a series to fit."""

import pandas as pd

from fhnabc.errors import InputError
from fhnabc.recordings.checks import checked_series
from fhnabc.runtime.arrays import Array
from fhnabc.runtime.storage import read_metadata, read_parquet, write_parquet
from fhnabc.settings import settings_for

from .job import Job


def read_series(path: str) -> tuple[Array, float]:
    """An observation's voltages and their step."""
    return read_parquet(path)["voltage"].to_numpy(copy=True), read_metadata(path)["step"]


def write_series(voltage: Array, step: float, path: str) -> None:
    frame = pd.DataFrame({"voltage": voltage})
    frame.insert(0, "time", frame.index * step)
    write_parquet(frame, path, {"step": step})


def write_observation(job: Job, voltage: Array) -> None:
    """Whatever the sampler would refuse is refused here, before any fit starts."""
    step = job.settings["recipe"]["obs_step"]
    try:
        settings, _ = settings_for(step, job.settings["check"], job.settings["usual_step"])
        checked_series(voltage, settings)
    except InputError as error:
        raise InputError(f"Cannot fit {job.wildcards.observation}: {error.cause}") from None
    write_series(voltage, step, job.output[0])
