"""What a fit asks of the machine. Each retry asks for more of everything."""

import math
from dataclasses import dataclass
from pathlib import Path

import pyarrow.parquet as pq

from fhnabc.runtime.storage import read_metadata
from fhnabc.settings import Settings, dividing_step

from ..cost import FitSize
from .configuration import Config
from .scenarios import Scenario

_MOST_OVERSHOOT = 2.5  # the last iteration can cost more than all before it
_REFINEMENT = 100_000  # simulations of a fit that take about as long
# Minutes to start. Those of a group's fits add up, and only its first one may have to compile.
_TO_START, _TO_START_IN_A_GROUP = 10, 3
_USUAL_SUBSTEPS = 3  # of a value, in free units


@dataclass(frozen=True)
class Needs:
    threads: int
    mem_mb: int
    runtime: int  # minutes
    priority: int  # long jobs start first


def fit_size(config: Config, scenario: Scenario, series_file: str) -> FitSize:
    observation, settings = scenario.observation, scenario.settings(config)
    step = observation.step or config["sampler"]["sim_step"]
    if observation.step and observation.duration:
        length = observation.duration / step
    elif Path(series_file).is_file():
        length, step = pq.read_metadata(series_file).num_rows, read_metadata(series_file)["step"]
    else:  # Snakemake asks again once the user's file has been read
        length = (observation.duration or 250) / step
    sim_step = settings.get("sim_step", step / _USUAL_SUBSTEPS)
    steps = length * step / dividing_step(step, sim_step)
    sizes = scenario.budget, settings["particles"], settings.get("pilot", Settings.pilot)
    return FitSize(length, steps, *sizes, scenario.summaries, settings.get("refine", False))


def fit_needs(config: Config, scenario: Scenario, series_file: str, attempt: int) -> Needs:
    size = fit_size(config, scenario, series_file)
    steps = (size.budget + _REFINEMENT * size.refine) * size.steps

    # Coarse classes, so that the rows of one table are timed with the same number of threads.
    threads = 1 if steps < 2.4e9 else 4 if steps < 5e10 else 8
    threads = min(threads * attempt, config["resources"]["most_threads"])
    megabytes = 700 + size.particles / 40 + threads * (15 + size.values / 2000)
    seconds = _MOST_OVERSHOOT * steps * config["resources"]["nanoseconds_per_step"] * 1e-9
    to_start = _TO_START_IN_A_GROUP if scenario.is_of_calibration else _TO_START
    minutes = attempt * (to_start + attempt * seconds / threads / 60)
    return Needs(threads, math.ceil(attempt * megabytes), math.ceil(minutes), round(steps / 1e8))
