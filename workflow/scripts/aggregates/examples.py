"""Two paths under the true theta and one under another, with their summaries."""

import numpy as np
import pandas as pd

from paper.job import Job, script
from fhnabc import simulate
from fhnabc.runtime.storage import write_parquet
from paper.curves import summary_curves


@script
def main(job: Job) -> None:
    settings = job.settings
    duration, step = settings["duration"], settings["step"]
    paths, summaries = [], []
    for k, theta in enumerate([settings["theta"], settings["theta"], settings["other_theta"]], 1):
        voltage = simulate(theta, duration, step, seed=settings["seed"] + k)
        label = f"path {k}: θ = ({', '.join(f'{value:g}' for value in theta)})"
        time = step * np.arange(len(voltage))
        paths.append(pd.DataFrame({"label": label, "time": time, "voltage": voltage}))
        curves = summary_curves(voltage, step, settings["span_factor"] * duration)
        summaries.append(curves.assign(label=label))
    write_parquet(pd.concat(paths), job.output.paths)
    write_parquet(pd.concat(summaries), job.output.summaries)
