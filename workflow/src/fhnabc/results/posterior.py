"""Weighted statistics of particles: a table with the four parameters and a `weight`."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ..model.splitting import PARAMETERS
from ..runtime.arrays import Array


def quantiles(particles: pd.DataFrame, probabilities: list[float]) -> Array:
    """One row for each probability, one column for each parameter."""
    thetas, weights = particles[list(PARAMETERS)].to_numpy(), particles["weight"].to_numpy()
    return np.quantile(thetas, probabilities, axis=0, weights=weights, method="inverted_cdf")


def covariance(particles: pd.DataFrame) -> Array:
    return np.cov(particles[list(PARAMETERS)].to_numpy().T, aweights=particles["weight"])


def correlations(particles: pd.DataFrame) -> pd.DataFrame:
    matrix = covariance(particles)
    sd = np.sqrt(np.diag(matrix))
    return pd.DataFrame(matrix / np.outer(sd, sd), index=PARAMETERS, columns=PARAMETERS)


def summarise(particles: pd.DataFrame) -> pd.DataFrame:
    """The mean, sd, median and central 90% interval of each parameter."""
    mean = np.average(particles[list(PARAMETERS)], axis=0, weights=particles["weight"])
    sd = np.sqrt(np.diag(covariance(particles)))
    median, lower, upper = quantiles(particles, [0.5, 0.05, 0.95])
    columns = {"mean": mean, "sd": sd, "median": median, "q05": lower, "q95": upper}
    return pd.DataFrame(columns, index=pd.Index(PARAMETERS, name="parameter"))


def resample(particles: pd.DataFrame, draws: int, seed: int) -> Array:
    """Thetas drawn by weight, with replacement."""
    weights = particles["weight"].to_numpy()
    chosen = np.random.default_rng(seed).choice(len(weights), draws, p=weights / weights.sum())
    return particles[list(PARAMETERS)].to_numpy()[chosen]


def diagnose(particles: pd.DataFrame, prior: Mapping[str, Any]) -> list[str]:
    """Reasons to distrust a posterior, each with its cure."""
    weights = particles["weight"].to_numpy()
    found = []
    if (ess := 1 / np.sum(weights**2)) < max(len(weights) / 10, 50):
        found.append(
            f"The effective sample size is low: {ess:.0f} of {len(weights)}. Raise `particles`."
        )
    if prior["family"] != "uniform":
        return found
    for name, sd in summarise(particles)["sd"].items():
        for side, bound in zip(("lower", "upper"), prior[str(name)], strict=True):
            # A posterior that is as high at the bound as a flat one has 7% of its mass this near.
            near = weights[np.abs(particles[name] - bound) < sd / 4].sum()
            if bound > 0 and near > 0.06:
                found.append(
                    f"The posterior of {name} piles up at the prior's {side} bound, {bound:g}. "
                    "Raise `budget`, check `scale` and the time unit, or give a wider `prior`, "
                    "such as a YAML file of your own."
                )
    return found
