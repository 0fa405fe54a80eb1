"""The model check and the cautions. Each has a case in which it speaks, and one in which not."""

from dataclasses import replace

import numpy as np
import pandas as pd
import plain
import pytest
from scipy import stats
from simulated_cell import FAIR, STEP, VALUES

import fhnabc
from fhnabc.assessment.cautions import barely_narrowed, coarse_step, prior_draws, still_moving
from fhnabc.assessment.model_check import FEATURES, _p_together, compare
from fhnabc.assessment.outcome import near_misses
from fhnabc.priors import PARAMETERS
from fhnabc.results.provenance import describe_run
from fhnabc.settings import Settings

PATH = fhnabc.simulate(plain.THETA, 100, seed=5)
TIMES = np.linspace(0, 1, len(PATH))


def at(theta, values=PATH, spreads=(0.01, 0.01), **settings):
    """A run whose particles lie around theta, with an iteration for each spread."""
    z = np.random.default_rng(1).standard_normal((1000, 4))
    tables = [
        pd.DataFrame(theta * np.exp(spread * z), columns=PARAMETERS).assign(
            iteration=k, weight=1e-3
        )
        for k, spread in enumerate(spreads, start=1)
    ]
    numbers = np.arange(1, len(spreads) + 1)
    iterations = pd.DataFrame({"iteration": numbers, "simulations": 3**numbers, "ess": 1000.0})
    metadata = describe_run(values, Settings(**settings), 1)
    return fhnabc.Run(pd.concat(tables), iterations, metadata, values)


def test_the_datas_features_are_those_of_a_plain_reckoning(free_run):
    check, baseline = free_run.check(), np.median(VALUES)
    assert list(check.columns) == ["observed", "q05", "median", "q95", "p", "fits", "p_together"]
    assert list(check.index) == list(FEATURES) and check.fits.dtype == bool and check.fits.all()
    count, height, width, variation = plain.spikes(VALUES, baseline, (baseline + VALUES.max()) / 2)
    shape = VALUES.std(), stats.skew(VALUES), np.diff(VALUES).std() / VALUES.std()
    low, middle, high = np.quantile(VALUES.reshape(10, -1), [0.25, 0.5, 0.75], axis=1)
    expected = [count, height, STEP * width, variation, *shape]
    np.testing.assert_allclose(check.observed[:-1], expected, rtol=1e-3)
    drift = np.ptp(middle) / np.median(high - low)  # the check takes 200 of each 250 values
    assert check.observed["drift"] == pytest.approx(drift, rel=0.1)


def test_p_is_two_sided_and_counts_ties():
    assert compare(0.5, np.arange(1.0, 100))[-1] == compare(100, np.arange(1.0, 100))[-1] == 0.02
    assert compare(10, np.r_[np.arange(1.0, 100), np.nan])[-1] == pytest.approx(0.22)
    assert compare(0, np.zeros(99))[-1] == 1 and np.isnan(compare(np.nan, np.ones(9))[-1])


@pytest.mark.slow
def test_paths_of_the_model_seldom_alarm():
    paths = [fhnabc.simulate(plain.THETA, 30, seed=seed) for seed in range(25)]
    assert sum(not at(plain.THETA, path).check().fits.all() for path in paths) <= 3


@pytest.mark.parametrize(
    ("values", "words"),
    [
        (fhnabc.simulate((0.1, 1.5, 1.3, 0.3), 100), "fires less often than the model: "),
        (1.3 * PATH, "spikes are taller than the model's"),
        (np.repeat(PATH, 2)[: len(PATH)], "spikes are wider than the model's"),
        (fhnabc.simulate((0.1, 1.5, 0.2, 0.01), 100), "fires more regularly than"),
        (0.5 * PATH, "varies less than"),
        (PATH + 0.1 * np.random.default_rng(1).standard_normal(len(PATH)), "is rougher than"),
        (PATH + TIMES, "with `start` and `duration`"),
        (-PATH, "change the sign of `scale`"),
    ],
)
def test_each_misfit_is_named(values, words):
    outcome = at(plain.THETA, values, center=True).outcome()
    assert not outcome.fits and words in str(outcome) and "`units` free" in str(outcome)


@pytest.mark.parametrize(
    ("values", "feature", "words"),
    [
        (VALUES + 25 * (np.abs(np.linspace(-1, 1, 2500)) < 0.4), "drift", "drifts or steps more"),
        (VALUES + np.linspace(0, 40, 2500), "drift", "drifts or steps more"),
        (-VALUES, "skewness", "If these point down"),
        (np.random.default_rng(1).standard_normal(2500), "roughness", "leaves no dynamics"),
    ],
    ids=["a step", "a drift", "upside down", "white noise"],
)
@pytest.mark.slow
def test_free_units_do_not_explain_away_a_wrong_trace(values, feature, words):
    outcome = fhnabc.fit(values, STEP, **FAIR).outcome()
    assert not outcome.table.fits[feature] and words in str(outcome)
    assert "`units` free" not in str(outcome)


def test_a_drift_is_a_misfit_even_where_the_model_mimics_it():
    slow = (0.5, 1, 0.01, 0.01)
    values = fhnabc.simulate(slow, 1, 0.002)
    outcome = at(slow, values, obs_step=0.002, sim_step=0.002).outcome()
    assert outcome.table.p["drift"] > 0.05 and not outcome.table.fits["drift"]
    assert "the method does not hold beyond 4" in str(outcome)
    assert "longer stretch" not in str(outcome)


def test_the_rise_between_a_few_spikes_is_told_from_a_drift():
    sawtooth = np.tile(np.r_[np.linspace(-1, -0.5, 480), np.ones(20)], 2)
    assert "choose a longer stretch" in str(at(plain.THETA, sawtooth).outcome())


