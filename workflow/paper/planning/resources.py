"""What a fit asks of the machine. Each retry asks for more of everything."""

import math
from dataclasses import dataclass
from pathlib import Path

import pyarrow.parquet as pq

from fhnabc.runtime.storage import read_metadata
from fhnabc.settings import dividing_step

from .configuration import Config
from .scenarios import Scenario

_USUAL_OVERSHOOT = 2.5  # the last iteration can cost more than all before it
_REFINEMENT = 100_000  # simulations of a fit that take about as long
_USUAL_SUBSTEPS = 3  # of a value, in free units


@dataclass(frozen=True)
class Needs:
    threads: int
    mem_mb: int
    runtime: int  # minutes
    priority: int  # long jobs start first


def fit_needs(config: Config, scenario: Scenario, series_file: str, attempt: int) -> Needs:
    observation, settings = scenario.observation, scenario.settings(config)
    step = observation.step or config["sampler"]["sim_step"]
    if observation.step and observation.duration:
        length = observation.duration / step
    elif Path(series_file).exists():
        length, step = pq.read_metadata(series_file).num_rows, read_metadata(series_file)["step"]
    else:  # Snakemake asks again once the user's file has been read
        length = (observation.duration or 250) / step
    sim_step = settings.get("sim_step", step / _USUAL_SUBSTEPS)
    paths = scenario.budget + _REFINEMENT * settings.get("refine", False)
    steps = paths * length * step / dividing_step(step, sim_step)

    # Coarse classes, so that the rows of one table are timed with the same number of threads.
    threads = 1 if steps < 2.4e9 else 4 if steps < 5e10 else 8
    threads = min(threads * attempt, config["resources"]["most_threads"])
    megabytes = 700 + settings["particles"] / 40 + threads * (15 + length / 2000)
    seconds = _USUAL_OVERSHOOT * steps * config["resources"]["nanoseconds_per_step"] * 1e-9
    minutes = attempt * (10 + attempt * seconds / threads / 60)
    return Needs(threads, math.ceil(attempt * megabytes), math.ceil(minutes), round(steps / 1e8))
