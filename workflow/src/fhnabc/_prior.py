"""What the samplers need of a prior, for any model."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import ClassVar, NamedTuple

import numpy as np

from .runtime.arrays import Array


class Proposals(NamedTuple):
    thetas: Array
    redraws: Array  # for each proposal: the draws outside the bounds, and those beyond a cut


class Chart(NamedTuple):
    """Coordinates in which a Metropolis step is taken."""

    there: Callable[[Array], Array]
    back: Callable[[Array], Array]
    log_density: Callable[[Array], Array]  # of the prior in them, at these thetas


class BasePrior(ABC):
    perturbs_logs: ClassVar[bool] = False
    caps_weights: ClassVar[bool] = False  # against stray particles; the paper's priors never do

    @property
    @abstractmethod
    def bounds(self) -> Array:
        """The parameters' lower bounds, and then their upper ones."""

    @abstractmethod
    def quantiles(self, probabilities: Array) -> Array:
        """Turn each row of uniform values into a theta."""

    @abstractmethod
    def log_factors(self, thetas: Array) -> Array:
        """Each parameter's part of the log density, inside the support."""

    @property
    def size(self) -> int:
        return int(self.bounds.shape[1])

    def coordinates(self, thetas: Array) -> Array:
        """The space in which particles are perturbed, and in which densities are stated."""
        return thetas

    def thetas_at(self, coordinates: Array) -> Array:
        return coordinates

    @property
    def charts(self) -> list[Chart]:
        """Metropolis steps take turns in these, as a ridge may be straight in only one."""
        return [Chart(self.coordinates, self.thetas_at, self.log_density)]

    @property
    def support(self) -> tuple[Array, Array]:
        """In `coordinates` x: a box, and rows (a, b) that each cut it to a . x + b > 0."""
        return self.bounds, np.empty((0, self.size + 1))

    @property
    def cuts_in_logs(self) -> list[list[float]]:
        """The same rows, for the logarithms of the parameters."""
        return []

    def log_density(self, thetas: Array) -> Array:
        """Return the log density of each row, up to a constant."""
        return self.log_factors(thetas).sum(axis=1)

    def marginal_density(self, index: int, x: Array) -> Array:
        """Return one parameter's density at x, before any cut."""
        return np.exp(self.log_factors(np.repeat(x[:, None], self.size, 1))[:, index])

    def allows(self, thetas: Array) -> Array:
        return ((thetas > self.bounds[0]) & (thetas < self.bounds[1])).all(axis=1)

    def draw(self, keys: Array) -> Proposals:
        """Draw a theta for each key, which alone decides it."""
        from .runtime.streams import uniforms  # so that opening a run does not load numba

        size = self.size
        thetas, redraws = np.empty((len(keys), size)), np.zeros((len(keys), 2), np.int64)
        wanted, used = np.arange(len(keys)), 0
        while len(wanted):
            thetas[wanted] = self.quantiles(uniforms(keys[wanted], used, size))
            wanted, used = wanted[~self.allows(thetas[wanted])], used + size
            redraws[wanted, 1] += 1
        return Proposals(thetas, redraws)
