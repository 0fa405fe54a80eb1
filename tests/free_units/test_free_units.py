"""Free units: the simulator, the prior, the spike term, and whole fits."""

import numpy as np
import pandas as pd
import plain
import pytest
from files import command
from hypothesis import given
from hypothesis import strategies as st
from pandas.testing import assert_frame_equal
from scipy import stats
from simulated_cell import CLEAN, GAIN, NOISE, QUICK, STEP, TRUTH, VALUES

import fhnabc
from fhnabc import InputError
from fhnabc.free_units._measurement import measure
from fhnabc.free_units._model import FREE_PARAMETERS, FREE_UNITS
from fhnabc.model.lanes import simulate_lanes, simulate_paths
from fhnabc.priors import UNITS
from fhnabc.results._diagnostics import piles
from fhnabc.results._statistics import quantiles
from fhnabc.runtime.streams import proposal_keys
from fhnabc.runtime.workers import Workers
from fhnabc.sampler.population import State
from fhnabc.sampler.smc import Sampler
from fhnabc.series._checks import Origin
from fhnabc.settings import Settings
from fhnabc.summaries._spikes import SpikeRule, spike_features, spike_rule, spikes
from fhnabc.summaries._target import Target

KEYS = proposal_keys(np.uint64(1), 0, 40)
THETAS = np.tile(plain.THETA, (len(KEYS), 1))
RANGES = {"gain": [1, 100], "time_scale": [1, 100], "noise": [0.01, 1]}
FLAGS = [f"--{name}={value}" for name, value in QUICK.items()]


def chosen(values, step=STEP, **given):
    return FREE_UNITS.prepare(values, step, {"units": "free", **given}, Origin())


def test_each_lane_takes_its_own_step_and_drops_its_burn_in():
    steps = np.where(np.arange(len(KEYS)) % 2, 0.01, 0.03)
    paths = np.empty((len(KEYS), 300), np.float32)
    simulate_lanes(THETAS, KEYS, steps, 2, 50, paths)
    for step in (0.01, 0.03):
        whole = np.empty((len(KEYS), 365), np.float32)
        simulate_paths(THETAS, KEYS, step, 2, whole)
        np.testing.assert_allclose(paths[steps == step], whole[steps == step, 65:], atol=1e-3)


def test_measurement_noise_is_white_gaussian_and_of_the_given_size():
    paths, gains = np.ones((len(KEYS), 5000), np.float32), np.arange(1.0, 41)
    measure(paths, gains, gains / 10, KEYS)
    z = (paths / gains[:, None] - 1) * 10
    assert stats.kstest(z.ravel(), "norm").pvalue > 0.01
    for lag in (1, 32, 1024, 2048):
        assert abs(np.mean(z[:, lag:] * z[:, :-lag])) < 0.012
    assert np.abs(np.corrcoef(z) - np.eye(len(z))).max() < 0.07


@pytest.mark.parametrize("of_theta", ["wide", "lognormal", "rat"])
def test_a_flat_distance_gives_back_the_prior(of_theta):
    """So the weights, the kernel and the prior agree on the logarithms' Jacobian."""
    described = Settings(prior=of_theta).as_dict()["prior"] | RANGES
    settings = Settings(units="free", prior=described, particles=3000, budget=10_000, pilot=100)
    prior = FREE_UNITS.prior_for(settings)
    with Workers(1) as workers:
        sampler = Sampler(prior, lambda _, keys, __: keys / 2.0**64, settings, workers)
        *_, state = sampler.run(State())
    last, draws = state.populations[-1], np.log(prior.draw(proposal_keys(KEYS[0], 0, 20_000))[0])
    assert len(state.populations) > 1 and prior.allows(last.thetas).all()
    gaps = (last.weights @ np.log(last.thetas) - draws.mean(axis=0)) / draws.std(axis=0)
    assert np.abs(gaps).max() < 4 / np.sqrt(last.ess)


def test_the_prior_leaves_out_what_the_step_cannot_resolve():
    settings = Settings(0.1, 0.1, units="free", prior=RANGES)
    epsilon, gamma, *_, time_scale, _ = (
        FREE_UNITS.prior_for(settings).draw(proposal_keys(KEYS[0], 0, 5000))[0].T
    )
    assert 0.95 < (0.1 / time_scale / epsilon).max() < 1
    assert 0.45 < (0.1 / time_scale * np.sqrt(gamma / epsilon)).max() < 0.5
    with pytest.raises(InputError, match="too coarse for nearly all of the prior"):
        chosen(VALUES, prior={"time_scale": [0.001, 0.01]})


