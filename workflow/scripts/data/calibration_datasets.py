"""Datasets with theta drawn from the prior, unless the settings fix it.

One that `fit` would refuse is drawn again. That choice looks at the data alone, so an exact
posterior would still be calibrated.
"""

import numpy as np
import pandas as pd

from fhnabc import InputError, simulate
from fhnabc.model.splitting import PARAMETERS
from fhnabc.recordings.checks import checked_series
from fhnabc.runtime.storage import write_parquet
from fhnabc.sampler.priors import prior_from
from fhnabc.settings import Settings, dividing_step
from paper.job import Job
from paper.series import write_series

MOST_REDRAWS = 1000


def main(job: Job) -> None:
    step, prior = job.settings["step"], prior_from(job.settings["prior"])
    settings = Settings(step, step, least_bandwidth=job.settings.get("least_bandwidth", 0))
    fine = dividing_step(step, job.settings.get("path_step", step))
    random = np.random.default_rng(job.settings["seed"])
    rows = []
    for number, path in enumerate(job.output.series, start=1):
        for redraws in range(MOST_REDRAWS):
            theta = prior.draw(random.integers(2**64, size=1, dtype=np.uint64)).thetas[0]
            theta = job.settings.get("theta", theta)
            voltage = simulate(theta, job.settings["duration"], fine, int(random.integers(2**63)))
            try:
                write_series(checked_series(voltage[:: round(step / fine)], settings), step, path)
            except InputError:
                continue
            rows.append((number, *theta, redraws))
            break
        else:
            raise InputError("Almost no path under `priors.uniform` can be fitted. Widen it.")
    write_parquet(pd.DataFrame(rows, columns=["repeat", *PARAMETERS, "redraws"]), job.output.thetas)
