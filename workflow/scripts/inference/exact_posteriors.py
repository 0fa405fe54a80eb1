"""Weighted particles from the exact likelihood's posterior, for each observation step."""

import pandas as pd

from paper.job import Job, script
from fhnabc.runtime.storage import write_parquet
from paper.exact_posterior import likelihood_posterior
from paper.series import read_series


@script
def main(job: Job) -> None:
    posteriors = [
        likelihood_posterior(voltage, step, **job.settings).assign(obs_step=step)
        for voltage, step in map(read_series, job.input.series)
    ]
    write_parquet(pd.concat(posteriors), job.output[0])
