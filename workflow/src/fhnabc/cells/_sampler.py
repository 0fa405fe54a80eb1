"""SMC-ABC with equal weights (Drovandi and Pettitt 2011; Del Moral, Doucet and Jasra 2012).

The paper's Algorithm 1 stalls in ten dimensions, as a few particles take all the weight. This one
drops the farther particles, copies the rest, and moves them all by Metropolis steps. It stops when
moving them has become too hard, and so needs no budget.
"""

import math
import time
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ..model._interface import in_groups
from ..model.noise import LANES
from ..priors import Prior
from ..runtime.arrays import Array
from ..sampler.population import Population, State
from ..sampler.smc import Sampler, pilot_draws
from ._prior import coefficients, density_of_coefficients, thetas_of

MOVED = 0.85  # the share of the particles that must move in each iteration
MANY_STEPS, MOST_STEPS = 40, 100  # for each particle: about 5% and 2% are then accepted
SMALL_GAIN = 0.02  # the share by which an iteration lowers the threshold
STRIDES = (0.1, 0.2, 0.4)  # of the difference between two survivors
_FEWEST_SURVIVORS = 10


def run(sampler: Sampler, state: State) -> Iterator[State]:
    """Continue from `state`, and yield the state after each iteration."""
    while state.simulations < sampler.settings.budget and not has_settled(state.populations):
        started, done = time.perf_counter(), state.populations
        population = _next(sampler, done[-1], len(done) + 1) if done else _first(sampler)
        state = State((*done, replace(population, seconds=time.perf_counter() - started)))
        yield state


def has_settled(populations: Sequence[Population]) -> bool:
    """Whether the last iteration took so many steps, for its gain, that another would not pay."""
    if len(populations) < 2:
        return False
    before, last = populations[-2:]
    steps = (last.simulations + last.rejections[0]) / len(last)
    is_level = last.threshold > (1 - SMALL_GAIN) * before.threshold
    return bool(steps >= (MANY_STEPS if is_level else MOST_STEPS))


def _first(sampler: Sampler) -> Population:
    """Keep the nearest of the pilot's draws from the prior."""
    settings, size = sampler.settings, sampler.settings.particles
    thetas, keys = pilot_draws(sampler.prior, replace(settings, pilot=max(settings.pilot, size)))
    distances = _distances(sampler, thetas, keys, np.inf)
    kept, weights = np.argsort(distances, kind="stable")[:size], np.full(size, 1 / size)
    threshold = float(distances[kept[-1]])
    return Population(threshold, thetas[kept], distances[kept], weights, simulations=len(keys))


def _next(sampler: Sampler, previous: Population, iteration: int) -> Population:
    rng, size = np.random.default_rng([sampler.settings.seed, iteration]), len(previous)
    kept = max(round(size * sampler.settings.percentile / 100), _FEWEST_SURVIVORS)
    threshold = float(np.sort(previous.distances)[kept - 1])
    survivors = np.flatnonzero(previous.distances <= threshold)
    copies = np.resize(rng.permutation(survivors), size)
    thetas, distances = previous.thetas[copies], previous.distances[copies]

    moved, steps, simulations = np.zeros(size, bool), 0, 0
    while moved.mean() < MOVED and steps < MOST_STEPS:
        proposed, allowed = _propose(thetas, previous.thetas[survivors], sampler.prior, steps, rng)
        keys, tried = rng.integers(2**64, size=size, dtype=np.uint64), np.full(size, np.inf)
        tried[allowed] = _distances(sampler, proposed[allowed], keys[allowed], threshold)
        accepted = tried < threshold
        thetas[accepted], distances[accepted] = proposed[accepted], tried[accepted]
        moved, steps, simulations = moved | accepted, steps + 1, simulations + int(allowed.sum())
    rejections = np.array([steps * size - simulations, 0, 0])
    return Population(threshold, thetas, distances, previous.weights, rejections, simulations)


def _propose(
    thetas: Array, survivors: Array, prior: Prior, turn: int, rng: np.random.Generator
) -> tuple[Array, Array]:
    """Return a step from each theta, and whether the prior's part of Metropolis' test allows it.

    The posterior lies along ridges. Some are straight in the prior's coordinates, and others in the
    equations' coefficients, so the steps take turns in the two.
    """
    size, linear = len(thetas), turn % 2
    there, back = (coefficients, thetas_of) if linear else (prior.coordinates, prior.thetas_at)
    first, second = there(survivors)[rng.integers(len(survivors), size=(2, size))]
    with np.errstate(all="ignore"):  # a step may leave the prior
        proposed = back(there(thetas) + rng.choice(STRIDES, (size, 1)) * (first - second))
        odds = density_of_coefficients(proposed) / density_of_coefficients(thetas) if linear else 1
        return proposed, prior.allows(proposed) & (rng.random(size) < odds)


def _distances(sampler: Sampler, thetas: Array, keys: Array, threshold: float) -> Array:
    """Give each thread an equal share of whole sets of lanes."""
    share = LANES * math.ceil(max(len(keys), 1) / (LANES * sampler.workers.threads))
    batches = in_groups(len(keys), min(share, sampler.batch_size))
    parts = sampler.workers.map(lambda b: sampler.distance(thetas[b], keys[b], threshold), batches)
    return np.concatenate([np.empty(0), *parts])
