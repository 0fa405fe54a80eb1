import numpy as np
import plain
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats

import fhnabc
from fhnabc.results._statistics import summarise
from paper.exact_posterior import likelihood_posterior


def brute_force(v, theta, step):
    """V before each last half step is linear in all the noise, so it is one joint Gaussian."""
    flow, covariance = plain.linear_flow(theta, step)
    decay, drift, n = np.exp(-step / theta[0]), theta[2] * step / 2, len(v) - 1

    def half_step(x):
        return x / np.sqrt(decay + x * x * (1 - decay))

    z = np.array(
        [optimize.brentq(lambda x, y=y: half_step(x) - y, -9, 9, xtol=1e-15) for y in v[1:]]
    )
    u, rows = np.zeros(1 + 2 * n), []  # a constant, then the coefficient of each noise
    unit = np.eye(1 + 2 * n)
    for k in range(n):
        state = (
            flow @ [half_step(v[k]) * unit[0], u + drift * unit[0]] + unit[1 + 2 * k : 3 + 2 * k]
        )
        rows.append(state[0])
        u = state[1] + drift * unit[0]
    mean, loadings = np.array(rows)[:, 0], np.array(rows)[:, 1:]
    law = stats.multivariate_normal(mean, loadings @ np.kron(np.eye(n), covariance) @ loadings.T)
    slopes = (half_step(z + 1e-6) - half_step(z - 1e-6)) / 2e-6
    return law.logpdf(z) - np.log(slopes).sum()


@given(st.tuples(*[st.floats(0.8, 1.25)] * 4), st.sampled_from([0.02, 0.08]), st.integers(2, 12))
def test_it_matches_a_joint_gaussian(factors, step, length):
    v, theta = fhnabc.simulate(plain.THETA, 1, step)[:length], np.multiply(plain.THETA, factors)
    expected = brute_force(v, theta, step)
    assert fhnabc.log_likelihood(v, theta, step) == pytest.approx(expected, rel=1e-6, abs=1e-6)


def test_a_value_that_the_scheme_cannot_reach_has_no_likelihood():
    assert fhnabc.log_likelihood([0, 0.1, 3], plain.THETA) == -np.inf


def test_its_posterior_covers_the_truth_of_a_path_from_the_scheme():
    summary = summarise(likelihood_posterior(fhnabc.simulate(plain.THETA), 0.02, draws=2000))
    assert (abs(summary["mean"] - list(plain.THETA)) < 3 * summary["sd"]).all()
    assert (summary["sd"] < 0.1 * summary["mean"]).all()


@pytest.mark.parametrize(
    ("every", "maximum", "errors"),
    [  # from an independent implementation
        (1, (0.0994, 1.495, 0.798, 0.301), (0.0011, 0.044, 0.035, 0.0037)),
        (2, (0.1010, 1.529, 0.823, 0.307), (0.0010, 0.045, 0.036, 0.0040)),
        (4, (0.115, 1.81, 1.02, 0.383), (0.0009, 0.054, 0.044, 0.0058)),
    ],
)
def test_its_maxima_on_the_authors_path(real_data, every, maximum, errors):
    v, step = np.loadtxt(real_data / "authors_observation.txt")[::every], 0.02 * every
    found = optimize.minimize(
        lambda theta: -fhnabc.log_likelihood(v, theta, step), plain.THETA, method="Nelder-Mead"
    )
    assert found.x == pytest.approx(maximum, rel=0.005)  # three digits
    posterior = likelihood_posterior(v, step, draws=4000)
    assert summarise(posterior)["sd"].to_numpy() == pytest.approx(errors, rel=0.1)
