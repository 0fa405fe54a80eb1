"""Posterior predictive summaries (Figure 9) and paths (Figure 10) of one recording."""

import numpy as np
import pandas as pd

from paper.job import Job, script
from fhnabc.results._statistics import resample
from fhnabc.runtime.arrays import Array
from fhnabc.runtime.storage import write_parquet
from paper.fitted import read_fitted
from paper.predicting import Predictor
from paper.provenance import metadata_of, of_inputs

CANDIDATES = 101  # paths at the posterior mean, of which the typical one is drawn


def busiest_window(voltage: Array, width: int) -> slice:
    """The window with the most spikes in its inner 80%: of ties, the middle of the first stretch.

    A spike is a rise through half the highest value. The first 2% may hold a start-up transient.
    """
    skip, edge = min(len(voltage) // 50, len(voltage) - width), width // 10
    later = voltage[skip:] - np.median(voltage)
    rises = np.cumsum(np.diff((later > later.max() / 2).astype(int), prepend=1) == 1)
    starts = np.arange(len(later) - width + 1)
    spikes = rises[starts + width - 1 - edge] - rises[starts + edge]
    first = int(spikes.argmax())
    ties = int(np.argmax(np.append(spikes[first:], -1) < spikes[first]))
    return slice(skip + first + ties // 2, skip + first + ties // 2 + width)


@script
def main(job: Job) -> None:
    (fit,), (provenance,) = read_fitted(job), of_inputs(job).values()
    predictor = Predictor.of(fit, provenance, job.input.series)
    fitted, synthetic, summaries = predictor.run, predictor.path, predictor.summaries
    settings, mean = fitted.settings, fitted.summary()["mean"].to_numpy()
    observed, step = predictor.observed, fitted.step

    # One path can lack the spikes that most have. The median variance does not look at the data.
    seeds = range(settings.seed, settings.seed + CANDIDATES)
    typical = sorted(seeds, key=lambda seed: synthetic(mean, seed).var())[CANDIDATES // 2]
    at_mean = synthetic(mean, typical)
    curves = summaries(observed).rename(columns={"value": "observed"})
    curves = curves.assign(at_mean=summaries(at_mean)["value"], low=np.inf, high=-np.inf)
    thetas = resample(fitted.posterior, job.settings["summary_draws"], settings.seed)
    for k, theta in enumerate(thetas, start=1):
        values = summaries(synthetic(theta, settings.seed + k))["value"]
        curves["low"], curves["high"] = np.fmin(curves.low, values), np.fmax(curves.high, values)
    write_parquet(curves, job.output.summaries, metadata_of(job))

    width = int(np.clip(job.settings["snippet"] / step, 2, len(observed)))
    real, window = busiest_window(observed, width), busiest_window(at_mean, width)
    thetas = resample(fitted.posterior, job.settings["path_draws"], settings.seed)
    same_noise = [synthetic(theta, typical)[window].copy() for theta in thetas]
    low, high = np.quantile(same_noise, [0.05, 0.95], axis=0)
    time = step * np.arange(len(observed))
    snippets = {"observed_time": time[real], "observed": observed[real]}
    snippets |= {"time": time[window], "at_mean": at_mean[window], "low": low, "high": high}
    write_parquet(pd.DataFrame(snippets), job.output.paths, metadata_of(job))
