"""The paper's priors, which keep kappa above 0."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import ndtri

from ._prior import OWN as OWN
from ._prior import BasePrior, in_prior_file, unusable_prior
from ._prior import Proposals as Proposals
from ._prior import is_prior_file as is_prior_file
from .errors import InputError
from .runtime.arrays import Array

PARAMETERS = ("epsilon", "gamma", "beta", "sigma")
UNITS = ("gain", "time_scale", "noise")  # a description may add log-uniform ranges for these
POSITIVE_KAPPA = (-1.0, 4.0, 0.0, 0.0)  # kappa = 4 gamma / epsilon - 1 > 0
LEAST_MASS = 0.01  # where kappa > 0; with less, redrawing would take too long

# In the form that `prior_from` reads. The uniform family starts gamma at epsilon / 4 or above.
PRIORS: dict[str, dict[str, Any]] = {
    "uniform": dict(
        family="uniform", epsilon=[0.01, 0.5], gamma=[0, 6], beta=[0.01, 6], sigma=[0.01, 1]
    ),
    "rat": dict(
        family="uniform", epsilon=[0.01, 1], gamma=[0, 10], beta=[0.01, 10], sigma=[0.01, 3]
    ),
    "lognormal": dict(
        family="lognormal", epsilon=[0, 1], gamma=[0, 0.5], beta=[0, 1], sigma=[0, 0.75]
    ),
    "exponential": dict(family="exponential", epsilon=[3], gamma=[0.5], beta=[0.5], sigma=[1]),
    "wide": dict(
        family="loguniform", epsilon=[0.001, 1], gamma=[0.3, 50], beta=[0.03, 50], sigma=[0.003, 5]
    ),
}

_EXAMPLE = "{family: uniform, epsilon: [0.01, 1], gamma: [0, 20], beta: [0, 20], sigma: [0.01, 5]}"


@dataclass(frozen=True, eq=False)
class Prior(BasePrior):
    """Its support is the box `bounds`, cut to where `constraint` . theta > 0.

    The constraint has an entry for each parameter. If all are 0, it cuts nothing.
    """

    hyperparameters: Array  # one column for each parameter
    constraint: tuple[float, ...] = POSITIVE_KAPPA

    @property
    def bounds(self) -> Array:
        return np.repeat([[0.0], [np.inf]], len(self.constraint), axis=1)

    @property
    def support(self) -> tuple[Array, Array]:
        cut = np.array([[*self.constraint, 0.0]])
        return self.bounds, cut if cut.any() else cut[:0]

    @property
    def cuts_in_logs(self) -> list[list[float]]:
        return [[-1, 1, 0, 0, np.log(4)]] if self.constraint == POSITIVE_KAPPA else []

    def allows(self, thetas: Array) -> Array:
        is_cut = any(self.constraint) & ((thetas * self.constraint).sum(axis=1) <= 0)
        return super().allows(thetas) & ~is_cut

    def allowed_mass(self) -> float:
        trial = self.quantiles(np.random.default_rng(0).random((10_000, len(self.constraint))))
        return float(self.allows(trial).mean())


class Uniform(Prior):
    """The paper's. Hyperparameters: lower and upper bounds. Gamma starts at epsilon / 4."""

    @property
    def bounds(self) -> Array:
        return self.hyperparameters

    def _lower(self, epsilon: Array) -> Array:
        lower = np.tile(self.bounds[0], (len(epsilon), 1))
        lower[:, 1] = np.maximum(lower[:, 1], epsilon / 4)
        return lower

    def quantiles(self, probabilities: Array) -> Array:
        low, high = self.bounds
        lower = self._lower(low[0] + probabilities[:, 0] * (high[0] - low[0]))
        return lower + probabilities * (high - lower)

    def log_factors(self, thetas: Array) -> Array:
        return -np.log(self.bounds[1] - self._lower(thetas[:, 0]))

    def marginal_density(self, index: int, x: Array) -> Array:
        epsilon = np.linspace(self.bounds[0, 0], self.bounds[1, 0], 200)
        lower = self._lower(epsilon)[:, index, None]
        upper = self.bounds[1, index]
        return (((x >= lower) & (x <= upper)) / np.maximum(upper - lower, 1e-300)).mean(axis=0)


