"""The prior in free units. Its particles are perturbed in their logarithms."""

from dataclasses import dataclass, field

import numpy as np

from ..priors import POSITIVE_KAPPA, UNITS, LogUniform, Prior
from ..runtime.arrays import Array

_MOST_RADIANS = 0.5  # that the linear part may turn in one simulation step


@dataclass(frozen=True, eq=False)
class FreePrior(Prior):
    """Any prior of theta, times log-uniform ones of the units, whose bounds are `hyperparameters`.

    It leaves out the dynamics that are too fast for the simulation step.
    """

    constraint: tuple[float, ...] = POSITIVE_KAPPA + (0.0,) * len(UNITS)
    of_theta: Prior = field(kw_only=True)
    sim_step: float = field(kw_only=True)
    perturbs_logs = caps_weights = True

    @property
    def _references(self) -> Array:
        return np.r_[np.ones(4), self.hyperparameters[0]]

    def coordinates(self, thetas: Array) -> Array:
        """Return rounded logarithms, so that the particles' course is the same in any units."""
        with np.errstate(divide="ignore"):
            return np.log(thetas / self._references).astype(np.float32).astype(np.float64)

    def thetas_at(self, coordinates: Array) -> Array:
        return self._references * np.exp(coordinates)

    @property
    def bounds(self) -> Array:
        return np.hstack([self.of_theta.bounds, self.hyperparameters])

    @property
    def support(self) -> tuple[Array, Array]:
        steps = self.hyperparameters[0, 1] / self.sim_step  # in the shortest time scale
        cuts = [
            [-1, 1, 0, 0, 0, 0, 0, np.log(4)],  # kappa > 0
            [1, 0, 0, 0, 0, 1, 0, np.log(steps)],  # the model's step is below epsilon
            [0.5, -0.5, 0, 0, 0, 1, 0, np.log(_MOST_RADIANS * steps)],  # times sqrt(gamma/epsilon)
        ]
        return self.coordinates(self.bounds), np.array(cuts)

    def allows(self, thetas: Array) -> Array:
        (low, high), cuts = self.support
        points = self.coordinates(thetas)
        inside = ((points > low) & (points < high)).all(axis=1)
        with np.errstate(invalid="ignore"):
            return inside & (points @ cuts[:, :-1].T + cuts[:, -1] > 0).all(axis=1)

    def quantiles(self, probabilities: Array) -> Array:
        units = LogUniform(self.hyperparameters).quantiles(probabilities[:, 4:])
        return np.hstack([self.of_theta.quantiles(probabilities[:, :4]), units])

    def log_factors(self, thetas: Array) -> Array:
        """Return the factors of the logarithms' density, up to a constant."""
        of_theta = self.of_theta.log_factors(thetas[:, :4]) + np.log(thetas[:, :4])
        return np.hstack([of_theta, np.zeros_like(thetas[:, 4:])])
