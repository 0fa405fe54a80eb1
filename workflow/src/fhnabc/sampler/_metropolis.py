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

from .._prior import BasePrior
from ..runtime.arrays import Array, in_groups
from .population import Population, State
from .smc import Sampler, _finite, pilot_draws

MOVED = 0.85  # the share of the particles that must move in each iteration
MANY_STEPS, MOST_STEPS = 40, 100  # for each particle: about 5% and 2% are then accepted
SMALL_GAIN = 0.02  # the share by which an iteration lowers the threshold
STRIDES = (0.1, 0.2, 0.4)  # of the difference between two survivors
_FEWEST_SURVIVORS = 10
_LANES = 32  # paths that are simulated side by side


def run(sampler: Sampler, state: State, close_enough: float = 0) -> Iterator[State]:
    """Continue from `state`, and yield the state after each iteration."""
    while state.simulations < sampler.settings.budget and not has_settled(state.populations):
        started, done = time.perf_counter(), state.populations
        if done and done[-1].threshold < close_enough:
            return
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
    finite = _finite(distances)
    nearest = finite[np.argsort(distances[finite], kind="stable")[:size]]
    kept, weights = np.resize(nearest, size), np.full(size, 1 / size)
    effort = np.array([0, 0, len(keys) - len(finite)]), len(keys)
    threshold = float(distances[nearest[-1]])
    return Population(
        threshold, thetas[kept], distances[kept], weights, *effort, moves=len(nearest)
    )


def _next(sampler: Sampler, previous: Population, iteration: int) -> Population:
    rng, size = np.random.default_rng([sampler.settings.seed, iteration]), len(previous)
    kept = max(round(size * sampler.settings.percentile / 100), _FEWEST_SURVIVORS)
    threshold = float(np.sort(previous.distances)[kept - 1])
    survivors = np.flatnonzero(previous.distances <= threshold)
    copies = np.resize(rng.permutation(survivors), size)
    thetas, distances = previous.thetas[copies], previous.distances[copies]

    moved, steps, simulations, moves, failed = np.zeros(size, bool), 0, 0, 0, 0
    while moved.mean() < MOVED and steps < MOST_STEPS:
        proposed, allowed = _propose(thetas, previous.thetas[survivors], sampler.prior, steps, rng)
        keys, tried = rng.integers(2**64, size=size, dtype=np.uint64), np.full(size, np.inf)
        tried[allowed] = _distances(sampler, proposed[allowed], keys[allowed], threshold)
        accepted = tried < threshold
        thetas[accepted], distances[accepted] = proposed[accepted], tried[accepted]
        moved, steps, simulations = moved | accepted, steps + 1, simulations + int(allowed.sum())
        moves, failed = moves + int(accepted.sum()), failed + np.sum(~np.isfinite(tried[allowed]))
    effort = np.array([steps * size - simulations, 0, failed]), simulations
    return Population(threshold, thetas, distances, previous.weights, *effort, moves=moves)


def _propose(
    thetas: Array, survivors: Array, prior: BasePrior, turn: int, rng: np.random.Generator
) -> tuple[Array, Array]:
    """Return a step from each theta, and whether the prior's part of Metropolis' test allows it."""
    size, (there, back, log_density, share) = len(thetas), prior.charts[turn % len(prior.charts)]
    first, second = there(survivors)[rng.integers(len(survivors), size=(2, size))]
    step = rng.choice(STRIDES, (size, 1)) * (first - second)
    if share < 1:  # fewer coordinates can each go further. At least one is chosen
        draws = rng.random(step.shape)
        step *= (draws <= np.maximum(share, draws.min(axis=1, keepdims=True))) / math.sqrt(share)
    with np.errstate(all="ignore"):  # a step may leave the prior
        proposed = back(there(thetas) + step)
        odds = np.exp(log_density(proposed) - log_density(thetas))
        return proposed, prior.allows(proposed) & (rng.random(size) < odds)


def _distances(sampler: Sampler, thetas: Array, keys: Array, threshold: float) -> Array:
    """Give each thread an equal share of whole sets of lanes."""
    share = _LANES * math.ceil(max(len(keys), 1) / (_LANES * sampler.workers.threads))
    batches = in_groups(len(keys), min(share, sampler.batch_size))
    parts = sampler.workers.map(lambda b: sampler.distance(thetas[b], keys[b], threshold), batches)
    return np.concatenate([np.empty(0), *parts])
