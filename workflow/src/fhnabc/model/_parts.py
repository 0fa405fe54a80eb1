"""The four parts that a fit joins: observations, a prior, a simulator and a distance."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Generic, TypeVar

import numpy as np

from .._prior import BasePrior
from ..runtime.arrays import Array, in_groups, per_thread
from ..runtime.streams import keys_of_points
from ..runtime.workers import Workers
from ..sampler.smc import Distance
from ..series._observation import Observation
from ..summaries._target import PathDistance
from .noise import LANES

Fill = Callable[[Array, Array, Array], None]  # float32 paths, and a theta and a key for each row
_BUFFER_VALUES = 410_000  # of one thread's paths, which then stay in the processor's cache


def rows_at_a_time(length: int) -> int:
    return LANES * max(1, _BUFFER_VALUES // (LANES * length))


class Simulator:
    """Paths that are as long as one observation, and have its input."""

    def __init__(self, observation: Observation, fill: Fill, workers: Workers) -> None:
        self.observation, self.fill, self.workers = observation, fill, workers
        self.rows = rows_at_a_time(length := len(observation.values))
        self.buffer = per_thread(lambda: np.empty((self.rows, length), np.float32))

    def paths(self, thetas: Array, keys: Array, fill: Fill | None = None) -> Array:
        """Simulate up to `rows` paths, which stay valid until this thread's next call."""
        (fill or self.fill)(paths := self.buffer()[: len(keys)], thetas, keys)
        return paths

    def distance_by(self, compare: PathDistance, fill: Fill | None = None) -> Distance:
        """Return the function from a batch of thetas to their paths' distances."""

        def distances(thetas: Array, keys: Array, threshold: float) -> Array:
            groups = in_groups(len(keys), self.rows)
            found = [compare(self.paths(thetas[g], keys[g], fill), threshold) for g in groups]
            return np.concatenate(found)

        return distances

    def in_parallel(self, evaluate: Callable[[slice], Array], count: int) -> Array:
        return np.concatenate(list(self.workers.map(evaluate, in_groups(count, self.rows))))

    def summarise(self, statistic: Callable[[Array], Array], thetas: Array, keys: Array) -> Array:
        """Return a statistic of a path under each theta."""
        return self.in_parallel(lambda g: statistic(self.paths(thetas[g], keys[g])), len(keys))


AnySimulator = TypeVar("AnySimulator", bound=Simulator)


@dataclass(frozen=True)
class Parts(Generic[AnySimulator]):
    """A sampler gets only `prior`, `distances` and `close_enough`."""

    observations: Sequence[Observation]
    prior: BasePrior
    simulator: Callable[[Observation], AnySimulator]
    distance: Callable[[AnySimulator], Distance]  # from that simulator's observation
    close_enough: float = 0  # a threshold at which the Metropolis sampler stops

    @cached_property
    def simulators(self) -> list[AnySimulator]:
        return list(map(self.simulator, self.observations))

    @cached_property
    def _terms(self) -> list[Distance]:
        return list(map(self.distance, self.simulators))

    def distances(self, thetas: Array, keys: Array, threshold: float) -> Array:
        """Add up the observations' distances. Each is simulated only for the survivors so far."""
        first, *others = self._terms
        sums = first(thetas, keys, threshold)
        for number, term in enumerate(others, start=1):
            if len(left := np.flatnonzero(sums < threshold)):
                sums[left] += term(thetas[left], keys_for(number, keys[left]), threshold)
        return sums


def keys_for(observation: int, keys: Array) -> Array:
    """Return keys that give this observation, counted from 0, a noise of its own."""
    if not observation:
        return keys
    return keys_of_points(np.column_stack([keys, np.full_like(keys, observation)]).view(np.float64))