@given(st.integers(0, 1000), st.integers(3, 400), st.floats(0.1, 2.5))
def test_spike_features_match_a_plain_count(seed, length, level):
    steps = np.random.default_rng(seed).standard_normal(length + 4)
    y = (np.convolve(steps, np.ones(5), "valid") / 2).astype(np.float32)
    found = spike_features(y[None], SpikeRule(-0.25, level))[0]
    expected = plain.spikes(y.astype(float), -0.25, level)
    np.testing.assert_allclose(found, expected, rtol=1e-5, atol=1e-6)


def test_spikes_are_found_in_a_cell_and_an_oscillation_but_not_in_noise():
    def count(y):
        return spike_features(y[None].astype(np.float32), spike_rule(y))[0, 0]

    assert count(VALUES) == np.sum(np.diff((CLEAN > -20).astype(int)) == 1) > 10
    assert count(-np.cos(np.linspace(0, 14 * np.pi, 1000))) == 7
    assert count(np.random.default_rng(1).standard_normal(100_000)) == 0
    assert count(fhnabc.simulate((0.1, 1.5, 2, 0.05))[500:]) == 0
    noise, step = np.random.default_rng(1).standard_normal(2500), np.arange(2500) // 800 == 1
    assert count(noise + 50 * step) == count(noise - 50 * step) == count(-VALUES) == 0
    assert count(noise + np.linspace(0, 25, 2500)) == 0
    assert count(np.r_[np.full(1500, -130), CLEAN, np.full(3000, -60)]) == count(VALUES)


def test_the_spike_term_adds_to_the_papers_distance():
    y, other = (fhnabc.simulate(plain.THETA, 60, seed=seed) for seed in (1, 2))
    level = np.median(y) + (y.max() - np.median(y)) / 2
    features = np.array([plain.spikes(path, np.median(y), level) for path in (y, other)])
    features[:, 0] += 1
    features[:, :3] = np.log(features[:, :3])
    own, length = plain.spectrum(y, 18)
    term = np.abs(features[0] - features[1]) @ [2, 4, 2, 1] * own.sum() / length
    found = spikes(Target(y, 18, False, None))(other[None].astype(np.float32), np.inf)[0]
    assert found == pytest.approx(plain.structure_distance(y, 18)(other) + term, rel=1e-3)


def test_it_recovers_a_simulated_cell(free_run):
    summary = free_run.summary()
    assert list(summary.index) == list(FREE_PARAMETERS)
    low, high = quantiles(free_run.posterior, [0.005, 0.995])  # 7% that one of seven misses
    assert ((low < TRUTH) & (high > TRUTH)).all()
    rise = free_run.posterior.eval("epsilon * time_scale")  # the data fix this, but neither factor
    assert rise.median() == pytest.approx(TRUTH[0] * TRUTH[5], rel=0.3)
    assert summary.q95.gain < 2 * summary.q05.gain
    assert summary.q95.noise < 2 * NOISE  # the prior reaches 14


def test_predicted_paths_are_in_the_recordings_units(free_run):
    paths = free_run.predict(50, seed=1)
    assert paths.shape == (50, len(VALUES)) and np.array_equal(free_run.series, VALUES)
    np.testing.assert_allclose(paths.mean(axis=1), VALUES.mean(), rtol=1e-4)
    assert np.median(np.ptp(paths, axis=1)) == pytest.approx(np.ptp(VALUES), rel=0.15)
    assert np.array_equal(paths, free_run.predict(50, seed=1))
    assert not np.array_equal(paths, free_run.predict(50, seed=2))


@pytest.mark.parametrize(("volts", "slower"), [(1000, 1), (1, 10), (1e-12, 0.1)])
def test_other_units_move_only_the_units_estimates(volts, slower):
    usual = fhnabc.fit(VALUES, STEP, **QUICK).particles
    other = fhnabc.fit(volts * (VALUES + 7), slower * STEP, **QUICK).particles
    other[list(UNITS)] /= [volts, slower, volts]
    assert_frame_equal(other, usual, rtol=1e-6)


