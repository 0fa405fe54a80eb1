"""Refinement: rounds on summaries learned by regression. docs/refinement.md has the method."""

import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..errors import SamplerStopped
from ..runtime.arrays import Array
from ..runtime.streams import iteration_key, proposal_keys
from . import doubts
from .mixture import GaussianMixture
from .population import Population, State, Verdict
from .regression import LearnedSummaries, adjusted, learn, nearest
from .smc import Sampler, truncated

# (thetas, their keys, the simulation step) -> each path's summaries, minus the data's
Gaps = Callable[[Array, Array, float], Array]

_MOST_ROUNDS = 8
_FEWEST_KEPT = 1000  # so that the regressions have enough rows, whatever `particles` is
_FEWEST_LEFT = 50  # inside the prior, for another round to start from
_LAST_ROUND = 4  # times the size of the others
_KERNEL = 3  # times the population's covariance
_SETTLED = 0.7  # of its sd that a round leaves in every direction
_FAR_OUT = 20  # a log weight above the median, from which truncation can still come down
_STEP_TRIALS = 512  # paths at each of the two steps


class Kept(NamedTuple):
    """A round's simulations nearest to the data."""

    gaps: Array
    learned: LearnedSummaries


def _moments(population: Population) -> tuple[Array, Array]:
    """Of the logarithms."""
    logs = np.log(population.thetas)
    return population.weights @ logs, np.cov(logs.T, aweights=population.weights)


def has_settled(before: Population, after: Population) -> bool:
    """It has hardly narrowed in any direction, and has moved by under one sd."""
    (mean, covariance), (new_mean, new_covariance) = _moments(before), _moments(after)
    inverse, move = np.linalg.inv(covariance), new_mean - mean
    least_ratio = np.linalg.eigvals(inverse @ new_covariance).real.min()
    return bool(least_ratio > _SETTLED**2 and move @ inverse @ move < 1)


def _weights(thetas: Array, proposal: GaussianMixture) -> Array:
    """The prior over the proposal. One value that is adjusted far out must not take all."""
    log_weights = proposal.prior.log_density(thetas) - proposal.log_density(thetas)
    weights = truncated(np.exp(np.minimum(log_weights - np.median(log_weights), _FAR_OUT)))
    return weights / weights.sum()


@dataclass(frozen=True)
class Refiner:
    sampler: Sampler
    gaps: Gaps

    def run(self, state: State) -> Iterator[State]:
        """Continue from `state`. Yields the state after each round; the last has a verdict."""
        while state.verdict is None:
            started = time.perf_counter()
            course = (state.populations[-1], *state.rounds)
            settled = len(course) > 1 and has_settled(*course[-2:])
            is_last = settled or len(course) == _MOST_ROUNDS
            key = iteration_key(self.sampler.settings.seed, len(state.populations) + len(course))
            try:
                population, kept = self.round(course[-1], key, is_last)
            except SamplerStopped:
                yield replace(state, verdict=Verdict(doubts.COLLAPSED))
                return
            verdict = None
            if is_last or len(population) < _FEWEST_LEFT:
                population, verdict = self.judged(population, kept, key)
                verdict = verdict._replace(settled=settled)
            population = replace(population, seconds=time.perf_counter() - started)
            state = replace(state, rounds=(*state.rounds, population), verdict=verdict)
            yield state

    def round(
        self, previous: Population, key: np.uint64, is_last: bool
    ) -> tuple[Population, Kept | None]:
        """Propose, learn summaries, keep the nearest, adjust them to the data, and weigh them."""
        prior, settings = self.sampler.prior, self.sampler.settings
        size = max(settings.particles, _FEWEST_KEPT)
        count = size * previous.thetas.shape[1] * (_LAST_ROUND if is_last else 1)
        covariance = np.cov(prior.coordinates(previous.thetas).T, aweights=previous.weights)
        kernels = np.tile(_KERNEL * covariance, (len(previous), 1, 1))
        proposal, keys = GaussianMixture(previous, kernels, prior), proposal_keys(key, 0, count)
        thetas, redraws = proposal.draw(keys)
        gaps = self.gaps(thetas, keys, settings.sim_step)

        finite = np.isfinite(gaps).all(axis=1)
        rejections = np.r_[redraws.sum(axis=0), count - finite.sum()]
        empty = Population(np.inf, thetas[:0], rejections=rejections, simulations=count)
        if finite.mean() < 0.5:
            return empty, None
        gaps, logs = gaps[finite], np.log(thetas[finite])
        learned, distances = learn(gaps, logs)
        near = nearest(distances, size)
        kept = Kept(gaps[near], learned)
        with np.errstate(over="ignore", invalid="ignore"):  # data far outside give such values
            thetas = np.exp(adjusted(learned(kept.gaps), logs[near]))
            allowed = prior.allows(thetas)
        if not allowed.any():
            return empty, kept
        weights = _weights(thetas[allowed], proposal)
        return replace(
            empty,
            threshold=float(distances[near[-1]]),
            thetas=thetas[allowed],
            distances=distances[near][allowed],
            weights=weights,
        ), kept

    def judged(
        self, population: Population, kept: Kept | None, key: np.uint64
    ) -> tuple[Population, Verdict]:
        """The population, with the cost of judging it."""
        settings = self.sampler.settings
        if kept is None:
            return population, Verdict(doubts.NOT_FINITE)
        tamed, predicted = kept.learned.tamed(kept.gaps), kept.learned(kept.gaps)
        if reason := doubts.outside(tamed, predicted, settings) or doubts.collapsed(population):
            return population, Verdict(reason)
        keys = proposal_keys(key, population.simulations, _STEP_TRIALS)
        shift = self.step_shift(population, kept.learned, keys)
        # In the paper's units the step is part of the stated model, so there it only warns.
        reason = doubts.step_matters(shift, settings) if settings.is_free else ""
        spent = population.simulations + 2 * _STEP_TRIALS
        return replace(population, simulations=spent), Verdict(reason, shift)

    def step_shift(self, posterior: Population, learned: LearnedSummaries, keys: Array) -> float:
        """By how many sds a finer simulation step moves the prediction of any parameter."""
        places = (np.arange(len(keys)) + 0.5) / len(keys)
        thetas = posterior.thetas[np.searchsorted(np.cumsum(posterior.weights), places)]
        step = self.sampler.settings.sim_step
        usual, finer = (learned(self.gaps(thetas, keys, s)) for s in (step, step / doubts.FINER))
        shifts = np.nanmedian(finer - usual, axis=0) / np.sqrt(_moments(posterior)[1].diagonal())
        return float(np.abs(shifts).max())
