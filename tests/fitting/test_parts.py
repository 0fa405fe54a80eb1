"""Several observations, an input, either sampler and independent populations."""

import pickle
import shutil
from dataclasses import replace

import numpy as np
import pytest
from fits import assert_same, fit_counting, short_path
from pages import Page
from pandas.testing import assert_frame_equal
from scipy import signal, stats

import fhnabc
from fhnabc import InputError, Model, Observation
from fhnabc.model._own_prior import OwnPrior
from fhnabc.model._parts import Parts, keys_for
from fhnabc.runtime.streams import proposal_keys

TINY = {"budget": 2000, "particles": 60, "pilot": 200}


def driven(x, theta, dt, z, current):
    rate, gain = theta
    return (x[0] + rate * (gain * current - x[0]) * dt + 0.3 * dt**0.5 * z[0],)


DRIVEN = Model({"rate": (0.2, 5), "gain": (0, 4)}, step=driven, start=(0,), noises=1)
RESTING, PULSE = np.zeros(1001), np.repeat([0.0, 1.0, 0.0], [100, 300, 101])
SWEEPS = [
    Observation(DRIVEN.path((1.5, 2), 50, 0.05, 1, RESTING), 0.05, RESTING),
    Observation(DRIVEN.path((1.5, 2), 25, 0.05, 2, PULSE)[::2], 0.1, PULSE[::2]),
]


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sweeps")
    settings = {"budget": 15_000, "particles": 200, "pilot": 500, "populations": 2}
    return folder, fhnabc.fit(SWEEPS, model=DRIVEN, out=folder, **settings), settings


def test_distances_add_and_each_observation_has_noise_of_its_own_and_only_survivors():
    seen = []

    def term(weight):
        return lambda thetas, keys, _: seen.append(keys) or weight * thetas[:, 0]

    parts = Parts([1, 10], OwnPrior({"a": (0, 1)}), lambda weight: weight, term)
    thetas, keys = np.array([[1.0], [5.0], [np.nan], [2.0]]), proposal_keys(np.uint64(1), 0, 4)
    np.testing.assert_array_equal(parts.distances(thetas, keys, 3), [11, 5, np.nan, 22])
    assert [len(own) for own in seen] == [4, 2]
    assert len({*keys, *seen[1], *keys_for(2, keys)}) == 10


@pytest.mark.slow
def test_what_one_observation_cannot_show_another_does(stored):
    alone = fhnabc.fit(SWEEPS[0], model=DRIVEN, budget=10_000, particles=200, pilot=500)
    assert alone.warnings() == [
        "The posterior of gain is like its prior, so it is not determined. Raise `budget`. If it "
        "stays flat, the data say nothing about it."
    ]
    summary = stored[1].summary()
    assert (abs(summary["mean"] - [1.5, 2]) < 2.5 * summary["sd"]).all()
    assert summary.at["gain", "sd"] < 0.2 and not stored[1].warnings()


@pytest.mark.slow
def test_a_run_stores_its_observations_and_populations_whole(stored):
    folder, run, settings = stored
    for opened in fhnabc.load_run(folder), pickle.loads(pickle.dumps(run)):
        assert_same(opened, run)
        assert opened.metadata == run.metadata and opened.warnings() == run.warnings()
        for kept, given in zip(opened.observations, SWEEPS, strict=True):
            assert kept.step == given.step
            np.testing.assert_array_equal([kept.values, kept.input], [given.values, given.input])
        paths = opened.with_model(DRIVEN).predict(20, observation=2)
        assert np.array_equal(paths, run.predict(20, observation=2))
    assert paths.shape == (20, 251) and paths[:, 150:200].mean() == pytest.approx(2, abs=0.3)
    with pytest.raises(InputError, match="`observation` is 3"):
        run.predict(observation=3)
    for other in [SWEEPS[0]], [SWEEPS[0], replace(SWEEPS[1], input=2 * SWEEPS[1].input)]:
        with pytest.raises(InputError, match="differs in data"):
            fhnabc.fit(other, model=DRIVEN, out=folder, **settings)