def test_a_files_times_are_not_thinned_to_the_papers_step(tmp_path, capsys):
    runs = []
    for step in (0.01, 0.1):
        np.savetxt(tmp_path / "a.txt", np.c_[step * np.arange(len(VALUES)), VALUES])
        done = command(
            capsys, "fit", tmp_path / "a.txt", *FLAGS, "--no-report", "--out", tmp_path / str(step)
        )
        assert "so ms is assumed" in done.err and "--burn-in" in done.out and "--prior" in done.out
        runs.append(fhnabc.load_run(tmp_path / str(step)).particles)
    assert_frame_equal(runs[0].assign(time_scale=10 * runs[0].time_scale), runs[1], rtol=1e-6)


def test_neither_threads_nor_batches_nor_resuming_change_the_particles(tmp_path):
    usual = fhnabc.fit(VALUES, STEP, threads=1, **QUICK).particles
    fhnabc.fit(VALUES, STEP, out=tmp_path, **QUICK | {"budget": 1000})
    for options in (
        {"threads": 3, "batch_size": 37},
        {"early_rejection": False},
        {"out": tmp_path},
    ):
        other = fhnabc.fit(VALUES, STEP, **QUICK, **options).particles
        assert_frame_equal(other, usual, check_exact=True)


def test_an_interrupted_fit_resumes_from_its_checkpoint(tmp_path, monkeypatch, caplog):
    usual, weights, calls = fhnabc.fit(VALUES, STEP, **QUICK), Sampler.weights, iter(range(99))

    def interrupted(*arguments):
        if next(calls) == 2:
            raise KeyboardInterrupt
        return weights(*arguments)

    monkeypatch.setattr(Sampler, "weights", interrupted)
    with pytest.raises(KeyboardInterrupt):
        fhnabc.fit(VALUES, STEP, out=tmp_path, **QUICK)
    resumed = fhnabc.fit(VALUES, STEP, out=tmp_path, **QUICK)
    assert next(calls) == len(usual.iterations) + 1
    assert_frame_equal(resumed.particles, usual.particles, check_exact=True)


def test_one_stray_particle_cannot_take_the_weight():
    class Proposal:
        def log_density(self, thetas):
            return np.where(thetas[:, 0] == thetas[0, 0], -30.0, 0.0)

    settings = Settings(units="free", prior=RANGES)
    thetas = FREE_UNITS.prior_for(settings).draw(proposal_keys(KEYS[0], 0, 400)).thetas
    with Workers(1) as workers:
        weights = Sampler(FREE_UNITS.prior_for(settings), None, settings, workers).weights(
            thetas, Proposal()
        )
    assert weights.max() < 0.2


@pytest.mark.slow
def test_a_collapse_that_the_cap_hides_is_stored_shown_and_warned_of(tmp_path, monkeypatch, caplog):
    usual, settings = Sampler._ratios, QUICK | {"particles": 300, "budget": 1}

    def with_three_strays(*arguments):
        return usual(*arguments) * np.where(np.arange(300) < 3, 1e5, 1)

    assert "effective" not in str(fhnabc.fit(VALUES, STEP, **settings).warnings())
    monkeypatch.setattr(Sampler, "_ratios", with_three_strays)
    with caplog.at_level("INFO", "fhnabc"):
        fhnabc.fit(VALUES, STEP, out=tmp_path, **settings)
    run = fhnabc.load_run(tmp_path)
    assert run.iterations.ess[0] > 50 and run.iterations.ess_uncapped[0] == pytest.approx(3, 0.01)
    assert "(3 uncapped)" in caplog.text
    assert "low before the weights are capped: 3 of 300" in run.warnings()[0]
    run.write_report(tmp_path)
    assert "(3 before the weights were capped)" in (tmp_path / "report.html").read_text("utf-8")
    resumed = fhnabc.fit(VALUES, STEP, out=tmp_path, **settings | {"budget": 1000})
    assert resumed.iterations.ess_uncapped[0] == run.iterations.ess_uncapped[0]


