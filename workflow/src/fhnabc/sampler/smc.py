"""SMC-ABC with a budget of simulations: the paper's Algorithm 1. Comments give its line numbers.

Read `Sampler.run` first. The first iteration (lines 1 to 11) is a later one (lines 13 to 27) that
proposes from the prior, so one loop serves both. Capped weights and guided kernels are options that
the paper's fits do not use.
"""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import dataclass, replace

import numpy as np

from .._prior import BasePrior, Proposals
from ..errors import SamplerStopped
from ..runtime.arrays import Array
from ..runtime.compiled import compiled, inlined
from ..runtime.streams import iteration_key, keys_of_points, normal, proposal_keys, uniform
from ..runtime.workers import Workers
from ..settings import Settings
from ._batching import BatchPlanner
from .kernels import KERNELS
from .population import Population, State, _effective_size

# Lines 20 to 22: (thetas, the keys of their noise, a threshold) -> their paths' distances from the
# data. A distance need be exact only below the threshold, and one that is not finite is rejected.
# The model supplies it, as `Parts.distances` in model/_parts.py.
Distance = Callable[[Array, Array, float], Array]
_MOST_REDRAWS, _TRUNCATIONS, _FEWEST_FINITE = 100_000, 20, 10


@dataclass(frozen=True)
class Sampler:
    prior: BasePrior
    distance: Distance
    settings: Settings
    workers: Workers
    batch_size: int = 4096  # the most proposals in one task; it changes no result
    # Only for the guided kernels: (thetas, keys) -> a few summaries of each path, minus the data's.
    guide: Callable[[Array, Array], Array] | None = None

    def run(self, state: State) -> Iterator[State]:
        """Continue from `state`, and yield the state after each batch and each iteration."""
        while state.simulations < self.settings.budget:  # line 12
            population = state.unfinished
            if population is None:
                no_thetas = np.empty((0, self.prior.size))
                population = Population(self.next_threshold(state), no_thetas)  # line 14
            started = time.perf_counter() - population.seconds

            proposal = self.proposal(state, population.threshold)
            for proposals, distances in self.simulate(proposal, state, population):
                # Lines 23 and 24: keep those below the threshold, until there are N. It also
                # counts the simulations up to the last that is kept, which is Nsim.
                population = population.extended(proposals, distances, self.settings.particles)
                if len(population) == self.settings.particles:
                    break
                seconds = time.perf_counter() - started
                yield State(state.populations, replace(population, seconds=seconds))

            weights = self.weights(population.thetas, proposal)
            if self.prior.caps_weights:
                uncapped = _effective_size(self._ratios(population.thetas, proposal))
                population = replace(population, ess_before_cap=uncapped)
            population = replace(population, weights=weights, seconds=time.perf_counter() - started)
            state = State((*state.populations, population))
            yield state

    def next_threshold(self, state: State) -> float:
        """Line 14: take a percentile of the previous iteration's distances, or of the pilot's."""
        distances = state.populations[-1].distances if state.populations else self.pilot()
        with np.errstate(invalid="ignore"):
            threshold = float(np.percentile(distances, self.settings.percentile))
        if not np.isfinite(threshold):  # the paper has no such pilot, and so no rule for it
            finite = distances[_finite(distances)]
            threshold = float(np.percentile(finite, self.settings.percentile))
        if threshold <= 0:
            raise SamplerStopped("the distances are tied at 0, so no threshold can be lower.")
        return threshold

    def pilot(self) -> Array:
        """Return the distances of draws from the prior, which set the first threshold."""
        thetas, keys = pilot_draws(self.prior, self.settings)
        batches = self.batches(0, len(keys), expected=len(keys))
        parts = self.workers.map(lambda b: self.distance(thetas[b], keys[b], np.inf), batches)
        distances = np.concatenate(list(parts))
        return np.where(np.isfinite(distances), distances, np.inf)

    def proposal(self, state: State, threshold: float) -> "BasePrior | GaussianMixture":
        """Return what thetas are drawn from: the prior (line 4), or the kernel (line 18)."""
        if not state.populations:
            return self.prior
        previous, iteration = state.populations[-1], len(state.populations) + 1
        kernel = self.settings.kernel
        return proposal_after(previous, threshold, iteration, kernel, self.prior, self.gaps_of)

    def simulate(
        self, proposal: "BasePrior | GaussianMixture", state: State, population: Population
    ) -> Iterator[tuple[Proposals, Array]]:
        """Lines 17 to 22: yield batches of proposals with their distances, in a fixed order."""
        key = iteration_key(self.settings.seed, len(state.populations) + 1)

        def evaluate(batch: slice) -> tuple[Proposals, Array]:
            keys = proposal_keys(key, batch.start, batch.stop - batch.start)
            proposals = proposal.draw(keys)
            if self._is_guided:
                keys = self.own_keys(proposals.thetas)
            return proposals, self.distance(proposals.thetas, keys, population.threshold)

        cap = self.settings.most_simulations
        planner = BatchPlanner.at(state, population, self.settings.particles)
        batches = planner.batches(cap - state.simulations, self.batch_size, self.workers.threads)
        with closing(self.workers.map(evaluate, batches)) as results:
            for proposals, distances in results:
                planner.note(distances < population.threshold)
                yield proposals, distances
        raise SamplerStopped(
            f"threshold {population.threshold:.4g} was not reached within {cap:,} simulations. "
            "Raise `max_overshoot` or `budget` to go on."
        )

    def weights(self, thetas: Array, proposal: "BasePrior | GaussianMixture") -> Array:
        """Line 27: normalise the weights."""
        weights = self._ratios(thetas, proposal)
        if self.prior.caps_weights:
            weights = truncated(weights)
        return weights / weights.sum()

    def _ratios(self, thetas: Array, proposal: "BasePrior | GaussianMixture") -> Array:
        """Lines 10 and 25: divide the prior by the proposal's density, up to a constant."""
        parts = self.workers.map(proposal.log_density, np.array_split(thetas, self.workers.threads))
        prior = proposal.prior if isinstance(proposal, GaussianMixture) else proposal
        log_weights = prior.log_density(thetas) - np.concatenate(list(parts))
        ratios = np.exp(log_weights - log_weights.max())
        if not np.isfinite(ratios).all():
            raise SamplerStopped("the weights are not finite. Choose a less extreme prior.")
        return ratios

    def batches(self, start: int, stop: int, expected: int) -> Iterator[slice]:
        """Cut a range into batches that keep Python idle, and are many enough for all threads."""
        size = min(self.batch_size, 128 * max(1, expected // (128 * 16 * self.workers.threads)))
        return (slice(first, min(first + size, stop)) for first in range(start, stop, size))

    @property
    def _is_guided(self) -> bool:
        """Whether the kernel looks at the particles' summaries."""
        return self.settings.kernel in ("hybrid", "fullcondopt")

    def own_keys(self, thetas: Array) -> Array:
        """Derive each path's noise from its theta, so that a guided kernel can make it again."""
        return keys_of_points(self.prior.coordinates(thetas))

    def gaps_of(self, thetas: Array) -> Array:
        """Return the short summaries of the paths with which these particles were accepted."""
        if self.guide is None:
            raise ValueError("A guided kernel needs the sampler's `guide`.")
        return self.guide(thetas, self.own_keys(thetas))


def pilot_draws(prior: BasePrior, settings: Settings) -> tuple[Array, Array]:
    """Return the thetas and keys of the pilot, which is iteration 0."""
    keys = proposal_keys(iteration_key(settings.seed, 0), 0, settings.pilot)
    return prior.draw(keys).thetas, keys


def _finite(distances: Array) -> Array:
    """Return the places of the pilot's finite distances, if they are enough to start from."""
    if len(places := np.flatnonzero(np.isfinite(distances))) < _FEWEST_FINITE:
        raise SamplerStopped(
            f"only {len(places)} of the pilot's {len(distances):,} distances are finite. Lower "
            "`sim_step`, raise `pilot`, or keep the prior away from what cannot be simulated, "
            "such as a time constant near 0."
        )
    return places


def truncated(weights: Array) -> Array:
    """Cap N weights until none has over 1 / sqrt(N) of the total, after Ionides (2008)."""
    for _ in range(_TRUNCATIONS):
        weights = np.minimum(weights, weights.sum() / np.sqrt(len(weights)))
    return weights


def proposal_after(
    previous: Population,
    threshold: float,
    iteration: int,
    kernel: str,
    prior: BasePrior,
    gaps_of: Callable[[Array], Array],
) -> "GaussianMixture":
    """Build the kernel K_r of line 18. Only a guided one calls `gaps_of`."""
    with np.errstate(invalid="ignore", divide="ignore"):  # the mixture refuses NaN
        if kernel in KERNELS:
            points = replace(previous, thetas=prior.coordinates(previous.thetas))
            return GaussianMixture(previous, KERNELS[kernel](points, threshold), prior)
        from ._further_kernels import gaussians

        return GaussianMixture(*gaussians(previous, threshold, iteration, kernel, prior, gaps_of))


class GaussianMixture:
    """The proposal of a later iteration: a Gaussian around each particle, cut to the prior."""

    def __init__(self, previous: Population, covariances: Array, prior: BasePrior) -> None:
        self.prior, self.support = prior, prior.support
        self.centres = prior.coordinates(previous.thetas)
        self.cumulative = np.cumsum(previous.weights)
        self.factors = _cholesky(covariances)
        self.inverse_factors = np.linalg.inv(self.factors)
        half_log_determinants = np.log(np.einsum("jaa->ja", self.factors)).sum(axis=1)
        with np.errstate(divide="ignore"):  # a weight may have underflowed to 0
            self.offsets = np.log(previous.weights) - half_log_determinants

    def draw(self, keys: Array) -> Proposals:
        points, redraws, found = _perturb(
            keys, self.cumulative, self.centres, self.factors, *self.support
        )
        if not found:
            raise SamplerStopped("the kernel almost never lands inside the prior. Widen the prior.")
        return Proposals(self.prior.thetas_at(points), redraws)

    def log_density(self, thetas: Array) -> Array:
        """Return the logarithm of the sum in line 25, up to a constant."""
        points = self.prior.coordinates(thetas)
        return _log_mixture(points, self.centres, self.inverse_factors, self.offsets)


@inlined
def _within_cuts(point: Array, cuts: Array) -> bool:
    within = True
    for k in range(len(cuts)):
        slack = cuts[k, len(point)]
        for a in range(len(point)):
            slack += cuts[k, a] * point[a]
        within &= slack > 0
    return within


@compiled
def _perturb(
    keys: Array, cumulative: Array, centres: Array, factors: Array, bounds: Array, cuts: Array
) -> tuple[Array, Array, bool]:
    """Lines 17 to 19: choose a particle, perturb it, and repeat until the prior allows it.

    The last result says whether every key found a theta.
    """
    size = centres.shape[1]
    thetas, redraws = np.empty((len(keys), size)), np.zeros((len(keys), 2), np.int64)
    z = np.empty(size)
    for j in range(len(keys)):
        for attempt in range(_MOST_REDRAWS):
            position = attempt * (1 + 2 * size)
            ancestor = np.searchsorted(cumulative, uniform(keys[j], position) * cumulative[-1])
            inside = True
            for a in range(size):
                z[a] = normal(keys[j], position + 1 + 2 * a)
                value = centres[ancestor, a]
                for b in range(a + 1):
                    value += factors[ancestor, a, b] * z[b]
                thetas[j, a] = value
                inside &= bounds[0, a] < value < bounds[1, a]
            if inside and _within_cuts(thetas[j], cuts):
                break
            redraws[j, 1 if inside else 0] += 1
        else:
            return thetas, redraws, False
    return thetas, redraws, True


@compiled
def _log_mixture(thetas: Array, centres: Array, inverse_factors: Array, offsets: Array) -> Array:
    size = centres.shape[1]
    result, terms = np.empty(len(thetas)), np.empty(len(centres))
    for j in range(len(thetas)):
        largest = -math.inf
        for m in range(len(centres)):
            squares = 0.0
            for a in range(size):
                z = 0.0
                for b in range(a + 1):
                    z += inverse_factors[m, a, b] * (thetas[j, b] - centres[m, b])
                squares += z * z
            terms[m] = offsets[m] - squares / 2
            largest = max(largest, terms[m])
        total = 0.0
        for m in range(len(centres)):
            total += math.exp(terms[m] - largest)
        result[j] = largest + math.log(total)
    return result


def _cholesky(covariances: Array) -> Array:
    try:
        factors = np.linalg.cholesky(covariances)
        pivots, variances = np.einsum("jaa->ja", factors), np.einsum("jaa->ja", covariances)
        if np.all(pivots**2 > 1e-12 * variances):
            return factors
    except np.linalg.LinAlgError:
        pass
    raise SamplerStopped(
        "the kernel's covariance is singular, as too few distinct particles carry weight. "
        "Raise `particles` or `percentile`."
    )