def test_features_that_need_spikes_are_left_out_where_there_are_none():
    theta, settings = (0.1, 1.5, 2, 0.05), {"burn_in": 10, "center": True}
    outcome = at(theta, fhnabc.simulate(theta, 60)[500:], **settings).outcome()
    assert outcome.fits and outcome.table.p.isna().tolist() == [False] + [True] * 3 + [False] * 4
    assert "in 5 features" in outcome.headline and "No spikes were found" in outcome.headline


def test_a_scaled_fit_is_checked_and_predicted_in_the_recordings_units():
    tiny = {"budget": 2000, "particles": 50, "pilot": 200, "center": True}
    run = fhnabc.fit(-50 * PATH - 60, scale=-0.02, start=10, **tiny)
    np.testing.assert_allclose(run.series, -50 * PATH[500:] - 60)
    np.testing.assert_allclose(run.predict(3).mean(axis=1), run.series.mean(), rtol=1e-4)
    assert run.check().observed["sd"] == pytest.approx(run.series.std(), rel=1e-4)
    assert run.source.start == 10


def test_a_posterior_that_still_moves_is_named():
    assert not still_moving(at(plain.THETA, spreads=(0.3, 0.052, 0.05)))
    assert "epsilon, gamma, beta and sigma changed" in still_moving(
        at(plain.THETA, spreads=(0.1, 0.05))
    )
    assert "too short to tell" in still_moving(at(plain.THETA, spreads=(0.1,)))


def test_a_pass_is_inconclusive_while_the_posterior_moves():
    assert "no misfit was found in 8 features" in at(plain.THETA).outcome().headline
    moving = at(plain.THETA, spreads=(0.1, 0.05))
    assert moving.outcome().fits and "inconclusive" in moving.plot().get_suptitle()


def test_many_features_on_the_edge_are_named_though_none_is_a_misfit():
    table = (run := at(plain.THETA)).check()
    assert not near_misses(run, table.assign(p=[0.05] * 3 + [0.5] * 5))
    (sentence,) = near_misses(run, table.assign(p=[0.05] * 4 + [0.5] * 4))
    assert sentence.endswith(": spike count, spike height, spike width and spike regularity.")


def test_a_miss_is_written_with_the_digits_that_show_it():
    table = (run := at(plain.THETA)).check().loc[["sd"]]
    close = table.assign(p=0.015, fits=True, observed=1000.3, q05=1000.1, q95=1000.2)
    assert "1000.3 against 1000.1 to 1000.2" in near_misses(run, close)[0]


@pytest.mark.parametrize("correlation", [0, 0.9])
@pytest.mark.slow
def test_the_models_own_paths_fail_the_joint_test_once_in_twenty(correlation):
    random = np.random.default_rng(1)

    def paths(count):
        shared, own = random.standard_normal((count, 1)), random.standard_normal((count, 8))
        features = np.sqrt(correlation) * shared + np.sqrt(1 - correlation) * own
        features[:, 0] = features[:, 0].round()  # a count has ties
        features[features[:, 0] < -1, 3] = np.nan
        return features

    p = np.array([_p_together(paths(1)[0], paths(199)) for _ in range(600)])
    assert 0.025 < np.mean(p <= 0.05) < 0.075  # three binomial sds


def test_features_that_all_lie_near_the_edge_fail_together():
    paths = np.random.default_rng(1).standard_normal((2000, 8))
    assert _p_together(np.r_[[1.9] * 6, 0, 0], paths) < 0.01 < compare(1.9, paths[:, 0])[-1]
    assert _p_together(np.r_[1.9, [0.5] * 7], paths) > 0.3


def test_a_joint_misfit_is_the_outcome(monkeypatch):
    monkeypatch.setattr("fhnabc.assessment.model_check._p_together", lambda *_: 0.016)
    outcome = at(plain.THETA).outcome()
    assert outcome.table.fits.all() and not outcome.fits
    assert "misses 8 features of the data taken together (p = 0.016)" in outcome.headline


def test_one_artefact_hides_no_spike_and_many_are_named():
    def with_artefacts(count):
        return at(
            plain.THETA, np.where(np.isin(range(len(PATH)), 400 * np.r_[1 : count + 1]), 30, PATH)
        )

    clean, one = (with_artefacts(count).outcome() for count in (0, 1))
    assert one.table.at["spike count", "observed"] == clean.table.at["spike count", "observed"] > 9
    assert "artefact" not in str(clean) and "artefact" in str(with_artefacts(10).outcome())


def test_a_prior_that_is_barely_narrowed_is_named():
    run = at(plain.THETA)
    assert not barely_narrowed(run)
    particles = run.posterior.assign(beta=prior_draws(run, 1000).beta)
    assert "the prior of beta, so its" in barely_narrowed(replace(run, particles=particles))
    as_wide_but_elsewhere = particles.assign(beta=particles.beta + 3)
    assert not barely_narrowed(replace(run, particles=as_wide_but_elsewhere))


def test_a_coarse_step_is_named_with_one_that_is_fine_enough(free_run):
    assert not coarse_step(at(plain.THETA)) and not coarse_step(free_run)
    rat = (0.028, 6.3, 3.7, 0.1)
    advice = coarse_step(at(rat))
    assert "0.71 times" in advice or "0.72 times" in advice
    assert not coarse_step(at(rat, sim_step=float(advice.split()[-1][:-1])))
    faster = free_run.particles.assign(time_scale=free_run.particles.time_scale / 10)
    assert coarse_step(replace(free_run, particles=faster))
