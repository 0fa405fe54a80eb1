"""Time the complete summaries and their distance as the sampler computes them, on one thread."""

import math
import time

import numpy as np
import pandas as pd

from paper.job import Job, script
from fhnabc.results.provenance import cpu_name
from fhnabc.runtime.arrays import Array
from fhnabc.runtime.storage import write_parquet
from fhnabc.runtime.workers import is_oversubscribed
from fhnabc.summaries import SUMMARIES
from fhnabc.summaries._target import Target
from paper.provenance import measured_here, of_runs
from paper.series import read_series

BATCH = 32


def median_microseconds(series: Array, span: float, repetitions: int) -> dict[str, float]:
    """The two kinds of summaries take turns, so that a drift of the machine slows both."""
    batch = np.tile(series.astype(np.float32), (BATCH, 1))
    target = Target(series, span, False, lambda statistic: statistic(batch))
    distances = {name: SUMMARIES[name](target) for name in ("structure", "canonical")}
    seconds: dict[str, list[float]] = {name: [] for name in distances}
    for _ in range(1 + math.ceil(repetitions / BATCH)):  # the first round compiles
        for name, distance in distances.items():
            start = time.perf_counter()
            distance(batch, np.inf)  # with no threshold, nothing is rejected early
            seconds[name].append(time.perf_counter() - start)
    return {name: float(np.median(own[1:])) / BATCH * 1e6 for name, own in seconds.items()}


@script
def main(job: Job) -> None:
    rows, repetitions = [], job.settings["repetitions"]
    for series, step in map(read_series, job.input.series):
        duration = round((len(series) - 1) * step, 6)
        times = median_microseconds(series, job.settings["span_factor"] * duration, repetitions)
        rows += [(duration, step, len(series) - 1, *timed) for timed in times.items()]
    frame = pd.DataFrame(rows, columns=["duration", "obs_step", "n", "summaries", "microseconds"])
    machine = {"threads": 1, "cpu": cpu_name(), "oversubscribed": is_oversubscribed(1)}
    metadata = measured_here("timings", of_runs({}, job.config))
    write_parquet(frame.assign(repetitions=repetitions, **machine), job.output[0], metadata)
