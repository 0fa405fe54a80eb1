"""Weighted statistics of particles: a table with the parameters, and then a `weight`."""

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..runtime.arrays import Array

if TYPE_CHECKING:
    from ..model._interface import Marginal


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


def _bounds_in_the_way(
    particles: pd.DataFrame, marginals: Mapping[str, "Marginal"]
) -> Iterator[tuple[str, str, float]]:
    weights, summary = particles["weight"].to_numpy(), summarise(particles)
    for name in parameters_in(particles):
        family, ends, may_vanish = marginals[name]
        for side, bound in zip(("lower", "upper"), ends, strict=False):
            if family == "uniform" and bound != 0:
                # A posterior that is as high at the bound as a flat one has 7% of its mass so near.
                near, most = np.abs(particles[name] - bound) < summary.at[name, "sd"] / 4, 0.06
            elif family == "loguniform" and not (may_vanish and side == "lower"):
                # These priors are so wide that data may well leave them flat at a bound.
                reach = np.log(ends[1] / ends[0]) / 20
                near, most = np.abs(np.log(particles[name] / bound)) < reach, 0.25
            else:
                continue
            if weights[near].sum() > most:
                yield name, side, bound


def diagnose(
    particles: pd.DataFrame,
    marginals: Mapping[str, "Marginal"],
    cure: str,
    ess_uncapped: float = np.inf,
) -> list[str]:
    """Return reasons to distrust a posterior. `cure` is for one that piles up at a bound."""
    weights = particles["weight"].to_numpy()
    found, least = [], max(len(weights) / 10, 50)
    if (ess := 1 / np.sum(weights**2)) < least:
        found.append(
            f"The effective sample size is low: {ess:.0f} of {len(weights)}. Raise `particles`."
        )
    elif ess_uncapped < least:
        found.append(
            f"The effective sample size is low before the weights are capped: {ess_uncapped:.0f} "
            f"of {len(weights)}, against {ess:.0f} after. The intervals may leave out a region "
            "that few particles reached. Raise `particles`, or compare a fit with another `seed`."
        )
    return found + [
        f"The posterior of {name} piles up at the prior's {side} bound, {bound:g}. {cure}"
        for name, side, bound in _bounds_in_the_way(particles, marginals)
    ]
