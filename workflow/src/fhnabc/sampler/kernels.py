"""The perturbation kernels. Each gives the covariance of the Gaussian around every particle."""

from collections.abc import Callable

import numpy as np

from ..runtime.arrays import Array
from .population import Population

Kernel = Callable[[Population, float], Array]


def standard(previous: Population, threshold: float) -> Array:
    """Twice the population's unbiased weighted covariance, for every particle."""
    weights = previous.weights
    deviations = previous.thetas - weights @ previous.thetas
    covariance = (deviations.T * weights) @ deviations / (1 - weights @ weights)
    return np.tile(2 * covariance, (len(previous), 1, 1))


def second_moments(previous: Population, threshold: float, centres: Array) -> Array:
    """Return the second moment about each centre of the particles that meet the new threshold."""
    survives = previous.distances < threshold
    survivors = previous.thetas[survives]
    weights = previous.weights[survives] / previous.weights[survives].sum()
    mean = weights @ survivors
    covariance = ((survivors - mean).T * weights) @ (survivors - mean)
    offsets = mean - centres
    return covariance + offsets[:, :, np.newaxis] * offsets[:, np.newaxis, :]


def olcm(previous: Population, threshold: float) -> Array:
    """The optimal local covariance matrix of Filippi et al. (2013)."""
    return second_moments(previous, threshold, previous.thetas)


KERNELS: dict[str, Kernel] = {"standard": standard, "olcm": olcm}
