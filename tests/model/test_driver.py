"""The driver and the parts of a fit, on a neuron with three variables, a current and two sweeps.

It is the cell model with a current and one slow variable, and needs no change to either.
"""

import math
from typing import NamedTuple

import numpy as np
import pytest
from numba import njit
from scipy import signal
from scipy.integrate import solve_ivp

from fhnabc import Observation
from fhnabc._sampling import sample
from fhnabc.cells._equations import V0
from fhnabc.model._driver import Recorder, Scheme, driver
from fhnabc.model._own_prior import OwnPrior
from fhnabc.model._parts import Parts, Simulator
from fhnabc.model._single import tuple_like
from fhnabc.runtime.compiled import inlined
from fhnabc.runtime.streams import normal, proposal_keys
from fhnabc.runtime.workers import Workers
from fhnabc.settings import Settings

pytestmark = pytest.mark.slow


class Neuron(NamedTuple):
    rise: float = 0.13
    fast: float = 0.08
    drag: float = 3.4
    gain: float = 25.0
    boost: float = 1.1
    knee: float = -45.0
    slow: float = 20.0
    relax: float = 6.0
    diffusion: float = 0.002
    capacity: float = 4000.0
    bias: float = 50.0
    saturation: float = 2000.0
    ease: float = 0.3
    adapt: float = 60.0
    jump: float = 0.02
    sag: float = 0.5
    noise: float = 0.3
    scatter: float = 0.02  # of the start


TRUE, QUIET, STEP = Neuron(), Neuron(diffusion=0, noise=0, scatter=0), 0.1
SWEEPS = [
    np.repeat([0.0, -80.0, 0.0], [200, 800, 200]),
    np.repeat([0.0, 300.0, 0.0], [200, 1000, 300]),
]


@inlined
def push(n, current):
    return (current - n.bias) / (1 + max(current - n.bias, 0) / n.saturation) / n.capacity


@inlined
def constants(theta, dt, substeps):
    return tuple_like(TRUE, theta), dt * substeps


@inlined
def start(theta, current, key):
    n = tuple_like(TRUE, theta)
    x = -0.1 + 5 * push(n, current) + n.scatter * normal(key, 64)
    return x, x * x * (math.sqrt(3) - x), n.sag * x, 0.0, 0.0


@inlined
def before_steps(state, c, z, current):
    (x, u, a, gathered, _), (n, interval) = state, c
    a += (gathered - a * interval) / n.adapt if gathered else 0
    return x, u, a, 0, n.diffusion * z[0] / math.sqrt(interval) - push(n, current)


@inlined
def step(state, c, dt, z, current):
    (x, u, a, gathered, drive), (n, _) = state, c
    spike = max(x + V0, 0) / n.fast
    u += dt * ((1 + n.ease * max(u, 0)) * ((x + a) / n.slow - u / n.relax + drive) + spike)
    h = dt / (n.rise * (1 + n.drag * max(u, 0)))
    slope = h * x * (2 * math.sqrt(3) - 3 * x)
    x += h * (x**2 * (math.sqrt(3) - x) - u) / (1 - slope / 2 + slope**2 / 12)
    return x, u, a, gathered + dt * (n.sag * x + n.jump * n.slow * spike), drive


@inlined
def observe(state, c, z):
    x, n = state[0], c[0]
    return n.knee + n.gain * (x + n.boost * max(x, 0)) + n.noise * z[1]


drive = driver(Scheme(constants, start, step, observe, before_steps, value_noises=2))


@njit(nogil=True, error_model="numpy")
def fill(paths, thetas, keys, current, substeps):
    drive(thetas, keys, current, Recorder(STEP / substeps, substeps, 0, 0.0, 1.0), paths)


def sweeps_of(neuron, current, count=1, substeps=10):
    paths, keys = np.empty((count, len(current)), np.float32), proposal_keys(np.uint64(9), 0, count)
    fill(paths, np.tile(np.array(neuron, float), (count, 1)), keys, current, substeps)
    return paths