class LogUniform(Prior):
    """Hyperparameters: lower and upper bounds."""

    @property
    def bounds(self) -> Array:
        return self.hyperparameters

    def quantiles(self, probabilities: Array) -> Array:
        low, high = self.bounds
        return low * (high / low) ** probabilities

    def log_factors(self, thetas: Array) -> Array:
        low, high = self.bounds
        return -np.log(thetas * np.log(high / low))

    def marginal_density(self, index: int, x: Array) -> Array:
        low, high = self.bounds[:, index]
        return ((x >= low) & (x <= high)) * super().marginal_density(index, x)


class LogNormal(Prior):
    """Hyperparameters: the mean and sd of the logarithm."""

    def quantiles(self, probabilities: Array) -> Array:
        mean, sd = self.hyperparameters
        with np.errstate(over="ignore"):  # such draws are outside the support
            return np.exp(mean + sd * ndtri(probabilities))

    def log_factors(self, thetas: Array) -> Array:
        mean, sd = self.hyperparameters
        return -0.5 * ((np.log(thetas) - mean) / sd) ** 2 - np.log(thetas * sd * np.sqrt(2 * np.pi))


class Exponential(Prior):
    """Hyperparameter: the rate."""

    def quantiles(self, probabilities: Array) -> Array:
        return -np.log1p(-probabilities) / self.hyperparameters[0]

    def log_factors(self, thetas: Array) -> Array:
        return np.log(self.hyperparameters[0]) - self.hyperparameters[0] * thetas


_FAMILIES: dict[str, tuple[Any, str, Any]] = {
    "uniform": (Uniform, "[low, high], with 0 <= low < high", lambda low, high: 0 <= low < high),
    "lognormal": (LogNormal, "[mean, sd] of the logarithm, with sd > 0", lambda _, sd: sd > 0),
    "exponential": (Exponential, "[rate], with rate > 0", lambda rate: rate > 0),
    "loguniform": (LogUniform, "[low, high], with 0 < low < high", lambda a, b: 0 < a < b),
}


def describe_prior(prior: str | Mapping[str, Any]) -> dict[str, Any]:
    """A prior's name or description, checked and written out in full."""
    if isinstance(prior, str) and prior not in PRIORS:
        raise InputError(
            f"`prior` is {prior!r}. Choose from {', '.join(PRIORS)}, or name a .yaml file."
        )
    given = PRIORS[prior] if isinstance(prior, str) else prior
    if given.get("family") == "loguniform" or (given and set(given) <= set(UNITS)):
        given = PRIORS["wide"] | dict(given)
    if set(given) - set(UNITS) != {"family", *PARAMETERS} or str(given["family"]) not in _FAMILIES:
        raise InputError(
            f"A `prior` needs a family ({', '.join(_FAMILIES)}) and {', '.join(PARAMETERS)}. "
            "With `family: loguniform`, those left out keep the ranges of the prior wide. "
            f"In free units it may also have {', '.join(UNITS)}."
        )
    description = {"family": given["family"]}
    for name in filter(given.__contains__, PARAMETERS + UNITS):
        _, form, is_valid = _FAMILIES["loguniform" if name in UNITS else given["family"]]
        try:
            description[name] = [float(value) for value in given[name]]
            valid = is_valid(*description[name]) and np.isfinite(description[name]).all()
            valid &= not isinstance(given[name], str | Mapping)
        except (TypeError, ValueError):
            valid = False
        if not valid:
            raise InputError(f"The prior's {name} is {given[name]}. Give {form}.")
    return description


def prior_from(prior: str | Mapping[str, Any]) -> Prior:
    """Return the prior of the paper's four parameters, from its name or its description."""
    description = describe_prior(prior)
    family = _FAMILIES[description["family"]][0]
    result: Prior = family(np.array([description[name] for name in PARAMETERS]).T.copy())
    if (mass := result.allowed_mass()) < LEAST_MASS:
        raise InputError(
            f"The prior has almost no mass ({mass:.2%}) where kappa = 4 gamma / epsilon - 1 > 0. "
            "Move gamma's prior up or epsilon's down."
        )
    return result


def read_prior(path: str | os.PathLike[str]) -> dict[str, Any]:
    """Return the description that a user's YAML file holds."""
    given = in_prior_file(path, _EXAMPLE)
    try:
        prior_from(given if isinstance(given, dict) else {})
    except ValueError as error:
        raise unusable_prior(path, error, _EXAMPLE) from None
    return describe_prior(given)
