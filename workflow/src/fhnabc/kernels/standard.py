"""The paper's `standard` kernel."""

import numpy as np

from ..arrays import Array
from ..population import Population


def standard(previous: Population, threshold: float) -> Array:
    """Twice the population's unbiased weighted covariance, for every particle."""
    weights = previous.weights
    deviations = previous.thetas - weights @ previous.thetas
    covariance = (deviations.T * weights) @ deviations / (1 - weights @ weights)
    return np.tile(2 * covariance, (len(previous), 1, 1))
