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
from paper.series import read_series

BATCH = 32


def median_microseconds(summaries: str, series: Array, span: float, repetitions: int) -> float:
    batch = np.tile(series.astype(np.float32), (BATCH, 1))
    distance = SUMMARIES[summaries](Target(series, span, False, lambda statistic: statistic(batch)))
    distance(batch, np.inf)  # compiles
    seconds = []
    for _ in range(math.ceil(repetitions / BATCH)):
        start = time.perf_counter()
        distance(batch, np.inf)  # with no threshold, nothing is rejected early
        seconds.append(time.perf_counter() - start)
    return float(np.median(seconds)) / BATCH * 1e6


@script
def main(job: Job) -> None:
    rows, repetitions = [], job.settings["repetitions"]
    for series, step in map(read_series, job.input.series):
        duration = round((len(series) - 1) * step, 6)
        span = job.settings["span_factor"] * duration
        for summaries in ("structure", "canonical"):
            microseconds = median_microseconds(summaries, series, span, repetitions)
            rows.append((duration, step, len(series) - 1, summaries, microseconds))
    frame = pd.DataFrame(rows, columns=["duration", "obs_step", "n", "summaries", "microseconds"])
    machine = {"threads": 1, "cpu": cpu_name(), "oversubscribed": is_oversubscribed(1)}
    write_parquet(frame.assign(repetitions=repetitions, **machine), job.output[0])
