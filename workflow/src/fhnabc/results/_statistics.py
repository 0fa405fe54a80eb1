"""Weighted statistics of particles: a table with the parameters, and then a `weight`."""

from typing import Any

import numpy as np
import pandas as pd

from ..runtime.arrays import Array


def columns_of(table: Any) -> list[str]:
    return list(table.dtype.names if isinstance(table, np.ndarray) else table)


def parameters_in(particles: Any) -> list[str]:
    """Return the columns that come before `weight`, other than `iteration`."""
    columns = columns_of(particles)
    return [name for name in columns[: columns.index("weight")] if name != "iteration"]


def quantiles(particles: pd.DataFrame, probabilities: list[float]) -> Array:
    """Return one row for each probability, one column for each parameter."""
    thetas, weights = particles[parameters_in(particles)].to_numpy(), particles["weight"].to_numpy()
    return np.quantile(thetas, probabilities, axis=0, weights=weights, method="inverted_cdf")


def covariance(particles: pd.DataFrame) -> Array:
    thetas = particles[parameters_in(particles)].to_numpy()
    return np.atleast_2d(np.cov(thetas.T, aweights=particles["weight"]))


def correlations(particles: pd.DataFrame) -> pd.DataFrame:
    matrix = covariance(particles)
    sd = np.sqrt(np.diag(matrix))
    names = parameters_in(particles)
    return pd.DataFrame(matrix / np.outer(sd, sd), index=names, columns=names)


def summarise(particles: pd.DataFrame) -> pd.DataFrame:
    """Return the mean, sd, median and central 90% interval of each parameter."""
    mean = np.average(particles[parameters_in(particles)], axis=0, weights=particles["weight"])
    sd = np.sqrt(np.diag(covariance(particles)))
    median, lower, upper = quantiles(particles, [0.5, 0.05, 0.95])
    columns = {"mean": mean, "sd": sd, "median": median, "q05": lower, "q95": upper}
    return pd.DataFrame(columns, index=pd.Index(parameters_in(particles), name="parameter"))


def ess_of_means(particles: pd.DataFrame) -> float:
    """Return how many independent draws would give means that are as precise, on average.

    The usual 1 / Σ weight² overstates this if the heavy particles lie in the tails. This is the
    delta method's estimate of a weighted mean's variance.
    """
    thetas, weights = particles[parameters_in(particles)].to_numpy(), particles["weight"].to_numpy()
    squares = (thetas - weights @ thetas) ** 2
    return float(1 / np.mean((weights**2 @ squares) / (weights @ squares)))


def resample(particles: pd.DataFrame, draws: int, seed: int) -> Array:
    """Draw thetas by weight, with replacement."""
    weights = particles["weight"].to_numpy()
    chosen = np.random.default_rng(seed).choice(len(weights), draws, p=weights / weights.sum())
    return particles[parameters_in(particles)].to_numpy()[chosen]
