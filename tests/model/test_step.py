"""A user's `step` in the lanes, against plain float64 loops, the paper's model and closed forms."""

import math
import pickle
import re
import runpy
import sys
from types import ModuleType, SimpleNamespace

import numpy as np
import oscillator
import pytest
from fits import assert_same
from lane_noise import lane_normals
from numba import njit
from projects import ROOT
from scipy import signal

import fhnabc
from fhnabc import InputError, Model, Observation, exact_transition
from fhnabc.model._interface import Frame
from fhnabc.model._paper import PAPER
from fhnabc.model.noise import LANES, TILE
from fhnabc.runtime.streams import proposal_keys
from fhnabc.settings import Settings

KEYS = proposal_keys(np.uint64(1), 0, LANES)
TINY = {"budget": 1500, "particles": 50, "pilot": 200}
V = oscillator.model.path(oscillator.truth, 100, 0.05)


def in_lanes(model, thetas, length, frame=Frame(), **settings):  # noqa: B008
    paths = np.empty((len(thetas), length), np.float32)
    model.fill_paths(
        paths, np.array(thetas, float), KEYS[: len(thetas)], Settings(**settings), frame
    )
    return paths


def with_noise_of(lane, noises):
    """A generator for the plain loop that gives the normals of a lane, which draws whole pairs."""

    def standard_normal(shape):
        pairs = shape[0] * ((noises + 1) // 2)
        drawn = lane_normals(KEYS, pairs // TILE + 1)[:pairs, :, lane]
        return drawn.reshape(shape[0], noises + noises % 2)[:, :noises]

    return SimpleNamespace(standard_normal=standard_normal)


@pytest.mark.parametrize(
    ("length", "thinning", "burnt"), [(100, 1, 0), (33, 3, 0), (64, 2, 45), (2, 1, 0), (40, 1, 32)]
)
def test_each_lane_is_the_plain_path_of_its_own_theta_and_noise(length, thinning, burnt):
    thetas, step = [(2, 0.5), (5, 1), (8, 0.1)], 0.05 * thinning
    settings = {"obs_step": step, "sim_step": 0.05, "burn_in": burnt * step}
    paths = in_lanes(oscillator.model, thetas, length, Frame(3, 2), **settings)
    for lane, theta in enumerate(thetas):
        n = (burnt + length - 1) * thinning + 1
        plain = oscillator.model.simulate([*theta, 0.5], n, 0.05, with_noise_of(lane, 1))
        np.testing.assert_allclose(
            3 + 2 * paths[lane], plain[burnt * thinning :: thinning], atol=1e-5
        )


@pytest.mark.slow
def test_the_papers_scheme_written_as_a_step_gives_the_built_in_paths_and_is_vectorised(
    monkeypatch,
):
    monkeypatch.syspath_prepend(ROOT / "benchmarks")
    model = runpy.run_path(ROOT / "benchmarks/own_model.py")["papers_scheme"]()
    thetas = [(0.1, 1.5, 0.8, 0.3), (0.3, 4, 2, 0.8)]
    np.testing.assert_allclose(
        in_lanes(model, thetas, 500), in_lanes(PAPER, thetas, 500), atol=2e-3
    )
    (code,) = model._stepper.lanes.inspect_llvm().values()
    assert re.search(r"fdiv \w* ?<\d+ x float>", code)


@pytest.mark.slow
def test_jansen_rit_follows_its_equations_and_has_the_alpha_rhythm():
    example = runpy.run_path(ROOT / "workflow/examples/jansen_rit.py")
    model, truth = example["model"], tuple(example["truth"].values())
    paths = in_lanes(model, [truth] * LANES, 10_000, obs_step=0.002, sim_step=0.002, burn_in=1)
    first = in_lanes(model, [truth], 200, obs_step=0.002, sim_step=0.002)
    np.testing.assert_allclose(
        first[0], model.simulate(truth, 200, 0.002, with_noise_of(0, 6)), atol=1e-3
    )
    (code,) = model._stepper.lanes.inspect_llvm().values()
    assert re.search(r"fdiv \w* ?<\d+ x float>", code) and "@expf" not in code

    # Euler's scheme at a far finer step, straight from the equations.
    rng, dt, (q, p), values = np.random.default_rng(1), 2e-5, np.zeros((2, 3, 200)), []
    rates, noises = np.array([[100], [100], [50]]), np.array([[0.01], [2000], [1]])
    for i in range(100_000):
        inputs = np.array([q[1] - q[2], 135 * q[0], 0.25 * 135 * q[0]])
        s = 5 / (1 + np.exp(0.56 * (6 - inputs)))
        pull = np.array([325 * s[0], 325 * (220 + 0.8 * 135 * s[1]), 1100 * 0.25 * 135 * s[2]])
        kicks = noises * math.sqrt(dt) * rng.standard_normal(q.shape)
        q, p = q + dt * p, p + dt * (pull - 2 * rates * p - rates**2 * q) + kicks
        values += [q[1] - q[2]] * (i > 50_000 and i % 100 == 0)
    assert paths.mean() == pytest.approx(np.mean(values), abs=0.1)
    assert paths.std() == pytest.approx(np.std(values), rel=0.1)
    frequencies, power = signal.welch(paths, 500, nperseg=2000)
    assert 8 < frequencies[power.mean(axis=0).argmax()] < 12


def test_the_stationary_variance_has_its_closed_form():
    paths = in_lanes(oscillator.model, [(4, 0.6)] * LANES, 20_000, obs_step=0.1, sim_step=0.01)
    assert paths.var() == pytest.approx(0.5**2 / (2 * 4 * 0.6), rel=0.02)


@pytest.mark.slow
def test_an_oscillators_posterior_holds_its_truth_and_its_check_speaks_of_no_spikes(tmp_path):
    v = oscillator.model.path(oscillator.truth, 400, 0.05)
    run = fhnabc.fit(v, 0.05, model=oscillator.model, budget=40_000, particles=300, pilot=2000)
    summary, truth = run.summary(), list(oscillator.truth.values())
    assert list(summary.index) == ["stiffness", "damping"]
    assert (abs(summary["mean"] - truth) < 2.5 * summary["sd"]).all()
    assert (summary["sd"] < 0.2 * np.array(truth)).all() and not run.warnings()
    run.write_report(tmp_path)
    page = re.sub(r'src="[^"]*"', "", (tmp_path / "report.html").read_text("utf-8"))
    assert run.outcome().fits and "crossings" in page and "lognorm(1)" in page
    assert "spike" not in page.lower() + str(run.outcome()).lower()


def test_a_model_that_has_been_compiled_can_be_pickled_for_another_process():
    in_lanes(oscillator.model, [(4, 0.6)], 10)
    copy = pickle.loads(pickle.dumps(oscillator.model))
    assert copy.prior == oscillator.model.prior and copy._stepper.lanes is None
    assert np.array_equal(copy.path(oscillator.truth, 100, 0.05), V)


def test_threads_batches_and_early_rejection_change_no_particle():
    one = fhnabc.fit(V, 0.05, model=oscillator.model, threads=1, **TINY)
    other = {"threads": 3, "batch_size": 7, "early_rejection": False}
    assert_same(one, fhnabc.fit(V, 0.05, model=oscillator.model, **other, **TINY))


@pytest.mark.slow
def test_an_input_a_start_from_theta_helpers_and_constants_reach_the_lanes():
    @njit
    def relaxed(x, target, share):
        return x + share * (target - x)

    def step(x, c, dt, z, current):
        share, gain = c
        return (relaxed(x[0], gain * current, share) + 0.01 * (z[0] + z[2]),)

    model = Model(
        {"gain": (1, 3), "rate": 2},
        step=step,
        start=lambda theta: (-theta[0],),
        noises=3,
        constants=lambda theta, dt: (-math.expm1(-theta[1] * dt), theta[0]),
        observe=lambda x, c: x[0] / c[1],
    )
    current = np.repeat([0.0, 1.0, -2.0], 30)
    (path,) = in_lanes(model.driven_by(current), [[2]], 90, obs_step=0.1, sim_step=0.05)
    plain = model.simulate([2, 2], 179, 0.05, with_noise_of(0, 3), np.repeat(current, 2))
    np.testing.assert_allclose(path, plain[::2], atol=1e-5)
    assert path[[0, 30, 60, 89]] == pytest.approx([-1, 0, 1, -2], abs=0.1) and path[31] > 0.1
    with pytest.raises(InputError, match="fifth argument, which is an input"):
        fhnabc.fit(path, 0.1, model=model)
    with pytest.raises(InputError, match="takes no input"):
        fhnabc.fit(Observation(V, 0.05, V), model=oscillator.model)


PULL, helpers = 1.0, ModuleType("helpers_of_a_user")
helpers.limit = lambda x: min(x, 50)


def pulled(x, theta, dt, z):
    return (helpers.limit(x[0] - PULL * theta[0] * x[0] * dt + 0.2 * z[0]),)


@pytest.mark.slow
def test_a_changed_step_is_noticed_and_compiled_anew(tmp_path, monkeypatch):
    model = Model({"rate": (0.1, 5)}, step=pulled, start=[0], noises=1)
    settings = TINY | {"model": model, "out": tmp_path}
    first = fhnabc.fit(V, 0.05, **settings)
    assert_same(first, fhnabc.fit(V, 0.05, **settings))
    with monkeypatch.context() as patch:
        patch.setattr(helpers, "limit", lambda x: min(x, 60))  # which no trial path reaches
        with pytest.raises(InputError, match="differs in model"):
            fhnabc.fit(V, 0.05, **settings)
    monkeypatch.setattr(sys.modules[__name__], "PULL", 2.0)
    with pytest.warns(UserWarning, match="not those of the run"):
        first.with_model(model)
    assert not fhnabc.fit(V, 0.05, overwrite=True, **settings).particles.equals(first.particles)


@pytest.mark.slow
def test_what_only_float64_can_do_still_runs_and_is_named(caplog):
    def step(x, theta, dt, z):
        return (np.sum(np.array([x[0] * theta[0], z[0]])),)

    model = Model({"memory": (0, 0.9)}, step=step, start=(0,), noises=1)
    (path,) = in_lanes(model, [[0.5]], 50)
    np.testing.assert_allclose(
        path, model.simulate([0.5], 50, 0.02, with_noise_of(0, 1)), atol=1e-5
    )
    assert re.search(r"runs in float64.*line \d+ of test_step.py \(return \(np.sum", caplog.text)


def with_scipy(x, theta, dt, z):
    y = x[0] + z[0]
    return (float(signal.sawtooth(y)),)


def calling_it(x, theta, dt, z):
    return with_scipy(x, theta, dt, z)


def with_an_import(x, theta, dt, z):
    import cmath

    return (cmath.pi * z[0],)


def short_of_noise(x, theta, dt, z):
    return (x[0] + z[1],)


@pytest.mark.parametrize(
    ("parts", "message"),
    [
        (
            {"step": with_scipy},
            r"cannot compile.*sawtooth.*line \d+ of test_step.py \(return \(float",
        ),
        ({"step": calling_it}, r"cannot compile.*line \d+ of test_step.py \(return \(float"),
        ({"step": with_an_import}, r"cannot compile.*line \d+ of test_step.py \(import cmath"),
        ({"step": short_of_noise}, r"IndexError.*line \d+ of test_step.py.*`noises` = 1"),
        ({"step": lambda x, c, dt, z: c[1]}, "given no `constants`.*1 values.*the fixed ones too"),
        ({"step": lambda x, theta, dt: x}, r"TypeError.*step\(x, theta, dt, z\)"),
        (
            {"step": lambda x, theta, dt, z: z[0]},
            "`step` returned .* as long as `start`, which has 1",
        ),
        ({"step": lambda x, theta, dt, z: x + z}, "as long as `start`"),
        ({"step": lambda x, *_: (1 / x[0], 1.0)}, "as long as the first"),  # Python gives up before
        ({"observe": lambda x, theta: x}, r"`observe` returned \(0.0,\). Return one number"),
        ({"constants": lambda theta, dt: np.ones(2)}, "`constants` returned array"),
        (
            {"constants": lambda theta, dt: exact_transition([[-1]], [1], dt)},
            "tuples, and not lists or arrays. Keep to",
        ),
        (
            {
                "simulate": lambda x, theta, dt, z: x[1:] + (z[0],),
                "step": None,
                "start": None,
                "noises": None,
            },
            "give it as `step`",
        ),
        ({"start": 0}, "`start` is 0. Give a tuple"),
        ({"start": None}, "`start` is None"),
        ({"noises": None}, "`noises` is None"),
        ({"noises": 33}, "from 1 to 32"),
        ({"step": "euler"}, "`step` is 'euler'. Give a function"),
        ({"step": None}, "Give either `simulate` alone, or `step`"),
        ({"simulate": print}, r"Give either `simulate` alone.*Model\(prior, step="),
    ],
)
def test_a_faulty_step_is_named_with_its_line(parts, message):
    usual = {"step": lambda x, theta, dt, z: z, "start": (0,), "noises": 1}
    with pytest.raises(InputError, match=message) as refusal:
        fhnabc.fit(V, 0.05, model=Model({"a": (0, 1)}, **usual | parts), **TINY)
    assert "\n" not in str(refusal.value) and len(str(refusal.value)) < 600


def test_a_plain_path_takes_theta_by_name_or_in_order_and_ends_in_nan_where_it_fails():
    paths = [oscillator.model.path(t, 1, 0.1) for t in (oscillator.truth, (4, 0.6), (4, 0.6, 0.5))]
    assert paths[0].shape == (11,) and np.ptp(paths, axis=0).max() == 0
    for theta in {"stiffness": 4}, {"stiffness": 4, "damping": 1, "mass": 1}, (1,), None:
        with pytest.raises(InputError, match="a number for each of stiffness, damping"):
            oscillator.model.path(theta, 1, 0.1)
    root = Model({"a": (0, 1)}, step=lambda x, *_: (math.sqrt(x[0]) - 1,), start=(1,), noises=1)
    with pytest.warns(UserWarning, match="NaN or infinite at the time 3"):
        np.testing.assert_array_equal(root.path([0.5], 4, 1), [1, 0, -1, np.nan, np.nan])


def test_data_that_float32_cannot_resolve_and_a_step_that_was_left_out_are_warned_of(caplog):
    fhnabc.fit(V, 0.05, model=oscillator.model, **TINY)
    assert "0.02 apart" not in caplog.text
    with pytest.warns(UserWarning, match="too small beside their level"):
        fhnabc.fit(V + 1e5, model=oscillator.model, **TINY)
    assert "0.02 apart" in caplog.text
