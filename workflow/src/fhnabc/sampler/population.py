"""The sampler's state. It is immutable, so any state is a checkpoint."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from .._prior import Proposals
from .._released import names_of
from ..runtime.arrays import Array

__getattr__ = names_of(__name__)

REJECTIONS = ("rejected_prior", "rejected_kappa", "rejected_nonfinite")


def _effective_size(weights: Array) -> float:
    return float(weights.sum() ** 2 / (weights @ weights))


def _size_without_copies(thetas: Array, weights: Array) -> float:
    """The effective sample size. Copies of a particle count as one, with all their weight."""
    if np.ptp(weights) == 0:  # only equal weights come with copies
        weights = np.bincount(np.unique(thetas, axis=0, return_inverse=True)[1], weights)
    return float(1 / np.sum(weights**2))


@dataclass(frozen=True, eq=False)
class Population:
    """The particles of one iteration, and what they cost. Weights come once it is complete."""

    threshold: float
    thetas: Array
    distances: Array = field(default_factory=lambda: np.empty(0))
    weights: Array = field(default_factory=lambda: np.empty(0))
    rejections: Array = field(default_factory=lambda: np.zeros(len(REJECTIONS), np.int64))
    simulations: int = 0
    seconds: float = 0.0
    ess_before_cap: float = np.nan  # only where the weights were capped
    moves: int | None = None  # the simulations that were accepted, unless each gave a particle

    def __len__(self) -> int:
        return len(self.thetas)

    @property
    def accepted(self) -> int:
        return len(self) if self.moves is None else self.moves

    @property
    def ess(self) -> float:
        return _size_without_copies(self.thetas, self.weights) if len(self.weights) else 0.0

    @property
    def ess_uncapped(self) -> float:
        """A cap can hide that a few particles would have had nearly all the weight."""
        return self.ess if np.isnan(self.ess_before_cap) else self.ess_before_cap

    @property
    def log_moments(self) -> tuple[Array, Array]:
        """The weighted mean and covariance of the parameters' logarithms."""
        logs = np.log(self.thetas)
        return self.weights @ logs, np.cov(logs.T, aweights=self.weights)

    def extended(self, proposals: Proposals, distances: Array, size: int) -> "Population":
        """Add the next proposals in order. Those past the `size`-th acceptance never count."""
        accepted = np.flatnonzero(distances < self.threshold)[: size - len(self)]
        used = int(accepted[-1]) + 1 if len(self) + len(accepted) == size else len(distances)
        failed = used - np.count_nonzero(np.isfinite(distances[:used]))
        return replace(
            self,
            thetas=np.concatenate([self.thetas, proposals.thetas[accepted]]),
            distances=np.concatenate([self.distances, distances[accepted]]),
            rejections=self.rejections + [*proposals.redraws[:used].sum(axis=0), failed],
            simulations=self.simulations + used,
            moves=None,
        )


class RefinementEnding(NamedTuple):
    """How a refinement ended."""

    declined: str  # why its posterior is not to be believed, or empty if it is
    step_shift: float | None = None  # what a finer simulation step would do to it, in sds
    settled: bool = False


@dataclass(frozen=True, eq=False)
class State:
    populations: tuple[Population, ...] = ()
    unfinished: Population | None = None
    rounds: tuple[Population, ...] = ()  # of the refinement that follows the last population
    verdict: RefinementEnding | None = None

    @property
    def simulations(self) -> int:
        """The simulations that the complete populations took."""
        return sum(population.simulations for population in self.populations)