def test_the_choices_follow_the_data_and_can_be_overridden():
    fine = GAIN * fhnabc.simulate(plain.THETA, 200, 0.005)
    ready = chosen(fine, 0.01)
    assert 10 <= ready.settings.obs_step / 0.01 <= 14 and ready.settings.center
    assert ready.settings.sim_step / 2 < 0.5 * plain.THETA[0]  # the time scale is 2 ms
    baseline, top = np.median(ready.values), ready.values.max()
    count, height, _, _ = plain.spikes(ready.values, baseline, (baseline + top) / 2)
    assert f"has {count} spikes, {height:.3g} high" in ready.note
    assert all(f"`{name}`" in ready.note for name in ("thin", "burn_in", "kernel", "prior"))

    steep = fhnabc.simulate((0.005, 1.5, 0.8, 0.3), 100, 0.001)[::40]
    assert chosen(steep).settings.thinning > 2 * ready.settings.thinning

    own = {"burn_in": 3, "sim_step": 0.01, "center": False, "kernel": "standard"}
    ready = chosen(fine, 0.01, thin=4, prior={"gain": [30, 50]}, **own)
    assert own.items() <= ready.settings.as_dict().items() and len(ready.values) == 10_001
    assert ready.settings.prior["gain"] == [30, 50] and "`kernel`" not in ready.note


def test_without_centring_there_is_no_offset():
    run = fhnabc.fit(CLEAN + 30, STEP, center=False, **QUICK | {"budget": 20_000})
    means = run.predict(50).mean(axis=1)
    assert np.median(means) == pytest.approx(CLEAN.mean() + 30, rel=0.3) and means.std() > 0.5


@pytest.mark.parametrize("summaries", ["spikes", "structure", "canonical", "acf", "wasserstein"])
def test_a_trace_without_spikes_is_fitted(summaries):
    quiet = -65 + GAIN * fhnabc.simulate((0.1, 1.5, 2, 0.05), 60)[1000:]
    run = fhnabc.fit(quiet, 0.1, summaries=summaries, **QUICK)
    assert run.metadata["stopped"] is None and not run.iterations.rejected_nonfinite.any()
    assert run.iterations.threshold.is_monotonic_decreasing


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"units": "mV"}, "Choose from model, free"),
        ({"units": "free", "thin": 0}, "`thin` is 0"),
        ({"units": "free", "thin": 100}, "Lower it.*thin=25"),
        ({"units": "free", "burn_in": -1}, "`burn_in` is -1"),
        ({"units": "free", "burn_in": 1e9}, "`burn_in` would take"),
        ({"units": "free", "prior": {"gain": [0, 5]}}, "0 < low < high"),
        ({"prior": {"gain": [1, 5]}}, "Set `units` to free"),
        ({}, "`units` free"),
    ],
)
def test_refusals(settings, message):
    with pytest.raises(InputError, match=message):
        fhnabc.fit(VALUES, STEP, **settings)


def test_a_pile_up_at_a_wide_priors_bound_is_named():
    settings = Settings(units="free", prior=RANGES)
    thetas = FREE_UNITS.prior_for(settings).draw(proposal_keys(KEYS[0], 0, 1000)).thetas
    flat, prior = pd.DataFrame(thetas, columns=FREE_PARAMETERS), FREE_UNITS.marginals(settings)
    assert not list(piles(flat.assign(weight=1e-3), prior))
    piled = flat.assign(weight=1e-3, gain=100 - flat.gain / 10)
    assert list(piles(piled, prior)) == [("gain", "upper", 100)]


@pytest.mark.parametrize(
    ("name", "options", "count"),
    [
        ("2019_07_24_0055_fsi.abf", {"sweep": 9, "start": 180, "duration": 460}, 30),
        ("17o05027_ic_ramp.abf", {"sweep": 1}, 6),
        ("spiking_from_beginning_to_end.txt", {"time_unit": "ms"}, 13),
    ],
)
@pytest.mark.slow
def test_real_cells_get_paths_that_spike_like_them(real_data, name, options, count):
    recording = fhnabc.read_recording(real_data / name, **options)
    run = fhnabc.fit(recording.values, recording.step, units="free", budget=150_000, particles=300)
    baseline = np.median(run.series)
    rule = baseline, (baseline + run.series.max()) / 2
    observed = plain.spikes(run.series, *rule)
    median = np.nanmedian([plain.spikes(path, *rule) for path in run.predict(100)], axis=0)
    assert observed[0] == count and abs(median[0] - count) <= max(2, count / 4)
    np.testing.assert_allclose(median[1:3], observed[1:3], rtol=0.3)