@pytest.mark.slow
def test_damaged_observations_are_never_used_and_the_same_fit_restores_them(stored, tmp_path):
    folder = shutil.copytree(stored[0], tmp_path / "run")
    (folder / "fitted_observations.parquet").write_bytes(b"PAR1")
    opened = fhnabc.load_run(folder)
    assert_frame_equal(opened.summary(), stored[1].summary())
    with pytest.raises(InputError, match="lost or damaged"):
        opened.with_model(DRIVEN).predict()
    fhnabc.fit(SWEEPS, model=DRIVEN, out=folder, **stored[2])
    assert len(fhnabc.load_run(folder).observations) == 2


@pytest.mark.slow
def test_each_observation_is_checked_and_shown_and_one_misfit_fails_the_whole(stored, tmp_path):
    run = stored[1]
    assert run.check().index.names == ["observation", "feature"] and run.outcome().fits
    run.write_report(tmp_path)
    text = Page((tmp_path / "report.html").read_text("utf-8")).text
    assert "Observation 2 beside the model" in text and "Population 2 took" in " ".join(
        text.split()
    )

    unfinished = fhnabc.fit(SWEEPS, model=DRIVEN, **TINY | {"budget": 300}).outcome()
    assert "inconclusive" in unfinished.headline

    noise = 0.3 * np.random.default_rng(1).standard_normal(251)
    rough = [SWEEPS[0], replace(SWEEPS[1], values=SWEEPS[1].values + noise)]
    outcome = fhnabc.fit(rough, model=DRIVEN, **TINY | {"budget": 8000}).outcome()
    assert not outcome.fits and "Observation 2: The trace is rougher" in str(outcome)


@pytest.mark.slow
def test_a_window_cuts_and_thins_the_input_with_the_values():
    run = fhnabc.fit(SWEEPS[1], model=DRIVEN, start=2, thin=2, scale=3, **TINY | {"budget": 1})
    (kept,) = run.observations
    np.testing.assert_array_equal(kept.input, SWEEPS[1].input[20::2])
    np.testing.assert_array_equal(kept.values, 3 * SWEEPS[1].values[20::2])


def test_an_observation_without_input_is_the_plain_series_and_the_paper_takes_several(series):
    plain = fhnabc.fit(series, **TINY)
    assert_same(same := fhnabc.fit([Observation(series, 0.02)], **TINY), plain)
    assert same.metadata == plain.metadata
    two = fhnabc.fit(
        [Observation(series, 0.02), Observation(series[::2], 0.04)], kernel="hybrid", **TINY
    )
    assert two.iterations.threshold[0] > plain.iterations.threshold[0]
    assert two.predict(2, observation=2).shape == (2, 501)


