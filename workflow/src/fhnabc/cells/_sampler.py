"""SMC-ABC with equal weights (Drovandi and Pettitt 2011; Del Moral, Doucet and Jasra 2012).

The paper's Algorithm 1 stalls in ten dimensions, as a few particles take all the weight. This one
drops the farther particles, copies the rest, and moves them all by Metropolis steps. It needs a
prior whose `coordinates` are uniform on the unit cube.
"""

import time
from collections.abc import Iterator

import numpy as np

from ..errors import SamplerStopped
from ..model.noise import LANES
from ..runtime.arrays import Array
from ..sampler.population import Population, State
from ..sampler.smc import Sampler, pilot_draws

MOVED = 0.8  # the share of the particles that must move in each iteration
MOST_STEPS = 50  # for each particle. Needing so many means that about 3% are accepted
STRIDES = (0.1, 0.2, 0.4)  # of the difference between two survivors


def has_settled(steps: int, particles: int) -> bool:
    """Whether an iteration took so many Metropolis steps that a next one would not pay."""
    return steps >= MOST_STEPS * particles


def run(sampler: Sampler, state: State) -> Iterator[State]:
    """Continue from `state`, and yield the state after each iteration."""
    while state.simulations < sampler.settings.budget:
        started, done = time.perf_counter(), state.populations
        if done[1:] and has_settled(done[-1].simulations + done[-1].rejections[0], len(done[-1])):
            return
        population = _next(sampler, done[-1], len(done) + 1) if done else _first(sampler)
        from dataclasses import replace
        state = State((*done, replace(population, seconds=time.perf_counter() - started)))
        yield state


def _distances(sampler: Sampler, thetas: Array, keys: Array, threshold: float) -> Array:
    size = LANES * max(1, min(len(keys) // (LANES * sampler.workers.threads), sampler.batch_size // LANES))
    batches = (slice(first, first + size) for first in range(0, len(keys), size))
    parts = sampler.workers.map(lambda b: sampler.distance(thetas[b], keys[b], threshold), batches)
    return np.concatenate([np.empty(0), *parts])


def _first(sampler: Sampler) -> Population:
    """Keep the nearest of the pilot's draws from the prior."""
    thetas, keys = pilot_draws(sampler.prior, sampler.settings)
    distances, size = _distances(sampler, thetas, keys, np.inf), sampler.settings.particles
    kept = np.argsort(distances, kind="stable")[:size]
    weights = np.full(size, 1 / size)
    return Population(distances[kept[-1]], thetas[kept], distances[kept], weights, simulations=len(keys))


def _next(sampler: Sampler, previous: Population, iteration: int) -> Population:
    rng, size = np.random.default_rng([sampler.settings.seed, iteration]), len(previous)
    threshold = float(np.percentile(previous.distances, sampler.settings.percentile))
    survivors = np.flatnonzero(previous.distances <= threshold)
    pool = sampler.prior.coordinates(previous.thetas[survivors])
    copied = np.resize(rng.permutation(len(pool)), size)
    points, distances = pool[copied], previous.distances[survivors][copied]

    moved, steps, simulations = np.zeros(size, bool), 0, 0
    while moved.mean() < MOVED and steps < 2 * MOST_STEPS * size:
        first = rng.integers(len(pool), size=size)
        second = (first + rng.integers(1, len(pool), size)) % len(pool)
        proposed = points + rng.choice(STRIDES, (size, 1)) * (pool[first] - pool[second])
        keys = rng.integers(2**64, size=size, dtype=np.uint64)
        inside = np.flatnonzero((np.abs(proposed - 0.5) < 0.5).all(axis=1))
        tried = _distances(sampler, sampler.prior.thetas_at(proposed[inside]), keys[inside], threshold)
        accepted = inside[tried < threshold]
        points[accepted], distances[accepted] = proposed[accepted], tried[tried < threshold]
        moved[accepted] = True
        steps, simulations = steps + size, simulations + len(inside)
    rejections = np.array([steps - simulations, 0, 0])
    thetas = sampler.prior.thetas_at(points)
    return Population(threshold, thetas, distances, previous.weights, rejections, simulations)
