"""The further samplers against their definitions. test_sampler.py has their toy posteriors."""

import numpy as np
import pytest
from fits import FURTHER, SMALL, assert_same
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from toy import PRIOR, states, toy_gaps

import fhnabc
from fhnabc import Observation
from fhnabc.model._interface import ModelSimulator
from fhnabc.model._paper import PAPER
from fhnabc.priors import prior_from
from fhnabc.runtime.streams import keys_of_points, proposal_keys, uniforms
from fhnabc.runtime.workers import Workers
from fhnabc.sampler import _further_kernels as guided
from fhnabc.sampler.population import Population
from fhnabc.sampler.smc import Sampler, proposal_after
from fhnabc.settings import Settings
from fhnabc.summaries._guiding import guiding_summaries

SEEDS = st.integers(0, 10**6)


def pairs(seed):
    """A population of three parameters, its two summaries, and their joint moments."""
    random = np.random.default_rng(seed)
    both = random.normal(size=(60, 5)) @ (np.eye(5) + 0.2 * random.normal(size=(5, 5))) + 1
    weights = random.dirichlet(np.full(60, 5))
    population = Population(1.0, both[:, :3], random.random(60), weights)
    return population, both[:, 3:], weights @ both, np.cov(both.T, aweights=weights)


def conditional(mean, covariance, wanted, point):
    rest = [k for k in range(len(mean)) if k not in wanted]
    gain = covariance[np.ix_(wanted, rest)] @ np.linalg.inv(covariance[np.ix_(rest, rest)])
    left = covariance[np.ix_(wanted, wanted)] - gain @ covariance[np.ix_(rest, wanted)]
    return mean[wanted] + gain @ (point[rest] - mean[rest]), left


def moment_about(centre, population):
    kept = population.distances < 0.5
    outer_products = [np.outer(theta - centre, theta - centre) for theta in population.thetas[kept]]
    return np.average(outer_products, 0, population.weights[kept])


@given(SEEDS)
def test_sis_and_hybrid_follow_their_definitions(seed):
    population, gaps, mean, covariance = pairs(seed)
    _, (centre,), (spread,) = guided.sis(population, 0.5)
    assert centre == pytest.approx(mean[:3]) and spread == pytest.approx(2 * covariance[:3, :3])
    expected, blocked = conditional(mean, covariance, [0, 1, 2], np.zeros(5))
    for iteration, wanted in ((2, blocked), (3, moment_about(expected, population))):
        _, (centre,), (spread,) = guided.hybrid(population, 0.5, gaps, iteration)
        assert centre == pytest.approx(expected) and spread == pytest.approx(wanted)


@given(SEEDS)
def test_fullcondopt_follows_its_definition(seed):
    population, gaps, mean, covariance = pairs(seed)
    weights, centres, spreads = guided.fullcondopt(population, 0.5, gaps, 2)
    point = np.r_[population.thetas[7], 0, 0]
    expected = np.concatenate([conditional(mean, covariance, [k], point)[0] for k in range(3)])
    assert centres[7] == pytest.approx(expected) and np.array_equal(weights, population.weights)
    assert spreads[7] == pytest.approx(np.diag(np.diag(moment_about(expected, population))))


def test_summaries_that_repeat_others_or_never_vary_change_no_guide():
    population, gaps, *_ = pairs(1)
    more = np.c_[gaps, 1e6 * gaps[:, 0], np.zeros(60)]
    plain, padded = (guided.hybrid(population, 0.5, g, 2) for g in (gaps, more))
    assert padded[1] == pytest.approx(plain[1]) and padded[2] == pytest.approx(plain[2])


def test_a_guide_sees_the_summaries_with_which_its_particles_were_accepted():
    *_, state = states(kernel="hybrid")
    sampler = Sampler(PRIOR, None, Settings(kernel="hybrid"), None, guide=toy_gaps)
    for population in state.populations:
        gaps = sampler.gaps_of(population.thetas)
        assert np.array_equal(np.linalg.norm(gaps, axis=1), population.distances)


def test_the_noise_of_neighbouring_thetas_is_unrelated():
    thetas = np.tile([0.1, 1.5, 0.8, 0.3], (4000, 1))
    thetas[:, 1] += np.spacing(1.5) * np.arange(4000)
    noise = uniforms(keys_of_points(thetas), 0, 1).ravel()
    assert stats.kstest(noise, "uniform").pvalue > 0.001
    assert abs(np.corrcoef(noise[1:], noise[:-1])[0, 1]) < 4 / np.sqrt(4000)


@pytest.mark.parametrize("summaries", ["structure", "canonical"])
def test_the_short_summaries_vanish_on_the_observation_alone(summaries):
    settings = Settings(summaries=summaries, pilot=100)
    keys, thetas = proposal_keys(np.uint64(1), 0, 2), np.tile([0.1, 1.5, 0.8, 0.3], (2, 1))
    with Workers(1) as workers:
        path = ModelSimulator(
            PAPER, Observation(np.sin(np.arange(2001.0)), 0.02), settings, workers
        ).paths
        simulator = ModelSimulator(
            PAPER, Observation(path(thetas, keys)[0], 0.02), settings, workers
        )
        guide = guiding_summaries(summaries, simulator.target)
        same, other = np.abs(simulator.summarise(guide, thetas, keys))
    assert len(same) in (12, 18) and same.max() < 1e-3 * other.max()


def test_perturbed_logarithms_stay_in_the_prior():
    prior = prior_from("uniform")
    keys = proposal_keys(np.uint64(1), 0, 5000)
    near_the_cut = prior.draw(keys[:50]).thetas * [1, 0.1, 1, 1]
    start = Population(1.0, near_the_cut, np.zeros(50), np.full(50, 0.02))
    thetas, redraws = proposal_after(start, 1, 2, "log", prior, None).draw(keys)
    assert prior.allows(thetas).all() and redraws.sum(axis=0).all()
    assert (4 * thetas[:, 1] / thetas[:, 0]).min() < 1.05  # the cut is at kappa = 0, not before


@pytest.mark.parametrize("kernel", FURTHER)
def test_a_stored_run_goes_on_to_a_larger_budget(series, tmp_path, kernel):
    settings = SMALL | {"kernel": kernel}
    fhnabc.fit(series, out=tmp_path, **settings | {"budget": 500})
    assert_same(fhnabc.fit(series, out=tmp_path, **settings), fhnabc.fit(series, **settings))


@pytest.mark.parametrize("kernel", FURTHER)
def test_they_work_in_free_units(kernel):
    v = 40 * fhnabc.simulate((0.1, 1.5, 0.8, 0.3), 60) - 30
    run = fhnabc.fit(v, 0.1, units="free", kernel=kernel, budget=2000, particles=150, pilot=300)
    assert not run.metadata["stopped"] and run.iterations.threshold.is_monotonic_decreasing
    assert len(run.iterations) > 2
