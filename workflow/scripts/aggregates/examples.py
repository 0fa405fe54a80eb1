"""Two paths under the true theta and one under another, with their summaries.

Further such triples show how far apart the summaries usually lie, for short paths and long ones.
"""

from itertools import product

import numpy as np
import pandas as pd

from paper.job import Job, script
from fhnabc import simulate
from fhnabc.runtime.storage import write_parquet
from paper.curves import summary_curves
from paper.provenance import measured_here, of_runs

TRIPLES = 10


def gap(curves: pd.DataFrame, others: pd.DataFrame, summary: str) -> float:
    """The integrated absolute error."""
    rows = curves["summary"] == summary
    return float(np.trapezoid((curves.value[rows] - others.value[rows]).abs(), curves.x[rows]))


@script
def main(job: Job) -> None:
    settings = job.settings
    step, thetas = settings["step"], [settings["theta"], settings["theta"], settings["other_theta"]]
    short, long = settings["duration"], max(settings["duration"], settings["long_duration"])
    paths, summaries, gaps = [], [], []
    for repeat, duration in product(range(TRIPLES), sorted({short, long})):
        seeds = range(settings["seed"] + 3 * repeat + 1, settings["seed"] + 3 * repeat + 4)
        voltages = [
            simulate(t, duration, step, seed) for t, seed in zip(thetas, seeds, strict=True)
        ]
        curves = [summary_curves(v, step, settings["span_factor"] * duration) for v in voltages]
        for summary in ("density", "spectrum"):
            same, other = (gap(curves[0], curves[k], summary) for k in (1, 2))
            gaps.append((repeat + 1, seeds[0], duration, summary, same, other))
        for k, theta in enumerate(thetas if (repeat, duration) == (0, long) else []):
            label = f"path {k + 1}: θ = ({', '.join(f'{value:g}' for value in theta)})"
            path = pd.DataFrame(
                {"time": step * np.arange(len(voltages[k])), "voltage": voltages[k]}
            )
            paths.append(path[path.time <= short].assign(label=label))
            # The spectrum's smoothing is as wide at any duration, so few of its points will do.
            is_drawn = (curves[k].summary == "density") | (
                curves[k].index % round(long / short) == 0
            )
            summaries.append(curves[k][is_drawn].assign(label=label, duration=long))
    table = pd.DataFrame(gaps, columns=["repeat", "seed", "duration", "summary", "same", "other"])
    table = table.assign(thetas=str([list(map(float, theta)) for theta in thetas[1:]]))
    metadata = measured_here("examples", of_runs({}, job.config))
    write_parquet(pd.concat(paths), job.output.paths, metadata)
    write_parquet(pd.concat(summaries), job.output.summaries, metadata)
    write_parquet(table, job.output.gaps, metadata)
