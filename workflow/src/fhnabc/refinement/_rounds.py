"""Refinement: rounds on summaries learned by regression. docs/refinement.md has the method."""

import time
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise, starmap

import numpy as np

from ..errors import SamplerStopped
from ..model._interface import ModelSimulator
from ..runtime.arrays import Array
from ..runtime.streams import iteration_key, proposal_keys
from ..sampler.population import Population, RefinementEnding, State, _effective_size
from ..sampler.smc import GaussianMixture, Sampler, truncated
from ._diagnostics import Gaps, Kept, Spoil, judge
from ._regression import adjusted, learn, nearest
from ._summaries import refining_summaries

_FEWEST_KEPT = 1000  # so that the regressions have enough rows, whatever `particles` is
_FEWEST_LEFT = 50  # inside the prior, for another round to start from
_LAST_ROUND = 4  # times the size of the others
_KERNEL = 3  # times the population's covariance
_CALM = 0.7  # of its sd that a round leaves in every direction
_FAR_OUT = 20  # a log weight above the median, from which truncation can still come down


def _is_calm(before: Population, after: Population) -> bool:
    """Whether the population has hardly narrowed, and has moved by under one sd."""
    (mean, covariance), (new_mean, new_covariance) = before.log_moments, after.log_moments
    inverse, move = np.linalg.inv(covariance), new_mean - mean
    least_ratio = np.linalg.eigvals(inverse @ new_covariance).real.min()
    return bool(least_ratio > _CALM**2 and move @ inverse @ move < 1)


def _has_settled(state: State) -> bool:
    """Whether the last two rounds were calm. A single one may only have been slow."""
    recent = (state.populations[-1], *state.rounds)[-3:]
    return len(recent) == 3 and all(starmap(_is_calm, pairwise(recent)))


def _ratios(thetas: Array, proposal: GaussianMixture) -> Array:
    """The prior over the proposal. They get a cap, lest a value adjusted far out take all."""
    log_weights = proposal.prior.log_density(thetas) - proposal.log_density(thetas)
    return np.exp(np.minimum(log_weights - np.median(log_weights), _FAR_OUT))


def summary_gaps(
    simulator: ModelSimulator,
    thetas: Array,
    keys: Array,
    sim_step: float,
    spoil: Spoil | None = None,
) -> Array:
    """Return the summaries of a path under each theta, minus the data's: the refiner's `Gaps`."""
    settings = replace(simulator.settings, sim_step=sim_step)
    summarise = refining_summaries(simulator.target.series, settings.center)

    def evaluate(rows: slice) -> Array:
        paths = simulator.paths(thetas[rows], keys[rows], simulator.under(settings))
        if spoil:
            spoil(paths, keys[rows])
        return summarise(paths)

    return simulator.in_parallel(evaluate, len(keys))


@dataclass(frozen=True)
class Refiner:
    sampler: Sampler
    gaps: Gaps

    def run(self, state: State) -> Iterator[State]:
        """Continue from `state`. Yields the state after each round; the last has a verdict."""
        while state.verdict is None:
            started, number = time.perf_counter(), len(state.rounds) + 1
            previous, settled = (state.populations + state.rounds)[-1], _has_settled(state)
            most_rounds = 2 * previous.thetas.shape[1] + 2  # more parameters narrow more slowly
            is_last = settled or number == most_rounds
            key = iteration_key(self.sampler.settings.seed, len(state.populations) + number)
            try:
                population, kept = self.round(previous, key, is_last)
            except SamplerStopped as reason:
                yield replace(state, verdict=RefinementEnding(str(reason)))
                return
            verdict, trials = None, 0
            if is_last or len(population) < _FEWEST_LEFT:
                verdict, trials = judge(population, kept, key, self.gaps, self.sampler.settings)
                verdict = verdict._replace(settled=settled)
            spent, seconds = population.simulations + trials, time.perf_counter() - started
            population = replace(population, simulations=spent, seconds=seconds)
            state = replace(state, rounds=(*state.rounds, population), verdict=verdict)
            yield state

    def round(
        self, previous: Population, key: np.uint64, is_last: bool
    ) -> tuple[Population, Kept | None]:
        """Propose, learn summaries, keep the nearest, adjust them to the data, and weigh them."""
        prior, settings = self.sampler.prior, self.sampler.settings
        size = max(settings.particles, _FEWEST_KEPT)
        taught = 2 * size * (_LAST_ROUND if is_last else 1)  # the rows of the regression
        count = taught * previous.thetas.shape[1] // 2
        covariance = np.cov(prior.coordinates(previous.thetas).T, aweights=previous.weights)
        kernels = np.tile(_KERNEL * covariance, (len(previous), 1, 1))
        proposal, keys = GaussianMixture(previous, kernels, prior), proposal_keys(key, 0, count)
        thetas, redraws = proposal.draw(keys)
        gaps = self.gaps(thetas, keys, settings.sim_step)

        finite = np.isfinite(gaps).all(axis=1)
        rejections = np.r_[redraws.sum(axis=0), count - finite.sum()]
        empty = Population(np.inf, thetas[:0], rejections=rejections, simulations=count)
        if finite.sum() < taught:
            return empty, None
        thetas, keys, gaps = thetas[finite], keys[finite], gaps[finite]
        learned, distances = learn(gaps, np.log(thetas), taught)
        near = nearest(distances, size)
        kept = Kept(thetas[near], keys[near], gaps[near], learned)
        with np.errstate(over="ignore", invalid="ignore"):  # data far outside give such values
            thetas = np.exp(adjusted(learned(kept.gaps), np.log(kept.thetas)))
            allowed = prior.allows(thetas)
        if not allowed.any():
            return empty, kept
        weights = truncated(ratios := _ratios(thetas[allowed], proposal))
        return replace(
            empty,
            threshold=float(distances[near[-1]]),
            thetas=thetas[allowed],
            distances=distances[near][allowed],
            weights=weights / weights.sum(),
            ess_before_cap=_effective_size(ratios),
        ), kept
