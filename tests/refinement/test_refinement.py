"""Refinement: its summaries, its rounds on a toy with a closed form, and when it declines."""

import re

import numpy as np
import pandas as pd
import pytest
import simulated_cell
from files import command
from fits import assert_same, fit_counting
from hypothesis import given
from hypothesis import strategies as st
from plain import THETA
from scipy import signal, special

import fhnabc
from fhnabc import InputError
from fhnabc.assessment.cautions import still_moving
from fhnabc.assessment.outcome import estimates
from fhnabc.priors import LogNormal, LogUniform
from fhnabc.refinement import _diagnostics, _rounds
from fhnabc.refinement._rounds import Refiner
from fhnabc.refinement._summaries import motion_rows
from fhnabc.results._statistics import quantiles, summarise
from fhnabc.runtime.streams import proposal_keys, uniforms
from fhnabc.runtime.workers import Workers
from fhnabc.sampler.population import Population, State
from fhnabc.sampler.smc import Sampler
from fhnabc.settings import Settings
from paper.exact_posterior import likelihood_posterior

PATH = fhnabc.simulate(THETA, 25, seed=1)
QUICK = {"budget": 3000, "particles": 100, "pilot": 300, "kernel": "olcm", "refine": True}


@pytest.fixture(scope="module")
def refined():
    return fhnabc.fit(PATH, **QUICK)


def plain_motion(x):
    now, before = x[1:-1], x[:-2]
    terms = np.column_stack([now**k for k in range(4)] + [now**k - before**k for k in (1, 2, 3)])
    products = terms.T @ terms
    ridged = products + 1e-5 * np.diag(products.diagonal())
    coefficients = np.linalg.solve(ridged, terms.T @ np.diff(x, 2))
    r = np.diff(x, 2) - terms @ coefficients
    one, two = (r[lag:] @ r[:-lag] / (r @ r) for lag in (1, 2))
    size, change = np.abs(r[:-1]).mean(), np.abs(np.diff(r)).mean()
    return [*coefficients, np.log(np.mean(r**2)) / 2, one, two, np.log(size), change / size]


