"""The files that hold a series to fit."""

from dataclasses import asdict

import pandas as pd

from fhnabc.errors import InputError
from fhnabc.results.stored_series import Source
from fhnabc.runtime.arrays import Array
from fhnabc.runtime.storage import read_metadata, read_parquet, write_parquet
from fhnabc.series._checks import Origin

from .job import Job
from .own_model import model_of


def read_series(path: str) -> tuple[Array, float]:
    """An observation's voltages and their step."""
    return read_parquet(path)["voltage"].to_numpy(copy=True), read_metadata(path)["step"]


def read_source(path: str) -> Source:
    return Source(**read_metadata(path).get("source", {}))


def write_series(voltage: Array, step: float, path: str, source: Source | None = None) -> None:
    frame = pd.DataFrame({"voltage": voltage})
    frame.insert(0, "time", frame.index * step)
    write_parquet(frame, path, {"step": step} | ({"source": asdict(source)} if source else {}))


def write_observation(job: Job, voltage: Array) -> None:
    """Whatever the sampler would refuse is refused here, before any fit starts."""
    step = job.settings["recipe"]["obs_step"]
    given, usual_step = job.settings["check"], job.settings["usual_step"]
    try:
        ready = model_of(job.settings | given).prepare(voltage, step, given, Origin(), usual_step)
    except InputError as error:
        raise InputError(f"Cannot fit {job.wildcards.observation}: {error.cause}") from None
    write_series(ready.values, ready.settings.obs_step, job.output[0])
