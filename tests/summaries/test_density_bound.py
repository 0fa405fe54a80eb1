"""The lower bound on the density's error never exceeds that error, and is of use."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from plain import THETA

import fhnabc
from fhnabc.summaries._density_bound import cuts_of, mass_below, surely_exceeds
from fhnabc.summaries.density import GRID, GRID_STEP, bandwidth, density_at, density_error


def path(theta=THETA, seed=1, duration=50):
    return fhnabc.simulate(theta, duration, seed=seed).astype(np.float32)


@pytest.mark.parametrize("bw", GRID_STEP * np.array([1, 1.2, 1.5, 2, 3, 5, 10, 40]))
def test_the_margin_holds_for_a_single_value_anywhere(bw):
    """The estimate is a mean over the values, so no series does worse than the worst value."""
    worst = 0
    for value in np.random.default_rng(1).uniform(-2, 2, 60):
        y = np.full(9, value, np.float32)
        below = GRID_STEP * np.cumsum(density_at(y, bw))
        for k in [*np.flatnonzero(abs(GRID - value) < 5 * bw), -1]:
            mass, margin = mass_below(y, GRID[k] + GRID_STEP / 2, bw)
            worst = max(worst, abs(mass - below[k]) / margin)
    assert 0.3 < worst < 1


@given(
    shift=st.sampled_from([0, 0.01, -0.1, 0.5, -4.2, 4.5, 20]),
    gain=st.sampled_from([0.1, 0.9, 1, 1.2, 6]),
    observed_shift=st.sampled_from([0, 0, -4]),
    seed=st.integers(1, 3),
)
def test_it_never_claims_more_than_the_error(shift, gain, observed_shift, seed):
    observed = fhnabc.invariant_density(path() + observed_shift)
    y = gain * path(seed=seed) + np.float32(shift)
    error = density_error(y, observed, 0.0)
    assert not surely_exceeds(y, bandwidth(y), cuts_of(observed), error + 1e-9)


def test_mass_beyond_the_grid_does_not_count_as_an_error():
    observed, y = fhnabc.invariant_density(path()), path() + np.float32(20)
    assert density_error(y, observed, 0.0) == pytest.approx(1, abs=0.01)
    assert not surely_exceeds(y, bandwidth(y), cuts_of(observed), 1.01)


@pytest.mark.parametrize("theta", [(0.1, 1.5, 1.3, 0.3), (0.1, 1.5, 0.3, 0.3), (0.3, 3, 1, 0.9)])
def test_it_finds_over_half_of_a_clear_error(theta):
    observed, y = fhnabc.invariant_density(path(duration=200)), path(theta, duration=200)
    error = density_error(y, observed, 0.0)
    assert surely_exceeds(y, bandwidth(y), cuts_of(observed), error / 2)


@pytest.mark.parametrize("bw", GRID_STEP * np.array([0.3, 1, 2, 5]))
def test_a_series_does_not_differ_from_itself(bw):
    for value in np.linspace(-1, 1, 25):
        y = np.full(9, value, np.float32)
        assert not surely_exceeds(y, bw, cuts_of(density_at(y, bw)), 1e-9)
