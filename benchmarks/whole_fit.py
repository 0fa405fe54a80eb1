"""One whole fit, in a process of its own: its time, its peak memory, and where the time goes."""

import resource
import sys
import time
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from importlib import import_module
from multiprocessing import get_context
from typing import Any, NamedTuple

import fhnabc
from fhnabc.runtime.arrays import Array

# The compiled calls of a fit. They release the GIL, and threads share all their work.
STAGES = {
    "simulating paths": ("sampler.paths", "simulate_lanes"),
    "summaries and distance": ("summaries.structure", "_distances"),
    "proposals": ("sampler.mixture", "_perturb"),
    "weights": ("sampler.mixture", "_log_mixture"),
}


class Measured(NamedTuple):
    """Fits sort by their seconds."""

    seconds: float  # with the pilot, without compilation
    simulations: int  # without the pilot
    threads: int
    megabytes: float
    stages: dict[str, float]  # seconds; meaningful on one thread
    means: list[float]

    @property
    def per_simulation(self) -> float:
        """Seconds of one core."""
        return self.seconds * self.threads / self.simulations


def _fit(series: Array, threads: int, settings: dict[str, Any]) -> Measured:
    stages: Any = Counter()

    def timed(stage: str, function: Callable[..., Any]) -> Callable[..., Any]:
        def call(*arguments: Any) -> Any:
            start = time.perf_counter()
            result = function(*arguments)
            stages[stage] += time.perf_counter() - start
            return result

        return call

    fhnabc.fit(series, **settings | {"budget": 1, "pilot": 100, "particles": 20})  # compiles
    for stage, (name, function) in STAGES.items():
        module = import_module(f"fhnabc.{name}")
        setattr(module, function, timed(stage, getattr(module, function)))
    start = time.perf_counter()
    run = fhnabc.fit(series, threads=threads, **settings)
    seconds = time.perf_counter() - start
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    megabytes = peak / (1e6 if sys.platform == "darwin" else 1e6 / 1024)
    simulations, means = int(run.iterations["simulations"].iloc[-1]), list(run.summary()["mean"])
    return Measured(seconds, simulations, threads, megabytes, dict(stages), means)


def whole_fit(series: Array, threads: int, **settings: Any) -> Measured:
    with ProcessPoolExecutor(1, get_context("spawn")) as process:
        return process.submit(_fit, series, threads, settings).result()