def test_populations_are_independent_runs_that_resume_and_go_on(tmp_path):
    v = short_path()
    whole, total = fit_counting(v, None, populations=3)
    first, second, _ = whole.populations
    assert_same(first, fit_counting(v, None)[0])
    assert_same(second, fit_counting(v, None, seed=second.settings.seed)[0])
    assert not set(second.particles.beta) & set(fit_counting(v, None, seed=2)[0].particles.beta)
    assert whole.posterior.groupby("population").weight.sum().tolist() == pytest.approx([1 / 3] * 3)

    assert fit_counting(v, tmp_path, stop_after=total // 2, populations=3)[0] is None
    resumed, batches = fit_counting(v, tmp_path, populations=3)
    assert_same(resumed, whole)
    assert batches < 0.6 * total and not list(tmp_path.glob("checkpoint*"))
    longer = {"populations": 3, "budget": 16_000}
    assert_same(fit_counting(v, tmp_path, **longer)[0], fit_counting(v, None, **longer)[0])
    with pytest.raises(InputError, match="a larger budget"):
        fit_counting(v, tmp_path, populations=3)


def test_populations_that_disagree_are_warned_of(series):
    run = fhnabc.fit(series, populations=2, **TINY)
    assert "disagree" not in str(run.warnings())
    moved = run.particles.assign(beta=run.particles.beta + 9 * (run.particles.population == 2))
    assert "The populations disagree on beta:" in str(replace(run, particles=moved).warnings())


def autoregression(theta, n, step, rng):
    return signal.lfilter([1], [1, -theta[0]], rng.standard_normal(n))


@pytest.mark.slow
@pytest.mark.parametrize("sampler", ["paper", "metropolis"])
def test_either_sampler_returns_the_prior_of_what_the_simulator_ignores(sampler):
    prior = {"memory": (0, 0.95), "wide": stats.lognorm(1), "new": stats.Normal(mu=-3), "fixed": 2}
    v, model = (
        autoregression([0.7], 3000, 1, np.random.default_rng(1)),
        Model(prior, autoregression),
    )
    run = fhnabc.fit(v, 1, model=model, sampler=sampler, budget=25_000, particles=1000, pilot=2000)
    summary = run.summary()
    assert summary.at["memory", "q05"] < 0.7 < summary.at["memory", "q95"] < 0.85
    assert np.log(summary.loc["wide", ["q05", "median", "q95"]]).tolist() == pytest.approx(
        [-1.64, 0, 1.64], abs=0.4
    )
    assert summary.loc["new", ["mean", "sd"]].tolist() == pytest.approx([-3, 1], abs=0.15)
    assert [line.split()[3] for line in run.warnings() if "not determined" in line] == [
        "wide",
        "new",
    ]
    assert "piles up" not in str(run.warnings())


def test_metropolis_counts_its_moves_and_each_copy_once(series, tmp_path):
    run = fhnabc.fit(series, sampler="metropolis", out=tmp_path, **TINY | {"budget": 6000})
    last, copies = run.iterations.iloc[-1], run.posterior.groupby("beta").size()
    assert len(copies) < 60 and last.ess == pytest.approx(60**2 / (copies**2).sum())
    assert (
        run.iterations.acceptance_rate.between(0, 1).all()
        and (run.iterations.rejected_distance >= 0).all()
    )
    assert (run.particles.gamma > run.particles.epsilon / 4).all()
    longer = {"sampler": "metropolis"} | TINY | {"budget": 9000}
    assert_same(fhnabc.fit(series, out=tmp_path, **longer), fhnabc.fit(series, **longer))
    assert "ran out of `budget`" in str(run.outcome())


@pytest.mark.parametrize(
    ("data", "settings", "message"),
    [
        (lambda v: Observation(v, 0.02, v[1:]), {}, "one number for each of the 1,001"),
        (lambda v: Observation(v, 0.02, np.nan * v), {}, "The input has NaN"),
        (lambda v: Observation(v, 0.02, np.c_[v, v]), {}, r"input has the shape \(1001, 2\)"),
        (lambda v: Observation(v, 0.02), {"obs_step": 0.04}, "Drop `obs_step`"),
        (lambda v: [v, v[1:]], {}, "make each a fhnabc.Observation"),
        (lambda v: Observation(v, -1), {}, "`obs_step` is -1"),
        (lambda v: [Observation(v, 0.02), v], {}, "make each a fhnabc.Observation"),
        (
            lambda v: [Observation(v, 0.02), Observation(v[:9], 0.02)],
            {},
            "In observation 2: .* short",
        ),
        (lambda v: [Observation(v, 0.02)] * 2, {"refine": True}, "only one observation"),
        (lambda v: v, {"populations": 2, "refine": True}, "one population"),
        (lambda v: v, {"populations": 0}, "`populations` is 0"),
        (lambda v: v, {"sampler": "metropolis", "kernel": "olcm"}, "takes no `kernel`"),
        (
            lambda v: v,
            {"populations": 2, "model": Model({"population": (0, 1)}, autoregression)},
            "Rename that parameter",
        ),
    ],
)
def test_refusals(series, data, settings, message):
    with pytest.raises(InputError, match=message):
        fhnabc.fit(data(series), **settings)


def test_a_kernel_that_the_model_chose_has_a_cure_under_metropolis(series):
    with pytest.raises(InputError, match="takes no `kernel`") as refusal:
        fhnabc.fit(series, units="free", sampler="metropolis")
    assert refusal.value.cures == {"kernel": "standard"}