@given(length=st.integers(300, 1251), level=st.floats(-1, 0))
def test_the_summaries_are_those_of_a_plain_regression(length, level):
    x = PATH[:length] - level
    means_of_three = x[: length // 3 * 3].reshape(-1, 3).mean(axis=1)
    ours = motion_rows(PATH[np.newaxis, :length].astype(np.float32), level, 2)[0]
    assert ours == pytest.approx(plain_motion(x) + plain_motion(means_of_three), abs=2e-4)


# A toy: twelve summaries are a linear mix of log theta, with normal noise.
MIX = np.random.default_rng(1).standard_normal((4, 12))
PRIOR_SD, NOISE_SD, LOG_THETA = 0.3, 0.3, np.array([0.4, -0.3, 0.0, 0.2])
SEEN = LOG_THETA @ MIX
MOVED_BY = {
    _diagnostics.NOISE.spoil: 1,
    _diagnostics.GAIN.spoil: 2,
}  # the summary that a flaw raises
NORMAL = LogNormal(np.array([[0] * 4, [PRIOR_SD] * 4]), constraint=(1.0,) * 4)


def refine_toy(seen=SEEN, prior=NORMAL, bias=0.0, noise_sd=NOISE_SD, **settings):
    """`bias` is what a step of 0.02 adds to each log theta."""

    def gaps(thetas, keys, step, spoil=None):
        noise = special.ndtri(uniforms(keys, 10**7, 12))  # far past what choosing theta uses
        flaw = 0.05 * (np.arange(12) == MOVED_BY.get(spoil))
        return (np.log(thetas) + bias * step / 0.02) @ MIX + noise_sd * noise + flaw - seen

    thetas = prior.draw(proposal_keys(np.uint64(0), 0, 200)).thetas
    start = State((Population(1.0, thetas, weights=np.full(200, 1 / 200)),))
    with Workers(1) as workers:
        *_, last = Refiner(Sampler(prior, None, Settings(**settings), workers), gaps).run(start)
    return last


def matches_closed_form():
    covariance = np.linalg.inv(MIX @ MIX.T / NOISE_SD**2 + np.eye(4) / PRIOR_SD**2)
    exact_mean, exact_sd = covariance @ MIX @ SEEN / NOISE_SD**2, np.sqrt(covariance.diagonal())
    last = refine_toy(particles=3000).rounds[-1]
    mean = last.weights @ np.log(last.thetas)
    sd = np.sqrt(last.weights @ (np.log(last.thetas) - mean) ** 2)
    errors = np.abs([mean - exact_mean, np.sqrt(2) * (sd - exact_sd)]) / exact_sd
    return errors.max() < 4 / np.sqrt(last.ess)


def test_it_recovers_the_closed_form_posterior():
    assert matches_closed_form()


@pytest.mark.parametrize(
    ("part", "broken"),
    [
        ("_ratios", lambda thetas, _: np.full(len(thetas), 1 / len(thetas))),
        ("adjusted", lambda _, logs: logs),
    ],
)
def test_it_would_not_without_its_weights_or_its_adjustment(part, broken, monkeypatch):
    monkeypatch.setattr(_rounds, part, broken)
    assert not matches_closed_form()


def unexplained(summary, sds):
    """Data in which that summary is so far from what any theta gives."""
    rest = np.eye(12)[summary] - np.linalg.lstsq(MIX.T, np.eye(12)[summary])[0] @ MIX
    return SEEN + sds * NOISE_SD * rest / np.linalg.norm(rest)


@pytest.mark.parametrize(
    ("toy", "reason"),
    [
        ({"seen": unexplained(0, 7)}, "outside those simulated.*`burn_in`"),
        ({"seen": unexplained(1, 3.5)}, "had measurement noise"),
        ({"seen": unexplained(2, 3.5)}, "too large"),
        ({"seen": unexplained(2, -3.5)}, "too small"),
        ({"seen": SEEN * np.nan}, "not finite"),
        ({"bias": 0.2, "units": "free"}, "finer simulation step.*`sim_step` 0.005"),
    ],
)
def test_each_doubt_makes_it_decline(toy, reason):
    assert re.search(reason, refine_toy(**toy).verdict.declined)


def test_it_declines_where_the_prior_holds_none_of_the_adjusted_values():
    prior = LogUniform(np.exp([[-1] * 4, [0.3, 1, 1, 1]]), constraint=(1.0,) * 4)
    assert "collapsed" in refine_toy(prior=prior, noise_sd=0.05).verdict.declined


def test_as_large_a_gap_that_no_flaw_gives_or_a_harmless_step_passes():
    assert not refine_toy(seen=unexplained(1, -3.5)).verdict.declined
    assert not refine_toy(seen=unexplained(2, 3.5), units="free").verdict.declined
    assert not refine_toy(bias=0.02, units="free").verdict.declined


def test_it_is_as_sharp_as_the_exact_likelihood():
    """On one short path the summaries lose a little by chance, so this takes several."""
    ratios, shifts = [], []
    for v in (fhnabc.simulate(THETA, 25, seed=seed) for seed in range(1, 5)):
        exact = summarise(likelihood_posterior(v, 0.02, draws=2000))
        ours = fhnabc.fit(v, **QUICK).summary()
        ratios.append(ours["sd"] / exact["sd"])
        shifts.append((ours["mean"] - exact["mean"]) / exact["sd"])
    assert ((np.mean(ratios, axis=0) > 0.85) & (np.mean(ratios, axis=0) < 1.2)).all()
    assert (np.sqrt(np.mean(np.square(shifts), axis=0)) < 0.5).all()


def test_clean_data_are_refined_without_a_warning(refined):
    assert refined.is_refined and not refined.warnings() and not still_moving(refined)
    assert (refined.unrefined.summary()["sd"] > 3 * refined.summary()["sd"]).all()


@pytest.mark.slow
def test_the_authors_observation_is_refined_to_the_exact_posterior(real_data):
    v = np.loadtxt(real_data / "authors_observation.txt").ravel()
    exact, run = summarise(likelihood_posterior(v, 0.02, draws=4000)), fhnabc.fit(v, **QUICK)
    assert (run.summary()["sd"] / exact["sd"]).between(0.85, 1.2).all()
    assert (abs(run.summary()["mean"] - exact["mean"]) < exact["sd"] / 2).all()


def test_the_unrefined_run_stays_and_every_simulation_is_counted(monkeypatch):
    usual, counts = _rounds.summary_gaps, []
    monkeypatch.setattr(
        _rounds, "summary_gaps", lambda *args: counts.append(len(args[1])) or usual(*args)
    )
    run, plain = (fhnabc.fit(PATH, **QUICK | {"refine": asked}) for asked in (True, False))
    assert_same(run.unrefined, plain)
    assert run.unrefined.metadata == plain.metadata
    spent = [r.iterations["simulations"].iloc[-1] for r in (run, plain)]
    assert spent[0] - spent[1] == sum(counts[1:])  # the first call compiles


WHITE = np.random.default_rng(2).standard_normal(len(PATH))


@pytest.mark.parametrize(
    ("spoilt", "reason"),
    [
        (PATH + 0.01 * WHITE, "outside"),
        (PATH + 0.001 * WHITE, "measurement noise"),
        # A cut-off of 0.9 is so faint that about one seed in 16 misses it.
        (signal.sosfilt(signal.bessel(4, 0.8, output="sos", norm="mag"), PATH), "filtered"),
        (0.93 * PATH, "too small"),
        (PATH + 0.04, "shifted upward"),
    ],
    ids=["noise", "faint noise", "filter", "gain", "offset"],
)
def test_spoilt_data_keep_the_unrefined_posterior(spoilt, reason, tmp_path, monkeypatch):
    if reason != "outside":  # each flaw's own test must see it without help
        monkeypatch.setattr(_diagnostics, "outside", lambda *_: "")
    fhnabc.fit(spoilt, out=tmp_path, **QUICK)
    run = fhnabc.load_run(tmp_path)
    assert not run.is_refined and re.match(f"Refinement declined.*{reason}", run.warnings()[0])
    pd.testing.assert_frame_equal(run.posterior, run.unrefined.posterior)
    assert run.iterations["simulations"].max() > run.unrefined.iterations["simulations"].max()


def test_a_coarse_step_warns_in_the_papers_units():
    run = fhnabc.fit(fhnabc.simulate((0.05, 1.5, 0.3, 0.03), 25), **QUICK)
    assert run.is_refined and "`sim_step` 0.005" in run.warnings()[0]


def test_a_scale_that_the_user_chose_warns_in_the_papers_units():
    assert "`scale` as exact" in fhnabc.fit(2 * PATH, scale=0.5, **QUICK).warnings()[0]


def test_a_refinement_that_ran_out_of_rounds_is_still_moving(monkeypatch):
    monkeypatch.setattr(_rounds, "_CALM", 2)
    assert "refinement is still moving" in still_moving(fhnabc.fit(PATH, **QUICK))


def test_in_free_units_it_narrows_around_the_truth(free_run, tmp_path):
    free_run.save(tmp_path)
    settings = simulated_cell.FAIR | {"refine": True, "out": tmp_path}
    run = fhnabc.fit(simulated_cell.VALUES, simulated_cell.STEP, **settings)
    ends, before = (np.log(quantiles(r.posterior, [0.005, 0.995])) for r in (run, free_run))
    truth = np.log(simulated_cell.TRUTH)
    assert run.is_refined and ((ends[0] < truth) & (truth < ends[1])).all()
    assert (ends[1] - ends[0] < (before[1] - before[0]) / 2).all()


def fit_counting_rounds(out, stop_after=None, **settings):
    return fit_counting(PATH, out, stop_after, (Refiner, "round"), **QUICK | settings)


def test_it_resumes_after_ctrl_c_with_any_threads(refined, tmp_path):
    assert fit_counting_rounds(tmp_path, stop_after=2, threads=3) == (None, 2)
    resumed, rest = fit_counting_rounds(tmp_path, threads=1)
    assert_same(resumed, refined)
    assert rest == refined.iterations["refinement"].sum() - 2


@pytest.mark.parametrize("change", [{"budget": 1500}, {"budget": 6000}, {"refine": False}])
def test_saved_rounds_serve_no_other_first_stage(tmp_path, change):
    assert fit_counting_rounds(tmp_path, stop_after=2) == (None, 2)
    fresh = fhnabc.fit(PATH, **QUICK | change)
    assert_same(fhnabc.fit(PATH, out=tmp_path, **QUICK | change), fresh)


def test_a_stored_run_can_be_refined_and_then_is_not_lost(refined, tmp_path):
    fhnabc.fit(PATH, out=tmp_path, **QUICK | {"refine": False})
    assert_same(fhnabc.fit(PATH, out=tmp_path, **QUICK), refined)
    with pytest.raises(InputError, match="a finished run with `refine`"):
        fhnabc.fit(PATH, out=tmp_path, **QUICK | {"refine": False})
    assert fit_counting_rounds(tmp_path)[1] == 0
    assert fhnabc.load_run(tmp_path).refinement == refined.refinement


def test_the_picture_draws_both_posteriors(refined):
    labels = [[patch.get_label() for patch in ax.patches] for ax in refined.plot().axes[-4:]]
    assert labels == [["posterior", "prior", "unrefined"]] * 4


def test_a_sharp_interval_is_written_with_two_different_ends(refined):
    sharp = refined.particles.assign(gamma=129 + 1e-2 * refined.particles["gamma"])
    row = estimates(fhnabc.Run(sharp, refined.iterations, refined.metadata)).loc["gamma"]
    assert float(row["q05"]) < float(row["median"]) < float(row["q95"])


@pytest.mark.parametrize(("noise", "said"), [(0, "Before refinement"), (0.01, "then declined")])
@pytest.mark.slow
def test_the_command_says_what_became_of_the_refinement(tmp_path, capsys, noise, said):
    np.save(tmp_path / "v.npy", PATH + noise * WHITE)
    flags = ["--file-step=0.02", "--budget=3000", "--particles=100", "--pilot=300", "--refine"]
    done = command(capsys, "fit", tmp_path / "v.npy", "--out", tmp_path / "run", *flags)
    assert done.code == 0 and ("Refined posterior" in done.out) == (not noise)
    assert ("With --units free, the gain" in done.err) == bool(noise)
    assert said in (tmp_path / "run/report.html").read_text("utf-8")


def test_a_quiet_path_is_fitted_as_its_refusal_says():
    theta = np.array([0.3, 1, 4, 0.05])
    with pytest.raises(InputError, match="quiet path of the model") as refusal:
        fhnabc.fit(quiet := fhnabc.simulate(theta, 25), **QUICK)
    assert refusal.value.cures == {"least_bandwidth": 0.02}
    run = fhnabc.fit(quiet, **QUICK | refusal.value.cures)
    low, high = quantiles(run.posterior, [0.005, 0.995])
    assert run.is_refined and ((low < theta) & (theta < high)).all()


def test_the_least_bandwidth_reaches_the_distance():
    plain = QUICK | {"refine": False, "budget": 1}
    runs = [fhnabc.fit(PATH, least_bandwidth=least, **plain) for least in (0, 0.5)]
    assert runs[1].iterations["threshold"][0] < runs[0].iterations["threshold"][0]


@pytest.mark.parametrize("bad", [{"refine": "no"}, {"least_bandwidth": -1}])
def test_bad_settings_are_named(bad):
    with pytest.raises(InputError, match=f"`{next(iter(bad))}` is"):
        fhnabc.fit(PATH, **bad)
