"""The exact step of a linear SDE, against SciPy's matrix exponential and closed forms."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numba import njit
from scipy.linalg import expm

from fhnabc import InputError, exact_step, exact_transition


def flow_and_covariance(transition, n):
    factor = np.zeros((n, n))
    factor[np.tril_indices(n)] = transition[n * n :]
    return np.reshape(transition[: n * n], (n, n)), factor @ factor.T


@given(st.integers(1, 5), st.integers(1, 3), st.floats(1e-4, 1), st.integers(0, 1000))
def test_it_is_van_loans(n, noises, dt, seed):
    rng = np.random.default_rng(seed)
    a, b = rng.normal(size=(n, n)), rng.normal(size=(n, noises))
    block = expm(dt * np.block([[a, b @ b.T], [np.zeros((n, n)), -a.T]]))
    flow, covariance = flow_and_covariance(exact_transition(a, b, dt), n)
    np.testing.assert_allclose(flow, block[:n, :n], atol=1e-11)
    np.testing.assert_allclose(covariance, block[:n, n:] @ flow.T, atol=1e-6 * covariance.max())


def test_a_stiff_oscillator_reaches_its_stationary_law():
    rate, noise = 100, 2000
    transition = exact_transition(((0, 1), (-(rate**2), -2 * rate)), (0, noise), 5)
    flow, covariance = flow_and_covariance(transition, 2)
    stationary = np.diag([noise**2 / (4 * rate**3), noise**2 / (4 * rate)])
    np.testing.assert_allclose(covariance, stationary, atol=1e-9, rtol=1e-10)
    assert np.abs(flow).max() < 1e-100


def test_a_variable_that_no_noise_reaches_stays_exact():
    transition = exact_transition(((-1, 0), (0, -2)), (0, 1), 0.5)
    assert exact_step(transition, (3, 0), (1, 1))[0] == pytest.approx(3 * np.exp(-0.5))


@pytest.mark.parametrize("diffusion", [(0, 0.5), ((0.1, 0, 1), (0, 0.5, 2))])
def test_compiled_it_is_the_same(diffusion):
    def stepped(k):
        transition = exact_transition(((0, 1), (-k, -0.3)), diffusion, 0.1)
        return exact_step(transition, (1, 2.0), (0.3, -0.7))

    assert njit(stepped)(4.0) == pytest.approx(stepped(4.0), rel=1e-12)


def test_shapes_that_do_not_match_are_refused():
    with pytest.raises(InputError, match="give n rows of n numbers"):
        exact_transition(((0, 1), (1, 0)), (1,), 0.1)
    with pytest.raises(InputError, match="2 variables and 1 normal"):
        exact_step(exact_transition(((0, 1), (1, 0)), (0, 1), 0.1), (0, 0), (1,))
