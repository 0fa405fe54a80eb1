import numpy as np
import plain
import pytest
from hypothesis import given
from hypothesis import strategies as st
from lane_noise import lane_normals
from scipy import stats
from scipy.integrate import solve_ivp

import fhnabc
from fhnabc.model.lanes import simulate_paths
from fhnabc.model.noise import LANES
from fhnabc.model.splitting import linear_flow, strang_splitting
from fhnabc.runtime.streams import iteration_key, proposal_keys

THETA = np.array(plain.THETA)


def assert_flow_matches(theta, step):
    flow, covariance = plain.linear_flow(theta, step)
    ours = linear_flow(np.array(theta, float), step)
    assert ours[0] == pytest.approx(flow.ravel(), rel=1e-9, abs=1e-13)
    assert ours[1] == pytest.approx(covariance[np.triu_indices(2)], rel=1e-8, abs=0)


@pytest.mark.parametrize("kappa", [2399, 59, 1e-3, 1e-10, 0, -1e-10, -1e-3, -0.9])
@pytest.mark.parametrize("step", [1e-4, 1e-3, 0.02, 0.5])
def test_linear_flow_matches_the_matrix_exponential(kappa, step):
    assert_flow_matches((0.1, (kappa + 1) * 0.1 / 4, 0.8, 0.3), step)


@given(st.floats(0.01, 5), st.floats(0.001, 10), st.floats(0.01, 3), st.floats(1e-4, 0.08))
def test_linear_flow_matches_it_anywhere(epsilon, gamma, sigma, step):
    assert_flow_matches((epsilon, gamma, 1, sigma), step)


def test_simulate_is_the_plain_scheme_with_noise_from_the_seed_alone():
    normals = np.random.default_rng(7).standard_normal((500, 2))
    for theta in (THETA, (0.3, 0.01, 2, 1)):
        expected = plain.simulate(theta, 0.02, normals)
        assert fhnabc.simulate(theta, 10, 0.02, seed=7) == pytest.approx(expected, abs=1e-8)
    assert len(fhnabc.simulate(THETA)) == 10_001


def test_strong_order_is_one():
    """Coarse paths take U's noise from the fine path's Brownian increments, as Euler's would."""
    fine, random, levels, squares = 2.0**-14, np.random.default_rng(1), range(2, 6), []
    roots = {k: np.linalg.cholesky(plain.linear_flow(THETA, fine * 2**k)[1]) for k in range(6)}
    turns = {k: np.array([[b, -a], [a, b]]) / np.hypot(a, b) for k, (_, (a, b)) in roots.items()}

    def end(increments, k):
        shared = increments.reshape(-1, 2**k).sum(axis=1) / np.sqrt(2**k)
        normals = np.column_stack([random.standard_normal(len(shared)), shared]) @ turns[k]
        return strang_splitting(THETA, fine * 2**k, normals)[-1]

    for increments in random.standard_normal((2000, 2**11)):
        squares.append((np.array([end(increments, k) for k in levels]) - end(increments, 0)) ** 2)
    order = np.polyfit(levels, np.log2(np.mean(squares, axis=0)) / 2, 1)[0]
    assert order == pytest.approx(1, abs=0.15)


def test_without_noise_it_solves_the_models_ode():
    def drift(_, x):
        return (x[0] - x[0] ** 3 - x[1]) / 0.1, 1.5 * x[0] - x[1] + 0.4

    exact = solve_ivp(drift, (0, 5), (0, 0), t_eval=np.linspace(0, 5, 51), rtol=1e-10, atol=1e-12)
    assert fhnabc.simulate((0.1, 1.5, 0.4, 0), 5, 1e-4)[::1000] == pytest.approx(
        exact.y[0], abs=1e-4
    )


def keys(count, first=0):
    return proposal_keys(iteration_key(1, 1), first, count)


@pytest.fixture(scope="module")
def normals():
    return lane_normals(keys(LANES), 5000)  # ten million values


def test_the_fast_noise_has_normal_moments(normals):
    z = normals.ravel()
    for power, moment, variance in [(1, 0, 1), (2, 1, 2), (3, 0, 15), (4, 3, 96), (6, 15, 10170)]:
        assert abs(np.mean(z**power) - moment) < 4 * np.sqrt(variance / z.size), power
    assert stats.kstest(z[:1_000_000], "norm").pvalue > 1e-3


@pytest.mark.parametrize("edge", [2, 3, 4, 4.5])
def test_the_fast_noise_has_normal_tails(normals, edge):
    low, high = stats.binom.interval(0.9999, normals.size, stats.norm.sf(edge))
    assert low <= np.sum(normals > edge) <= high
    assert low <= np.sum(normals < -edge) <= high


@pytest.mark.parametrize("power", [1, 2])
def test_the_fast_noise_is_independent_across_paths_components_and_time(normals, power):
    z = normals.reshape(len(normals), -1) ** power
    correlations = np.corrcoef(np.hstack([z[1:], z[:-1]]).T)
    scores = correlations[np.triu_indices_from(correlations, 1)] * np.sqrt(len(z))
    assert np.abs(scores).max() < 5
    assert scores.std() == pytest.approx(1, abs=0.05)


def test_neighbouring_proposals_start_independently():
    firsts = np.concatenate([lane_normals(keys(LANES, k * LANES), 1)[0, 0] for k in range(2000)])
    assert stats.kstest(firsts, "norm").pvalue > 1e-3
    assert abs(np.corrcoef(firsts[1:], firsts[:-1])[0, 1]) < 4 / np.sqrt(len(firsts))


@pytest.mark.parametrize("thinning", [1, 4])
def test_fast_paths_follow_the_plain_scheme_given_the_same_noise(thinning):
    count, length = LANES + 3, 71  # neither fills whole tiles
    thetas = THETA * np.random.default_rng(1).uniform(0.7, 1.4, (count, 4))
    paths = np.full((count, length), np.nan, np.float32)
    simulate_paths(thetas, keys(count), 0.02, thinning, paths)
    noise = np.dstack([lane_normals(keys(LANES, first), 10) for first in (0, LANES)])
    for j, theta in enumerate(thetas):
        expected = plain.simulate(theta, 0.02, noise[: (length - 1) * thinning, :, j])
        assert paths[j] == pytest.approx(expected[::thinning], abs=1e-3)


@pytest.mark.parametrize("theta", [(0, 1, 1, 1), (0.1, 1, 1), (0.1, np.nan, 1, 1), (0.1, 1, 1, -1)])
def test_an_impossible_theta_is_refused(theta):
    with pytest.raises(fhnabc.InputError, match="theta"):
        fhnabc.simulate(theta)
