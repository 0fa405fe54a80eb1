"""The cell model's simulators, prior, distance and sampler, each against something independent."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from lane_noise import lane_normals
from numba import njit
from scipy import signal, stats
from scipy.integrate import solve_ivp
from simulated_neuron import STEP, THETA, TRUTH, VALUES, train

import fhnabc
from fhnabc.cells._distance import FAR, FITTED, cell_of, distances, measure
from fhnabc.cells._equations import U0, V0, V_START, plain_path
from fhnabc.cells._lanes import PHASE, simulate_cells
from fhnabc.cells._prior import (
    CellPrior,
    coefficients,
    log_density_of_coefficients,
    ranges_for,
    thetas_of,
)
from fhnabc.model.noise import LANES, TILE
from fhnabc.runtime.streams import proposal_keys, uniform
from fhnabc.runtime.workers import Workers
from fhnabc.sampler import _metropolis
from fhnabc.sampler.population import State
from fhnabc.sampler.smc import Sampler
from fhnabc.settings import Settings
from fhnabc.summaries._spike_rule import find_spikes

KEYS = proposal_keys(np.uint64(1), 0, LANES)
PRIOR = CellPrior(np.array(list(ranges_for(0.5, 5, 60, 10).values())).T)
PLACES = st.lists(st.floats(0.01, 0.99), min_size=10, max_size=10).map(lambda p: np.array([p]))


@njit
def phase_of(key):
    return uniform(key, PHASE)


def changed(**values):
    return np.array(list((TRUTH | values).values()), float)


def in_lanes(thetas, length, burn_in=0):
    paths = np.empty((len(thetas), length), np.float32)
    simulate_cells(thetas, KEYS[: len(thetas)], STEP / 16, 16, burn_in, paths)
    return paths


def test_the_scheme_follows_the_equations_to_second_order():
    rise, fast, drag, gain, boost, slow, relax, drive, *_ = theta = changed(diffusion=0, noise=0)

    def drift(_, state):
        v, u = state
        du = (v - V0 - drive) / slow + max(v, 0) / fast - (u - U0) / relax
        return (v - v**3 - u) / (rise * (1 + drag * max(u - U0, 0))), du

    def error(substeps):
        step, times = STEP / substeps, STEP * np.arange(1, 151)
        start = V_START, step / 2 * drift(0, (V_START, 0))[1]  # U lags by half a step
        v = solve_ivp(drift, (0, 15), start, t_eval=times, rtol=1e-10, atol=1e-12).y[0]
        assert len(signal.find_peaks(v, height=0)[0]) == 3
        y = plain_path(theta, step, substeps, 0.5, np.zeros((150, 2)))[2]
        return np.abs(y - gain * (v + boost * np.maximum(v - V0, 0))).max()

    assert error(64) < 0.5 and error(16) > 10 * error(64)


def test_without_its_three_terms_it_is_the_papers_model():
    epsilon, gamma, beta = 0.1, 1.5, 0.4
    drive = (U0 - beta) / gamma - V0
    theta = [epsilon, np.inf, 0, 1, 0, 1 / gamma, 1, drive, 0, 0]
    ours = plain_path(theta, 1e-3, 1, 0.5, np.zeros((20_000, 2)))[2, 8000:]
    papers = fhnabc.simulate((epsilon, gamma, beta, 0), 20, 1e-3)[8000:]
    periods = [np.diff(signal.find_peaks(v)[0]).mean() for v in (ours, papers)]
    assert periods[0] == pytest.approx(periods[1], rel=1e-3)
    assert [ours.min(), ours.max()] == pytest.approx([papers.min(), papers.max()], rel=1e-3)


def test_the_noise_at_rest_has_its_closed_form():
    """Far below the knee and with no pull from V, U is an Ornstein-Uhlenbeck process."""
    theta = changed(slow=1e9, fast=1e9, noise=2, boost=0)
    normals = np.random.default_rng(1).standard_normal((50_000, 2))
    v, u, y = plain_path(theta, STEP / 2, 2, 0, normals)
    assert u.std() == pytest.approx(TRUTH["diffusion"] * np.sqrt(TRUTH["relax"] / 2), rel=0.03)
    assert np.std(y - TRUTH["gain"] * v) == pytest.approx(2, rel=0.02)


def test_each_lane_is_the_plain_path_of_its_own_theta_and_noise():
    thetas = THETA * np.exp(0.1 * np.random.default_rng(1).standard_normal((5, len(THETA))))
    paths, normals = in_lanes(thetas, 150, burn_in=TILE), lane_normals(KEYS, 150 // TILE + 2)
    for j, theta in enumerate(thetas):
        y = plain_path(theta, STEP / 16, 16, phase_of(KEYS[j]), normals[..., j])[2]
        assert np.ptp(paths[j]) > 50
        np.testing.assert_allclose(paths[j] + theta[3] * V0, y[TILE : TILE + 150], atol=0.05)


@given(PLACES)
def test_the_density_of_the_coefficients_is_that_of_the_change_of_variables(place):
    def volume(at):
        steps = 1e-6 * np.eye(10)
        up, down = (coefficients(PRIOR.quantiles(at + sign * steps)) for sign in (1, -1))
        return abs(np.linalg.det(up - down))

    theta, centre = PRIOR.quantiles(place), np.full((1, 10), 0.5)
    np.testing.assert_allclose(PRIOR.coordinates(theta), place, atol=1e-6)
    np.testing.assert_allclose(thetas_of(coefficients(theta)), theta, atol=1e-12)
    here, there = log_density_of_coefficients(np.vstack([theta, PRIOR.quantiles(centre)]))
    assert np.exp(here - there) == pytest.approx(volume(centre) / volume(place), rel=1e-3)


def test_the_fitted_features_are_scipys():
    y = train([70, 90, 80, 100, 75, 85] * 2, noise=0.05)
    features = dict(zip(FITTED, cell_of(find_spikes(y)).features, strict=True))
    peaks, median = signal.find_peaks(y, height=0)[0], np.median(y)
    bases = y[peaks] - median, peaks - 20, peaks + 20
    widths, _, rises, _ = signal.peak_widths(y, peaks, prominence_data=bases)
    expected = {
        "sd": y.std(),
        "spike count": 12,
        "spike height": y[peaks].mean() - median,
        "spike width": widths.mean(),
        "spike regularity": stats.variation(np.diff(rises), ddof=1),
        "trough depth": median - np.minimum.reduceat(y, peaks)[:-1].mean(),
        "interquartile range": stats.iqr(y),
    }
    assert {name: features[name] for name in expected} == pytest.approx(expected, rel=1e-3)


def test_the_shape_is_the_gap_between_the_mean_spikes():
    y, other = (train([80] * 10, fall=fall, noise=0) for fall in (4, 6))
    cell = cell_of(find_spikes(y))
    measure(other.astype(np.float32), cell, np.inf, features := np.zeros(len(FITTED)))
    window = slice(78 - cell.before, 78 - cell.before + len(cell.mean_spike))
    gaps = (other - np.median(other) - y + np.median(y))[window]
    assert features[-1] == pytest.approx(np.sqrt(np.mean(gaps**2)) / 80, rel=0.05)


def test_early_rejection_changes_no_distance_below_the_threshold():
    thetas = THETA * np.exp(0.2 * np.random.default_rng(1).standard_normal((LANES, len(THETA))))
    paths, cell = in_lanes(thetas, len(VALUES)), cell_of(find_spikes(VALUES))
    paths[0], paths[1, 5], paths[2] = 0, np.nan, VALUES + 7
    exact = distances(paths, cell, np.inf)
    assert list(exact[:2]) == [FAR, FAR] and exact[2] < 0.01
    for threshold in np.quantile(exact, [0.2, 0.5]):
        early, near = distances(paths, cell, threshold), exact < threshold
        np.testing.assert_array_equal(early[near], exact[near])
        assert (early[~near] >= threshold).all() and (early != exact).any()


def sampled(distance, **settings):
    with Workers(1) as workers:
        sampler = Sampler(PRIOR, distance, replace(Settings(), **settings), workers)
        *_, state = _metropolis.run(sampler, State())
    return state


def test_the_sampler_finds_a_posterior_that_has_a_closed_form_and_stops_by_itself():
    """One coordinate is seen through Gaussian noise. The other nine must keep their prior."""

    def distance(thetas, keys, _):
        return np.abs(PRIOR.coordinates(thetas)[:, 0] + 0.05 * stats.norm.ppf(keys / 2**64) - 0.4)

    state = sampled(distance, particles=3000, budget=10**8)
    assert _metropolis.has_settled(state.populations)
    assert not _metropolis.has_settled(state.populations[:-1])
    seen, *others = PRIOR.coordinates(state.populations[-1].thetas).T
    assert stats.kstest(seen, stats.norm(0.4, 0.05).cdf).statistic < 0.05
    assert max(stats.kstest(values, "uniform").statistic for values in others) < 0.07
