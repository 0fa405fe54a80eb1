"""A prior restated for the parameters' logarithms, so that a kernel perturbs those."""

from dataclasses import dataclass, field

import numpy as np

from ..runtime.arrays import Array
from .priors import POSITIVE_KAPPA, Prior


@dataclass(frozen=True, eq=False)
class InLogs(Prior):
    of_values: Prior = field(kw_only=True)
    perturbs_logs = True

    @property
    def bounds(self) -> Array:
        return self.of_values.bounds

    def quantiles(self, probabilities: Array) -> Array:
        return self.of_values.quantiles(probabilities)

    def log_factors(self, thetas: Array) -> Array:
        return self.of_values.log_factors(thetas) + np.log(thetas)

    def coordinates(self, thetas: Array) -> Array:
        with np.errstate(divide="ignore"):
            return np.log(thetas)

    def thetas_at(self, coordinates: Array) -> Array:
        return np.exp(coordinates)

    @property
    def support(self) -> tuple[Array, Array]:
        cuts = [[-1, 1, 0, 0, np.log(4)]] if self.constraint == POSITIVE_KAPPA else []
        return self.coordinates(self.bounds), np.reshape(cuts, (-1, len(self.constraint) + 1))


def in_logs(prior: Prior) -> Prior:
    """That of free units is so already."""
    if prior.perturbs_logs:
        return prior
    return InLogs(prior.hyperparameters, prior.constraint, of_values=prior)
