"""SMC-ABC with a budget of simulations: the paper's Algorithm 1, and its pilot."""

import time
from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import dataclass, replace

import numpy as np

from ..errors import SamplerStopped
from ..runtime.arrays import Array
from ..runtime.streams import iteration_key, keys_of_points, proposal_keys
from ..runtime.workers import Workers
from ..settings import Settings
from .guided import GUIDED
from .mixture import GaussianMixture
from .pace import Pace
from .population import Population, State
from .priors import Prior, Proposals
from .proposals import proposal_after

# (thetas, their keys, threshold) -> distances, which need be exact only below the threshold
Distance = Callable[[Array, Array, float], Array]
_TRUNCATIONS = 20


def pilot_draws(prior: Prior, settings: Settings) -> tuple[Array, Array]:
    """The thetas and keys of the pilot, which is iteration 0."""
    keys = proposal_keys(iteration_key(settings.seed, 0), 0, settings.pilot)
    return prior.draw(keys).thetas, keys


def truncated(weights: Array) -> Array:
    """Capped until none of the N has over 1 / sqrt(N) of the total, after Ionides (2008)."""
    for _ in range(_TRUNCATIONS):
        weights = np.minimum(weights, weights.sum() / np.sqrt(len(weights)))
    return weights


@dataclass(frozen=True)
class Sampler:
    prior: Prior
    distance: Distance
    settings: Settings
    workers: Workers
    batch_size: int = 4096  # the most proposals in one task; it changes no result
    guide: Callable[[Array, Array], Array] | None = None  # short summaries less the data's

    def run(self, state: State) -> Iterator[State]:
        """Continue from `state`. Yields the state after each batch and each iteration."""
        while state.simulations < self.settings.budget:
            population = state.unfinished
            if population is None:
                no_thetas = np.empty((0, len(self.prior.constraint)))
                population = Population(self.next_threshold(state), no_thetas)
            started = time.perf_counter() - population.seconds

            proposal = self.proposal(state, population.threshold)
            for proposals, distances in self.simulate(proposal, state, population):
                population = population.extended(proposals, distances, self.settings.particles)
                if len(population) == self.settings.particles:
                    break
                seconds = time.perf_counter() - started
                yield State(state.populations, replace(population, seconds=seconds))

            weights = self.weights(population.thetas, proposal)
            population = replace(population, weights=weights, seconds=time.perf_counter() - started)
            state = State((*state.populations, population))
            yield state

    def next_threshold(self, state: State) -> float:
        """A percentile of the previous iteration's distances, or of the pilot's."""
        distances = state.populations[-1].distances if state.populations else self.pilot()
        with np.errstate(invalid="ignore"):
            threshold = float(np.percentile(distances, self.settings.percentile))
        if not np.isfinite(threshold):
            raise SamplerStopped(
                "too many of the pilot's distances are not finite. Keep the prior's epsilon away "
                "from 0, or lower `percentile`."
            )
        if threshold <= 0:
            raise SamplerStopped("the distances are tied at 0, so no threshold can be lower.")
        return threshold

    def pilot(self) -> Array:
        thetas, keys = pilot_draws(self.prior, self.settings)
        batches = self.batches(0, len(keys), expected=len(keys))
        parts = self.workers.map(lambda b: self.distance(thetas[b], keys[b], np.inf), batches)
        distances = np.concatenate(list(parts))
        return np.where(np.isfinite(distances), distances, np.inf)

    def proposal(self, state: State, threshold: float) -> Prior | GaussianMixture:
        if not state.populations:
            return self.prior
        previous, iteration = state.populations[-1], len(state.populations) + 1
        kernel = self.settings.kernel
        return proposal_after(previous, threshold, iteration, kernel, self.prior, self.gaps_of)

    def own_keys(self, thetas: Array) -> Array:
        """Under a guided kernel a path's noise follows from its theta, so it can be made again."""
        return keys_of_points(self.prior.coordinates(thetas))

    def gaps_of(self, thetas: Array) -> Array:
        """Of the very paths with which these particles were accepted."""
        if self.guide is None:
            raise ValueError("A guided kernel needs the sampler's `guide`.")
        return self.guide(thetas, self.own_keys(thetas))

    def simulate(
        self, proposal: Prior | GaussianMixture, state: State, population: Population
    ) -> Iterator[tuple[Proposals, Array]]:
        """The iteration's further proposals and their distances, in order, up to the cap."""
        key = iteration_key(self.settings.seed, len(state.populations) + 1)

        def evaluate(batch: slice) -> tuple[Proposals, Array]:
            keys = proposal_keys(key, batch.start, batch.stop - batch.start)
            proposals = proposal.draw(keys)
            if self.settings.kernel in GUIDED:
                keys = self.own_keys(proposals.thetas)
            return proposals, self.distance(proposals.thetas, keys, population.threshold)

        cap = self.settings.most_simulations
        pace = Pace.at(state, population, self.settings.particles)
        batches = pace.batches(cap - state.simulations, self.batch_size, self.workers.threads)
        with closing(self.workers.map(evaluate, batches)) as results:
            for proposals, distances in results:
                pace.note(distances < population.threshold)
                yield proposals, distances
        raise SamplerStopped(
            f"threshold {population.threshold:.4g} was not reached within {cap:,} simulations. "
            "Raise `max_overshoot` or `budget` to go on."
        )

    def weights(self, thetas: Array, proposal: Prior | GaussianMixture) -> Array:
        """Lines 25 and 27: the prior over the proposal's density, normalised."""
        parts = self.workers.map(proposal.log_density, np.array_split(thetas, self.workers.threads))
        prior = proposal.prior if isinstance(proposal, GaussianMixture) else proposal
        log_weights = prior.log_density(thetas) - np.concatenate(list(parts))
        weights = np.exp(log_weights - log_weights.max())
        if not np.isfinite(weights).all():
            raise SamplerStopped("the weights are not finite. Choose a less extreme prior.")
        if self.settings.is_free:  # in seven dimensions, one stray particle can outweigh the rest
            weights = truncated(weights)
        return weights / weights.sum()

    def batches(self, start: int, stop: int, expected: int) -> Iterator[slice]:
        """Equal batches: large enough to keep Python idle, and many enough for all threads."""
        size = min(self.batch_size, 128 * max(1, expected // (128 * 16 * self.workers.threads)))
        return (slice(first, min(first + size, stop)) for first in range(start, stop, size))
