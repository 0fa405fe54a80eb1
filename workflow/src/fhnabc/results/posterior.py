"""Weighted statistics of particles: a table with the parameters and a `weight`."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from ..model.units import UNITS, parameters_in
from ..runtime.arrays import Array


def quantiles(particles: pd.DataFrame, probabilities: list[float]) -> Array:
    """One row for each probability, one column for each parameter."""
    thetas, weights = particles[parameters_in(particles)].to_numpy(), particles["weight"].to_numpy()
    return np.quantile(thetas, probabilities, axis=0, weights=weights, method="inverted_cdf")


def covariance(particles: pd.DataFrame) -> Array:
    return np.cov(particles[parameters_in(particles)].to_numpy().T, aweights=particles["weight"])


def correlations(particles: pd.DataFrame) -> pd.DataFrame:
    matrix = covariance(particles)
    sd = np.sqrt(np.diag(matrix))
    names = parameters_in(particles)
    return pd.DataFrame(matrix / np.outer(sd, sd), index=names, columns=names)


def summarise(particles: pd.DataFrame) -> pd.DataFrame:
    """The mean, sd, median and central 90% interval of each parameter."""
    mean = np.average(particles[parameters_in(particles)], axis=0, weights=particles["weight"])
    sd = np.sqrt(np.diag(covariance(particles)))
    median, lower, upper = quantiles(particles, [0.5, 0.05, 0.95])
    columns = {"mean": mean, "sd": sd, "median": median, "q05": lower, "q95": upper}
    return pd.DataFrame(columns, index=pd.Index(parameters_in(particles), name="parameter"))


def resample(particles: pd.DataFrame, draws: int, seed: int) -> Array:
    """Thetas drawn by weight, with replacement."""
    weights = particles["weight"].to_numpy()
    chosen = np.random.default_rng(seed).choice(len(weights), draws, p=weights / weights.sum())
    return particles[parameters_in(particles)].to_numpy()[chosen]


def _bounds_in_the_way(
    particles: pd.DataFrame, prior: Mapping[str, Any]
) -> Iterator[tuple[str, str, float]]:
    weights, summary = particles["weight"].to_numpy(), summarise(particles)
    for name in parameters_in(particles):
        family = "loguniform" if name in UNITS else prior["family"]
        for side, bound in zip(("lower", "upper"), prior[name], strict=False):
            if family == "uniform" and bound > 0:
                # A posterior that is as high at the bound as a flat one has 7% of its mass so near.
                near, most = np.abs(particles[name] - bound) < summary.at[name, "sd"] / 4, 0.06
            elif family == "loguniform" and (name, side) != ("noise", "lower"):
                # These priors are so wide that data may well leave them flat at a bound.
                reach = np.log(prior[name][1] / prior[name][0]) / 20
                near, most = np.abs(np.log(particles[name] / bound)) < reach, 0.25
            else:
                continue
            if weights[near].sum() > most:
                yield name, side, bound


def diagnose(particles: pd.DataFrame, prior: Mapping[str, Any]) -> list[str]:
    """Reasons to distrust a posterior, each with its cure."""
    weights = particles["weight"].to_numpy()
    found = []
    if (ess := 1 / np.sum(weights**2)) < max(len(weights) / 10, 50):
        found.append(
            f"The effective sample size is low: {ess:.0f} of {len(weights)}. Raise `particles`."
        )
    cure = "Give a wider `prior`, in a YAML file of your own."
    if "gain" not in particles:
        cure = (
            "Raise `budget`, check `scale` and the time unit, or give a wider `prior`, such as a "
            "YAML file of your own. A cell's own scales need `units` free."
        )
    return found + [
        f"The posterior of {name} piles up at the prior's {side} bound, {bound:g}. {cure}"
        for name, side, bound in _bounds_in_the_way(particles, prior)
    ]
