"""How many proposals go into each of an iteration's batches. It changes no result."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np

from ..runtime.arrays import Array
from .population import Population, State

_LEAST = 64  # a multiple of the paths that are simulated side by side
_TRUST = 10  # the previous iteration's rate counts as much as this many acceptances


@dataclass
class BatchPlanner:
    """Predicts where an iteration will end, from the acceptances so far."""

    particles: int
    usual_cost: float  # simulations for each particle of the previous iteration
    simulations: int
    accepted: int

    @classmethod
    def at(cls, state: State, population: Population, particles: int) -> Self:
        usual_cost = state.populations[-1].simulations / particles if state.populations else 1
        return cls(particles, usual_cost, population.simulations, len(population))

    def note(self, is_accepted: Array) -> None:
        self.simulations += len(is_accepted)
        self.accepted += int(np.count_nonzero(is_accepted))

    def batches(self, stop: int, largest: int, threads: int) -> Iterator[slice]:
        """Yield batches that shrink towards the iteration's end, as work beyond it is wasted."""
        first = self.simulations
        while first < stop:
            cost = (self.simulations + _TRUST * self.usual_cost) / (self.accepted + _TRUST)
            end = self.simulations + cost * (self.particles - self.accepted)
            share = max(end - first, 2 * cost) / (2 * threads)
            size = min(largest, _LEAST * (1 + int(share / _LEAST)), stop - first)
            yield slice(first, first + size)
            first += size
