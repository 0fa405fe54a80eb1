"""The lower bound on the density's error never exceeds that error, and is of use."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from plain import THETA

import fhnabc
from fhnabc._compat._retired import mass_below, surely_exceeds
from fhnabc.summaries._density_bound import _WIDTH, _bandwidths, _histogram, cuts_of, least_error
from fhnabc.summaries.density import GRID, GRID_STEP, bandwidth, density_at, density_error


def path(theta=THETA, seed=1, duration=50):
    return fhnabc.simulate(theta, duration, seed=seed).astype(np.float32)


@pytest.mark.parametrize("bw", GRID_STEP * np.array([1, 1.2, 1.5, 2, 3, 4.5, 6, 10, 29]))
def test_the_margin_holds_for_a_single_value_anywhere(bw):
    """The estimate is a mean over the values, so no series does worse than the worst value."""
    for value in np.random.default_rng(1).uniform(-1.5, 1.5, 150):
        y = np.full(9, value, np.float32)
        density = density_at(y, bw)
        below, near = GRID_STEP * np.cumsum(density), abs(GRID - value) < 5 * bw
        own = cuts_of(density)._replace(places=GRID[near] + GRID_STEP / 2, masses=below[near])
        assert least_error(y, own, bw, bw) == 0
        assert least_error(y + np.float32(max(4 * _WIDTH, bw / 10)), own, bw, bw) > 0
        mass, margin = mass_below(y, own.places[4], bw)
        assert abs(mass - own.masses[4]) < margin


@given(
    seed=st.integers(0, 1000),
    length=st.integers(20, 400),
    sd=st.floats(1e-4, 0.4),
    digits=st.sampled_from([0, 1, 2, 7]),
    tails=st.sampled_from([1, 3]),
)
def test_silvermans_bandwidth_lies_in_its_bracket(seed, length, sd, digits, tails):
    y = sd * np.random.default_rng(seed).uniform(-1.8, 1.8, length) ** tails
    counts = _histogram(y := y.round(digits).astype(np.float32))
    least, most = _bandwidths(counts, np.cumsum(counts))
    assert least <= bandwidth(y) <= most


@given(
    shift=st.sampled_from([0, 0.01, -0.1, 0.5, -1.4, -4.2, 4.5, 20]),
    gain=st.sampled_from([0.1, 0.9, 1, 1.2, 6]),
    observed_shift=st.sampled_from([0, 0, -1.8, -4]),
    seed=st.integers(1, 3),
    least=st.sampled_from([0.0, 0.08]),
)
def test_it_never_claims_more_than_the_error(shift, gain, observed_shift, seed, least):
    observed = fhnabc.invariant_density(path() + observed_shift)
    y = gain * path(seed=seed) + np.float32(shift)
    assert least_error(y, cuts_of(observed), least, np.inf) <= density_error(y, observed, least)


def test_mass_beyond_the_grid_does_not_count_as_an_error():
    observed, y = fhnabc.invariant_density(path()), path() + np.float32(20)
    assert density_error(y, observed, 0.0) == pytest.approx(1, abs=0.01)
    assert not surely_exceeds(y, bandwidth(y), cuts_of(observed), 1.01)


@pytest.mark.parametrize("theta", [(0.1, 1.5, 1.3, 0.3), (0.1, 1.5, 0.3, 0.3), (0.3, 3, 1, 0.9)])
def test_it_finds_most_of_a_clear_error(theta):
    observed, y = fhnabc.invariant_density(path(duration=200)), path(theta, duration=200)
    error = density_error(y, observed, 0.0)
    assert least_error(y, cuts_of(observed), 0.0, np.inf) > 0.8 * error
    assert surely_exceeds(y, bandwidth(y), cuts_of(observed), 0.8 * error)


@pytest.mark.parametrize("bw", GRID_STEP * np.array([0.3, 1, 2, 5]))
def test_a_series_does_not_differ_from_itself(bw):
    for value in np.linspace(-1, 1, 25):
        y = np.full(9, value, np.float32)
        assert not surely_exceeds(y, bw, cuts_of(density_at(y, bw)), 1e-9)
