"""The optimal local covariance matrix of Filippi et al. (2013)."""

import numpy as np

from ..arrays import Array
from ..population import Population


def olcm(previous: Population, threshold: float) -> Array:
    """The second moment, about each particle, of the particles that meet the new threshold."""
    survives = previous.distances < threshold
    survivors = previous.thetas[survives]
    weights = previous.weights[survives] / previous.weights[survives].sum()
    mean = weights @ survivors
    covariance = ((survivors - mean).T * weights) @ (survivors - mean)
    offsets = mean - previous.thetas
    return covariance + offsets[:, :, np.newaxis] * offsets[:, np.newaxis, :]