def solved(n, current):
    def drift(t, state):
        (x, u, a), i = state, current[min(int(t / STEP), len(current) - 1)] - n.bias
        j, spike = i / (1 + max(i, 0) / n.saturation), max(x + V0, 0) / n.fast
        return (
            (x**2 * (math.sqrt(3) - x) - u) / (n.rise * (1 + n.drag * max(u, 0))),
            (1 + n.ease * max(u, 0)) * ((x + a) / n.slow - u / n.relax - j / n.capacity) + spike,
            (n.sag * x - a + n.jump * n.slow * spike) / n.adapt,
        )

    x, times = -0.1 + 5 * (current[0] - n.bias) / n.capacity, STEP * np.arange(len(current))
    first = x, x**2 * (math.sqrt(3) - x), n.sag * x
    x = solve_ivp(drift, times[[0, -1]], first, t_eval=times, rtol=1e-7, max_step=STEP).y[0]
    return n.knee + n.gain * (x + n.boost * np.maximum(x, 0))


def spikes(y):
    return STEP * signal.find_peaks(y, height=-20, prominence=20)[0]


def test_both_sweeps_follow_the_equations():
    (silent,), (firing,) = (sweeps_of(QUIET, current, substeps=50) for current in SWEEPS)
    np.testing.assert_allclose(silent, solved(QUIET, SWEEPS[0]), atol=0.05)
    assert np.abs(silent - solved(QUIET._replace(sag=0), SWEEPS[0])).max() > 0.3  # sag matters
    times = spikes(solved(QUIET, SWEEPS[1]))
    np.testing.assert_allclose(spikes(firing), times, atol=0.35)
    without_jump = spikes(solved(QUIET._replace(jump=0), SWEEPS[1]))
    assert len(times) > 5 and times[-1] - without_jump[-1] > 1  # far more than is allowed above


def test_the_start_and_each_value_have_noise_of_their_own():
    for noisy, sd in (QUIET._replace(scatter=0.02), 25 * 0.02), (QUIET._replace(noise=0.3), 0.3):
        assert sweeps_of(noisy, SWEEPS[0], 2000)[:, 0].std() == pytest.approx(sd, rel=0.05)
    errors = sweeps_of(noisy, SWEEPS[0], 50) - sweeps_of(QUIET, SWEEPS[0])
    assert errors.std() == pytest.approx(0.3, rel=0.02)
    assert abs(np.corrcoef(errors[:, 1:].ravel(), errors[:, :-1].ravel())[0, 1]) < 0.02


@pytest.mark.parametrize("sampler", ["paper", "metropolis"])
def test_either_sampler_fits_both_sweeps_and_simulates_the_second_only_for_survivors(sampler):
    """The firing sweep comes first. Only it shows `jump`."""
    prior = OwnPrior(TRUE._asdict() | {"capacity": (2000, 8000), "jump": (0, 0.06), "sag": (0, 2)})
    observations = [
        Observation(sweeps_of(TRUE, current)[0], STEP, current) for current in SWEEPS[::-1]
    ]
    simulated = {len(current): 0 for current in SWEEPS}

    def simulator(sweep):
        def of_sweep(paths, thetas, keys):
            simulated[paths.shape[1]] += len(keys)
            fill(paths, prior.with_fixed(thetas), keys, sweep.input, 10)

        return Simulator(sweep, of_sweep, workers)

    def features(paths):
        rises = np.diff((paths > -20).astype(np.int8), prepend=0) == 1
        pieces = np.minimum(paths, -45).reshape(len(paths), -1, 100).mean(axis=2)
        return np.hstack([pieces, np.cumsum(rises, axis=1)[:, ::20] / 4])

    def distance(own):
        seen = features(own.observation.values[None])
        return own.distance_by(lambda paths, _: np.linalg.norm(features(paths) - seen, axis=1))

    settings = Settings(sampler=sampler, budget=30_000, particles=200, pilot=1000)
    with Workers(1) as workers:
        (state,), _ = sample(Parts(observations, prior, simulator, distance), settings, workers)
    last = state.populations[-1]
    low, high = np.quantile(last.thetas, [0.005, 0.995], axis=0)
    truth = np.array([TRUE.capacity, TRUE.jump, TRUE.sag])
    assert (low < truth).all() and (truth < high).all()
    assert (high - low < np.ptp(prior.bounds, axis=0) / 2).all()
    assert simulated[len(SWEEPS[0])] < simulated[len(SWEEPS[1])]
