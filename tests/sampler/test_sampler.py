"""Algorithm 1 on a toy model, whose posterior has a closed form."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from toy import NOISE_SD, PRIOR, PRIOR_SD, SEEN, states, toy_distance

from fhnabc.errors import SamplerStopped
from fhnabc.priors import LogNormal, Proposals
from fhnabc.results._statistics import ess_of_means
from fhnabc.sampler.kernels import KERNELS
from fhnabc.sampler.population import Population, State
from fhnabc.sampler.smc import GaussianMixture, Sampler
from fhnabc.settings import PROPOSALS


def posterior(kernel, seed, particles=4000):
    """The logarithms less their exact mean, in exact sds, and the weights.

    A threshold δ acts as further noise, of variance δ² / 4 in each coordinate.
    """
    *_, state = states(kernel=kernel, particles=particles, budget=125 * particles, seed=seed)
    last = state.populations[-1]
    shrinkage = PRIOR_SD**2 / (PRIOR_SD**2 + NOISE_SD**2 + last.threshold**2 / 4)
    scores = (np.log(last.thetas) - shrinkage * SEEN) / (PRIOR_SD * np.sqrt(1 - shrinkage))
    return scores, last.weights


def matches_closed_form(kernel):
    """Runs' means and variances are pooled until a wrong posterior could not pass.

    One heavy weight can make a run imprecise, and which run has one depends on the processor.
    """
    gaps = variances = 0
    for runs in range(1, 13):
        scores, weights = posterior(kernel, seed=runs)
        moments = np.hstack([scores, scores**2 - 1])
        gaps += weights @ moments
        variances += weights**2 @ (moments - weights @ moments) ** 2
        errors = np.sqrt(variances)
        if runs >= 3 and (errors[:2] / runs < 0.05).all():
            return (np.abs(gaps) < 4 * errors).all()
    pytest.fail("The Monte Carlo errors stay too large to tell.")


@pytest.mark.parametrize(
    "kernel", [pytest.param(k, marks=[pytest.mark.slow] * (k != "standard")) for k in PROPOSALS]
)
def test_it_recovers_the_closed_form_posterior(kernel):
    assert matches_closed_form(kernel)


@pytest.mark.parametrize("kernel", PROPOSALS)
@pytest.mark.slow
def test_it_would_not_without_the_weights(kernel, monkeypatch):
    monkeypatch.setattr(Sampler, "weights", lambda _, x, __: np.full(len(x), 1 / len(x)))
    assert not matches_closed_form(kernel)


@pytest.mark.parametrize(("kernel", "least", "most"), [("sis", 0.7, 1.6), ("hybrid", 1.6, 10)])
@pytest.mark.slow
def test_a_narrow_proposal_scatters_more_than_its_weights_suggest(kernel, least, most):
    """The means of N independent draws would have a squared error of 1 / N."""
    runs = [posterior(kernel, seed, particles=300) for seed in range(1, 81)]
    true_size = 1 / np.mean([(weights @ scores) ** 2 for scores, weights in runs])
    usual = np.mean([1 / (weights @ weights) for _, weights in runs])
    tables = (pd.DataFrame(scores).assign(weight=weights) for scores, weights in runs)
    assert least < usual / true_size < most
    assert 0.6 < stats.hmean(list(map(ess_of_means, tables))) / true_size < 1.6


@pytest.fixture
def population():
    random = np.random.default_rng(1)
    thetas, weights = random.uniform(1, 2, (30, 2)), random.dirichlet(np.ones(30))
    return Population(1.0, thetas, random.random(30), weights)


def test_kernels_and_their_mixture_follow_their_definitions(population):
    thetas, weights = population.thetas, population.weights
    assert KERNELS["standard"](population, 0.5)[3] == pytest.approx(
        2 * np.cov(thetas.T, aweights=weights)
    )
    local, kept = KERNELS["olcm"](population, 0.5), population.distances < 0.5
    outer_products = [np.outer(theta - thetas[3], theta - thetas[3]) for theta in thetas[kept]]
    assert local[3] == pytest.approx(np.average(outer_products, 0, weights[kept]))
    pdfs = [stats.multivariate_normal(*law).pdf(thetas) for law in zip(thetas, local, strict=True)]
    ours = GaussianMixture(population, local, PRIOR).log_density(thetas)
    assert ours - np.log(2 * np.pi) == pytest.approx(np.log(weights @ pdfs))


def test_the_budget_counts_proposals_up_to_the_last_acceptance():
    distances = np.array([2, 0.5, np.nan, 1, 0.1, np.inf, 0.2])
    proposals = Proposals(np.arange(7.0)[:, None], np.ones((7, 2), int))
    kept = Population(1.0, np.empty((0, 1))).extended(proposals, distances, size=2)
    assert kept.thetas.ravel().tolist() == [1, 4]
    assert (kept.simulations, kept.rejections.tolist()) == (5, [5, 5, 1])


def test_thresholds_are_percentiles_and_the_last_iteration_passes_the_budget():
    *_, state = states(percentile=25)
    for before, after in zip(state.populations, state.populations[1:], strict=False):
        assert after.threshold == np.percentile(before.distances, 25) > after.distances.max()
    assert state.simulations - state.populations[-1].simulations < 20_000 <= state.simulations


@pytest.mark.parametrize("kernel", ["standard", "hybrid"])
def test_any_state_resumes_to_the_same_end(kernel):
    *earlier, end = states(kernel=kernel)
    for start in earlier[:: len(earlier) // 7]:
        *_, resumed = states(start=start, kernel=kernel)
        assert np.array_equal(resumed.populations[-1].thetas, end.populations[-1].thetas)
        assert resumed.simulations == end.simulations


@pytest.mark.parametrize(
    ("distance", "message", "keeps_some"),
    [
        (lambda *a: np.floor(5 * toy_distance(*a)), "tied at 0", True),
        (lambda *a: np.maximum(toy_distance(*a), 0.3), "not reached within 200,000", True),
        (lambda *a: np.ones(len(a[0])), "not reached", False),
        (
            lambda *a: np.full(len(a[0]), np.nan),
            "only 0 of the pilot's 200 distances are finite",
            False,
        ),
    ],
)
def test_degenerate_distances_end_in_a_message(distance, message, keeps_some):
    seen = [State()]
    with pytest.raises(SamplerStopped, match=message):
        for state in states(distance):
            seen.append(state)
    assert bool(seen[-1].populations) == keeps_some
    assert all(np.isfinite(p.weights).all() for p in seen[-1].populations)


def test_distances_that_are_not_finite_are_counted_rejections():
    *_, state = states(lambda x, *a: np.where(x[:, 0] < 0.8, np.nan, toy_distance(x, *a)))
    assert state.populations[0].rejections[2] > 0
    assert all(p.thetas[:, 0].min() >= 0.8 for p in state.populations)


@pytest.mark.parametrize("kernel", PROPOSALS)
def test_one_particle_with_all_the_weight_is_a_singular_kernel(population, kernel):
    alone = Population(1.0, population.thetas, np.linspace(0, 1, 30), np.eye(30)[0], simulations=1)
    with pytest.raises(SamplerStopped, match="singular"):
        list(states(start=State((alone,)), kernel=kernel))


def test_weights_survive_densities_that_underflow(monkeypatch):
    *_, expected = states()
    usual = LogNormal.log_density
    monkeypatch.setattr(LogNormal, "log_density", lambda *a: usual(*a) - 5000)
    *_, state = states()
    assert state.populations[1].weights == pytest.approx(expected.populations[1].weights)
