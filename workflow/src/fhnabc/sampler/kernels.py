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


def olcm(previous: Population, threshold: float) -> Array:
    """The second moment, about each particle, of the particles that meet the new threshold.

    This is the optimal local covariance matrix of Filippi et al. (2013).
    """
    survives = previous.distances < threshold
    survivors = previous.thetas[survives]
    weights = previous.weights[survives] / previous.weights[survives].sum()
    mean = weights @ survivors
    covariance = ((survivors - mean).T * weights) @ (survivors - mean)
    offsets = mean - previous.thetas
    return covariance + offsets[:, :, np.newaxis] * offsets[:, np.newaxis, :]


KERNELS: dict[str, Kernel] = {"standard": standard, "olcm": olcm}
