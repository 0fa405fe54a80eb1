"""Datasets with theta drawn from the prior, unless the settings fix it.

One that `fit` would refuse is drawn again. That choice looks at the data alone, so an exact
posterior would still be calibrated. With `cuts`, a path gives a series for each duration and step.
"""

import numpy as np
import pandas as pd

from paper.job import Job, script
from fhnabc import InputError
from fhnabc.runtime.arrays import Array
from fhnabc.runtime.storage import write_parquet
from fhnabc.series._checks import Origin
from fhnabc.series._window import thin_and_cut
from fhnabc.settings import Settings, dividing_step
from paper.own_model import model_of, path_of, prior_of
from paper.series import write_series

MOST_REDRAWS = 1000


@script
def main(job: Job) -> None:
    duration, step, prior = (job.settings[key] for key in ("duration", "step", "prior"))
    fine = dividing_step(step, job.settings.get("path_step", step))
    cuts, own_file = job.settings.get("cuts", [(duration, step)]), prior.get("own_model", "")
    model, prior = model_of(prior), prior_of(prior)

    def write_cuts(voltage: Array, files: list[str]) -> None:
        for (length, spacing), file in zip(cuts, files, strict=True):
            floor = job.settings.get("least_bandwidth", 0)
            series = thin_and_cut(voltage, fine, spacing, length)
            settings = Settings(spacing, step, least_bandwidth=floor)
            write_series(model.checked_series(series, settings, Origin()), spacing, file)

    random, rows = np.random.default_rng(job.settings["seed"]), []
    by_path = np.reshape(job.output.get("series") or [], (-1, len(cuts))).tolist()
    for number, files in enumerate(by_path, start=1):
        for redraws in range(MOST_REDRAWS):
            theta = prior.draw(random.integers(2**64, size=1, dtype=np.uint64)).thetas[0]
            theta = job.settings.get("theta", theta)
            path = path_of(theta, duration, fine, int(random.integers(2**63)), own_file)
            try:
                write_cuts(path, files)
            except InputError:
                continue
            rows.append((number, *theta, redraws))
            break
        else:
            source = "`simulation`" if "theta" in job.settings else "`priors.uniform`"
            source = f"the prior of {own_file}" if own_file else source
            raise InputError(f"Almost no path under {source} can be fitted. Change it.")
    write_parquet(
        pd.DataFrame(rows, columns=["repeat", *model.parameters, "redraws"]), job.output.thetas
    )
