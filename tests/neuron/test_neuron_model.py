"""The neuron model's paths, its prior and its distance, against independent forms."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp
from scipy.optimize import brentq
from simulated_steps import STEP, THETA, TRUTH, count, pulse, ramp, steps, sweep, with_truth

import fhnabc
from fhnabc.neuron._distance import distance_from
from fhnabc.neuron._equations import PARAMETERS, plain_path
from fhnabc.neuron._lanes import simulate_neurons
from fhnabc.neuron._prior import NeuronPrior, ranges_for
from fhnabc.neuron._spikes import Scale, scale_of, spike_times
from fhnabc.neuron._stimulus import edges_of, is_steps, pieces_of, ramp_in

PRIOR = NeuronPrior.of(ranges_for(Scale(-40, 70, 2), 800, 0.03) | {"anchor": (-200, -85)})
QUIET = np.array(list((TRUTH | {"diffusion": 0}).values()), float)


def fast(thetas, current, substeps=6):
    paths, keys = np.empty((len(thetas), len(current)), "f4"), np.arange(len(thetas), dtype="u8")
    simulate_neurons(np.array(thetas), keys, current, STEP / substeps, substeps, 0, paths)
    return paths


def rises(voltage, step=STEP):
    return step * spike_times(voltage.astype("f4"), Scale(-45, 70, 2).rule)


def steady_depth(current, of=TRUTH):
    def total(d):
        return current - of["bias"] + (of["leak"] * 80 * d + of["rectifier"] * d * d) / (d + 80)

    return brentq(total, 0, 1e6)


def by_scipy(size, duration):
    """The equations of the manual, from rest, with no noise and no scheme of ours."""
    rise, drag, gain, peak, knee, leak, rectifier, capacitance, bias, saturation = QUIET[:10]
    adapt, jump, lift, lag, creep, sag = QUIET[11:]

    def cubic(x):
        return x**2 * (3**0.5 - x)

    def target(d):
        return sag * rectifier * d**2 / (d + 80) + creep * d / (d + 10)

    def slopes(_, state):
        x, u, a, b = state
        d, s = max(-gain * x, 0), max(x, 0) * (x - 3**-0.5)
        drive = (size - bias) / (1 + max(size - bias, 0) / saturation)
        total = drive + (leak * 80 * d + rectifier * d**2) / (d + 80) + a - target(d)
        openness = 2 - x * (12**0.5 - 3 * x) if x < 0 else max(2 - 8 * x, 0)
        du = s / (2 * rise) - openness * (total - b * (1 - d / 50)) / (gain * capacitance)
        dx = (cubic(x) - u) / (rise * (1 + drag * max(u - cubic(min(x, 0)), 0)))
        du = max(du, -1000 * (u + 0.1))
        return dx, du, (target(d) - a) / lag, (jump * max(s, 0) - b) / adapt

    d, times = steady_depth(0), np.arange(0, duration, 0.05)
    start = -d / gain, cubic(-d / gain), target(d), 0
    x, _, _, b = solve_ivp(slopes, (0, duration), start, "LSODA", times, rtol=1e-7, atol=1e-9).y
    above = np.maximum(x, 0)
    return knee + gain * x + peak * above**3 + lift * b * (1 - above / 1.3)


@pytest.mark.parametrize("size", [-150, 500])
def test_the_scheme_tends_to_the_solution_of_the_equations(size):
    exact, current = by_scipy(size, 200), np.append(0, np.full(4000, float(size)))
    ours = plain_path(QUIET, current, 0.05, 4, np.zeros(4001))[1:]
    if size < 0:
        assert np.ptp(exact) > 10 and np.abs(ours - exact).max() < 0.05
    else:
        assert len(rises(exact)) > 4 and ours.max() == pytest.approx(exact.max(), abs=0.5)
        assert rises(ours, 0.05) == pytest.approx(rises(exact, 0.05), rel=0.01)


@pytest.mark.parametrize("current", [pulse(-200), pulse(300), pulse(700), ramp()])
def test_the_fast_form_is_the_plain_one(current):
    plain, ours = plain_path(QUIET, current, STEP, 18, 0 * current), fast([QUIET], current, 18)[0]
    assert rises(ours) == pytest.approx(rises(plain), abs=0.1)
    assert np.median(np.abs(ours - plain)) < 0.01


def test_the_noise_has_the_size_that_the_membrane_gives_it():
    """Far below the knee the voltage is an Ornstein-Uhlenbeck process, with a known sd."""
    linear = TRUTH | {"leak": 10, "rectifier": 10, "sag": 0, "creep": 0, "gain": 1, "bias": 400}
    current = np.zeros(20_000)
    plain = sweep(current, **linear).voltage
    ours = fast([np.array(list(linear.values()), float)] * 32, current)
    sd = 0.03 * np.sqrt(200 / 10 / 2)
    assert ours.std() == pytest.approx(sd, rel=0.03) and plain.std() == pytest.approx(sd, rel=0.15)
    assert ours.mean() == pytest.approx(-45 - 400 / 10, abs=0.02)


@given(st.integers(0, 2**32))
def test_a_draw_from_the_prior_lies_in_its_box_and_rests_where_the_closed_form_says(seed):
    places = np.random.default_rng(seed).random((1, len(PARAMETERS)))
    (theta,) = thetas = PRIOR.quantiles(places)
    assert PRIOR.coordinates(thetas) == pytest.approx(places, abs=1e-6) and PRIOR.allows(thetas)
    of = dict(zip(PARAMETERS, theta, strict=True))
    current = of["bias"] - 20
    rest = of["knee"] - max(steady_depth(current, of), 1)
    assert fast([theta], np.full(2, current))[0, 0] == pytest.approx(rest, abs=1e-3)


def test_the_scale_of_drawn_spikes_is_found_and_artefacts_are_no_spikes():
    times = np.arange(0, 400, 0.05)
    voltage = -60 + sum(80 * np.exp(-(((times - t) / 0.6) ** 2)) for t in (100, 200, 300))
    onset, height, width = scale_of([(voltage, 0.05)])
    assert onset == pytest.approx(-60, abs=1) and height == pytest.approx(80, abs=1)
    assert width == pytest.approx(1.2 * np.sqrt(np.log(2)), rel=0.02)
    assert scale_of([(np.where(times == 100, 20, -60.0), 0.05)]) is None


@given(st.lists(st.tuples(st.integers(-5, 5), st.integers(10, 2000)), min_size=1, max_size=6))
def test_steps_are_cut_at_their_jumps_even_in_a_noisy_current(stretches):
    levels, lengths = np.transpose(stretches)
    clean = np.repeat(100.0 * levels, lengths)
    current = clean + np.random.default_rng(1).standard_normal(len(clean))
    edges = edges_of(current, STEP)
    assert edges.tolist() == [0, *(1 + np.flatnonzero(np.diff(clean))), len(clean)]
    assert is_steps(current, STEP) and ramp_in(current, STEP) is None
    pieces = pieces_of(edges, STEP)
    assert set(edges) <= set(pieces) and np.diff(pieces).min() > 0


def test_a_ramp_is_found_after_a_rest_and_noise_is_none():
    rising = ramp_in(current := np.append(np.zeros(400), ramp()), STEP)
    assert (rising.start, rising.stop) == pytest.approx((400, 2800), abs=5)
    noise = np.random.default_rng(1).normal(0, 5, 3000).cumsum()
    assert not (is_steps(current, STEP) or is_steps(noise, STEP) or ramp_in(noise, STEP))


@pytest.mark.parametrize("name", [name for name in PARAMETERS if name != "diffusion"])
def test_the_distance_sees_each_parameter(name):
    cell = [fhnabc.Observation(s.voltage, STEP, s.current) for s in steps()[::4]]
    scale = scale_of((one.values, STEP) for one in cell)
    changed = {"knee": -42, "creep": 60}.get(name, 2 * TRUTH[name])
    thetas = [THETA] * 16 + [np.array(list((TRUTH | {name: changed}).values()), float)] * 16
    # Sweep by sweep, since the time constant of a weak step adds noise to their sum.
    found = (
        distance_from(one, scale, *[one is cell[-1]] * 2)(fast(thetas, one.input), np.inf)
        for one in cell
    )
    assert any(np.median(own[16:]) > own[:16].max() for own in found)


@pytest.fixture(scope="module")
def run():
    return with_truth(steps())


class TestRespond:
    @pytest.mark.parametrize("step", [0.05, 0.25, 0.5, 0.7])
    def test_any_step_gives_the_same_neuron(self, run, step):
        current = np.interp(np.arange(0, 1200, step), [0, 1200], [0, 700])
        paths = run.respond(current, step, count=40)
        assert paths.shape == (40, len(current))
        assert abs(np.median(count(paths)) - count(sweep(ramp()).voltage)) <= 1

    def test_the_seed_alone_decides_the_paths(self, run):
        first, again, other = (run.respond(pulse(300), STEP, 3, seed) for seed in (1, 1, 2))
        assert np.array_equal(first, again) and not np.array_equal(first, other)
        assert not np.array_equal(first[0], first[1])

    def test_a_coarse_step_or_a_single_value_gives_the_rest(self, run):
        rest = -45 - steady_depth(0)
        assert run.respond([0], 1, 2) == pytest.approx(np.full((2, 1), rest), abs=1)
        assert run.respond([0, 0, 0], 100, 1) == pytest.approx(np.full((1, 3), rest), abs=1)

    @pytest.mark.parametrize(
        ("arguments", "cure"),
        [
            (([], 0.1), "empty"),
            (([0, np.nan], 0.1), "gaps"),
            (([0, 1], 0), "`step`"),
            (([0, 1], 0.1, 0), "`count`"),
            (([0, 1], 1e9), "shorter"),
        ],
    )
    def test_bad_input_is_refused(self, run, arguments, cure):
        with pytest.raises(fhnabc.InputError, match=cure):
            run.respond(*arguments)

    def test_another_model_points_to_predict(self, series):
        with pytest.raises(fhnabc.InputError, match="`predict`"):
            fhnabc.fit(series, budget=1, pilot=100, particles=20).respond([0, 1], 0.1)
