"""The samplers that the paper only mentions: `log`, and those of Picchini and Tamborrino.

Theirs propose from Gaussians whose centres need not be particles. The guided ones take the last
population's thetas and summaries as jointly Gaussian, and condition on the data's summaries.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from .._prior import BasePrior
from ..errors import InputError, SamplerStopped
from ..runtime.arrays import Array
from .kernels import second_moments, standard
from .population import Population

Gaussians = tuple[Array, Array, Array]  # their weights, centres and covariances
_LEAST_SINGULAR_VALUE = 1e-6  # of the largest: some summaries nearly repeat others


def _regression(values: Array, given: Array, weights: Array, at: Array) -> tuple[Array, Array]:
    """The Gaussian law of `values` for each row of `at`: its means, and its one covariance."""
    mean, centre, roots = weights @ values, weights @ given, np.sqrt(weights)[:, np.newaxis]
    x, y = roots * (given - centre), roots * (values - mean)
    scales = np.linalg.norm(x, axis=0)
    scales[scales == 0] = 1
    slopes = np.linalg.lstsq(x / scales, y, _LEAST_SINGULAR_VALUE)[0] / scales[:, np.newaxis]
    residuals = y - x @ slopes
    return mean + (at - centre) @ slopes, residuals.T @ residuals / (1 - weights @ weights)


def sis(previous: Population, threshold: float) -> Gaussians:
    """One Gaussian at the population's mean, with twice its covariance."""
    mean = previous.weights @ previous.thetas
    return np.ones(1), mean[np.newaxis], standard(previous, threshold)[:1]


def hybrid(previous: Population, threshold: float, gaps: Array, iteration: int) -> Gaussians:
    """One Gaussian at theta's conditional mean. `gaps` are the summaries less the data's.

    Its covariance is the conditional one in iteration 2 (`blocked`). Later it is the second moment
    of the particles that meet the new threshold (`blockedopt`).
    """
    observed = np.zeros_like(gaps[:1])
    centre, covariance = _regression(previous.thetas, gaps, previous.weights, observed)
    if iteration == 2:
        return np.ones(1), centre, covariance[np.newaxis]
    return np.ones(1), centre, second_moments(previous, threshold, centre)


def fullcondopt(previous: Population, threshold: float, gaps: Array, iteration: int) -> Gaussians:
    """For each particle, each coordinate by itself at its mean given the others and the data."""
    centres = np.empty_like(previous.thetas)
    for k in range(centres.shape[1]):
        others = np.delete(previous.thetas, k, axis=1)
        given, at = np.hstack([others, gaps]), np.hstack([others, np.zeros_like(gaps)])
        centres[:, [k]], _ = _regression(previous.thetas[:, [k]], given, previous.weights, at)
    variances = second_moments(previous, threshold, centres) * np.eye(centres.shape[1])
    return previous.weights, centres, variances


GUIDED = {"hybrid": hybrid, "fullcondopt": fullcondopt}


@dataclass(frozen=True, eq=False)
class _InLogs(BasePrior):
    """A prior restated for the parameters' logarithms, so that a kernel perturbs those."""

    of_values: BasePrior
    perturbs_logs = True

    @property
    def bounds(self) -> Array:
        return self.of_values.bounds

    def quantiles(self, probabilities: Array) -> Array:
        return self.of_values.quantiles(probabilities)

    def log_factors(self, thetas: Array) -> Array:
        return self.of_values.log_factors(thetas) + np.log(thetas)

    def allows(self, thetas: Array) -> Array:
        return self.of_values.allows(thetas)

    def coordinates(self, thetas: Array) -> Array:
        with np.errstate(divide="ignore"):
            return np.log(thetas)

    def thetas_at(self, coordinates: Array) -> Array:
        return np.exp(coordinates)

    @property
    def support(self) -> tuple[Array, Array]:
        return self.coordinates(self.bounds), np.reshape(
            self.of_values.cuts_in_logs, (-1, self.size + 1)
        )


def in_logs(prior: BasePrior) -> BasePrior:
    if prior.perturbs_logs:
        return prior
    if (prior.bounds[0] < 0).any():
        raise InputError("The `kernel` log needs positive parameters. Choose another.")
    return _InLogs(prior)


def gaussians(
    previous: Population,
    threshold: float,
    iteration: int,
    kernel: str,
    prior: BasePrior,
    gaps_of: Callable[[Array], Array],
) -> tuple[Population, Array, BasePrior]:
    """Return a proposal's weighted centres, their covariances, and the prior that they are in."""
    prior = in_logs(prior) if kernel == "log" else prior
    points = replace(previous, thetas=prior.coordinates(previous.thetas))
    if kernel == "log":
        return previous, standard(points, threshold), prior
    if kernel == "sis":
        weights, centres, covariances = sis(points, threshold)
    elif np.isfinite(gaps := gaps_of(previous.thetas)).all():
        weights, centres, covariances = GUIDED[kernel](points, threshold, gaps, iteration)
    else:
        raise SamplerStopped("a particle's summaries are not finite. Choose `kernel` olcm.")
    return Population(threshold, prior.thetas_at(centres), weights=weights), covariances, prior
