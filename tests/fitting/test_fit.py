import os
import subprocess
import sys
import threading
from itertools import product

import numpy as np
import pandas as pd
import pytest
from fits import FURTHER, SMALL, assert_same
from hypothesis import given
from hypothesis import strategies as st
from pandas.testing import assert_frame_equal
from plain import THETA
from projects import ROOT

import fhnabc
import fhnabc.fitting
from fhnabc import InputError
from fhnabc.model import _paper
from fhnabc.model._paper import PAPER
from fhnabc.priors import PARAMETERS, PRIORS
from fhnabc.results._diagnostics import against_the_prior, low_size
from fhnabc.results._statistics import correlations, summarise
from fhnabc.settings import CHOICES, Settings
from fhnabc.summaries import SUMMARIES


@pytest.mark.slow
def test_fresh_and_cached_machine_code_give_the_same_particles(tmp_path):
    script = f"""
import sys, fhnabc
v = fhnabc.simulate((0.1, 1.5, 0.8, 0.3), 200)
for name in {list(SUMMARIES)}:
    fhnabc.fit(v, summaries=name, center=True, out=f"{{sys.argv[1]}}/{{name}}", **{SMALL})
fhnabc.fit(v[:2001], refine=True, out=f"{{sys.argv[1]}}/refined", **{SMALL})
"""
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    folders = [tmp_path / "fresh", tmp_path / "cached"]
    for folder in folders:
        subprocess.run([sys.executable, "-c", script, folder], env=environment, check=True)
    for name in [*SUMMARIES, "refined"]:
        assert_same(*(fhnabc.load_run(folder / name) for folder in folders))


@pytest.mark.parametrize(
    ("summaries", "kernel"),
    [*product(SUMMARIES, ["standard", "olcm"]), *product(["structure", "canonical"], FURTHER)],
)
@pytest.mark.slow
def test_threads_and_batches_change_nothing(series, summaries, kernel):
    settings = SMALL | {"summaries": summaries, "kernel": kernel, "budget": 2500}
    expected = fhnabc.fit(series, threads=1, **settings)
    for threads, batch_size in ((3, None), (2, 37), (1, 5)):
        assert_same(
            fhnabc.fit(series, threads=threads, batch_size=batch_size, **settings), expected
        )


@pytest.mark.parametrize("center", [False, True])
def test_a_simulated_path_gives_back_its_theta(center):
    v = fhnabc.simulate(THETA, 100, seed=1) + (3 if center else 0)
    run = fhnabc.fit(v, center=center, kernel="olcm", budget=100_000, particles=300, pilot=2000)
    means, sds = run.summary()[["mean", "sd"]].to_numpy().T
    assert (abs(means - THETA) < 3 * sds).all()
    assert (sds < np.divide(THETA, 3)).all()  # the prior's are about theta, or more


def test_the_settings_offer_every_choice_of_summaries():
    assert CHOICES["summaries"] == tuple(SUMMARIES)


def test_the_seed_changes_the_particles(series):
    one, other = (fhnabc.fit(series, seed=seed, **SMALL).particles for seed in (1, 2))
    assert not set(one.epsilon) & set(other.epsilon)


@pytest.mark.parametrize("threads", [1, 3])
def test_exactly_the_given_threads_compute(series, threads, monkeypatch):
    seen, usual = set(), _paper._simulate_and_compare

    def noting(thetas, *rest):
        seen.update([threading.get_ident()] if len(thetas) > 1 else [])
        return usual(thetas, *rest)

    monkeypatch.setattr(_paper, "_simulate_and_compare", noting)
    fhnabc.fit(series, threads=threads, **SMALL)
    assert len(seen) == threads


@pytest.mark.parametrize("summaries", ["structure", "wasserstein", "acf", "structure_acf"])
@pytest.mark.parametrize(
    ("theta", "center"),
    [((0.1, 1.5, 0.8, 0.3), False), ((0.02, 4.7, 2.6, 0.04), True), ((0.1, 1.5, 2, 0.15), False)],
    ids=["spiking", "resting", "nearly constant"],
)
@pytest.mark.slow
def test_early_rejection_changes_nothing(theta, center, summaries):
    v = fhnabc.simulate(theta, 60)[500:]  # without the start-up transient
    settings = SMALL | {"summaries": summaries, "center": center, "prior": "rat", "budget": 15_000}
    assert_same(*(fhnabc.fit(v, early_rejection=early, **settings) for early in (True, False)))


@pytest.mark.parametrize("prior", PRIORS)
def test_every_prior_gives_whole_tables(series, prior):
    run = fhnabc.fit(series[::2], obs_step=0.04, prior=prior, **SMALL)
    assert np.isfinite(run.particles).all(axis=None) and np.isfinite(run.iterations).all(axis=None)
    assert run.particles.groupby("iteration").weight.sum().to_numpy() == pytest.approx(1)
    assert (4 * run.particles.gamma > run.particles.epsilon).all()
    assert list(run.summary().index) == list(PARAMETERS)


def test_an_unreachable_threshold_keeps_the_last_population(series, tmp_path):
    fhnabc.fit(series, out=tmp_path, percentile=5, max_overshoot=1.01, **SMALL)
    run = fhnabc.load_run(tmp_path)
    assert "max_overshoot" in run.warnings()[0]
    assert len(run.posterior) == 50 and run.iterations.simulations.max() < 8080


@pytest.mark.parametrize(
    ("change", "settings", "message"),
    [
        (lambda v: v[:50], {}, "too short"),
        (lambda v: np.resize(v, 1_000_100), {}, "too long.*`duration`"),
        (lambda v: np.where(np.arange(len(v)) == 9, np.nan, v), {}, "gaps.*sample 10"),
        (lambda v: 0 * v, {}, "constant"),
        (lambda v: 50 * v - 20, {}, "mV.*`scale`"),
        (lambda v: 1e-5 * v, {}, "narrowly.*`scale`"),
        (lambda v: v + 9, {}, "Set `center`"),
        (lambda v: v, {"obs_step": 0.05, "sim_step": 0.02}, "`sim_step` to 0.016666667"),
        (lambda v: np.ma.masked_where(np.arange(len(v)) == 9, v), {}, "gaps.*sample 10"),
        (lambda v: np.linspace(0, 1, len(v)), {}, "runs one way"),
        (lambda v: v, {"particles": 3}, "`particles`"),
        (lambda v: v, {"budget": 0.5}, "`budget`"),
        (lambda v: v, {"kernal": "olcm"}, "`kernal` is no setting"),
        (lambda v: v, {"threads": 0}, "`threads`"),
    ],
)
def test_bad_input_is_refused_before_any_simulation(series, change, settings, message, monkeypatch):
    monkeypatch.delattr(fhnabc.fitting, "sample")
    with pytest.raises(InputError, match=message):
        fhnabc.fit(change(series), **settings)


@given(st.integers(0, 1000))
def test_weighted_statistics_are_those_of_repeated_particles(seed):
    random = np.random.default_rng(seed)
    particles = pd.DataFrame(random.random((41, 4)), columns=PARAMETERS)
    counts = random.integers(1, 9, 41)
    repeated, weighted = (
        particles.loc[particles.index.repeat(counts)],
        particles.assign(weight=counts),
    )
    summary, ess = summarise(weighted), counts.sum() ** 2 / np.sum(counts**2)
    assert summary["mean"].to_numpy() == pytest.approx(repeated.mean())
    assert summary["sd"].to_numpy() == pytest.approx(repeated.std(ddof=0) / np.sqrt(1 - 1 / ess))
    expected = np.quantile(repeated, [0.5, 0.05, 0.95], axis=0, method="inverted_cdf")
    assert pytest.approx(expected) == summary[["median", "q05", "q95"]].to_numpy().T
    assert correlations(weighted).to_numpy() == pytest.approx(repeated.corr().to_numpy())


def test_a_pile_at_a_bound_and_a_low_ess_are_warned_of():
    thetas = np.random.default_rng(1).normal((0.1, 1.5, 0.8, 0.3), 0.01, (1000, 4))
    sound = pd.DataFrame(thetas, columns=PARAMETERS).assign(weight=0.001)
    prior = PAPER.marginals(Settings()), PAPER.wording
    assert not [*against_the_prior(sound, *prior), *low_size(sound)]
    (piled,) = against_the_prior(sound.assign(sigma=1 - abs(sound.sigma - 0.3)), *prior)
    assert "sigma piles up at the prior's upper bound" in piled
    (flat,) = against_the_prior(sound.assign(sigma=np.linspace(0.01, 1, 1000)), *prior)
    assert "sigma is like its prior, so it is not determined" in flat
    (copied,) = low_size(sound.iloc[np.arange(1000) % 25])
    assert "25 of 1000" in copied
    (few,) = low_size(sound.assign(weight=(sound.index < 40) / 40))
    assert "40 of 1000" in few


def test_to_arviz_resamples_by_weight():
    pytest.importorskip("arviz")
    particles = pd.DataFrame(np.arange(12.0).reshape(3, 4), columns=PARAMETERS)
    run = fhnabc.Run(particles.assign(iteration=1, weight=[0.75, 0.25, 0]), pd.DataFrame(), {})
    gamma = run.to_arviz(draws=4000).posterior["gamma"].to_numpy()
    assert gamma.shape == (1, 4000) and set(gamma.ravel()) == {1, 5}
    assert np.mean(gamma == 1) == pytest.approx(0.75, abs=0.03)


def test_a_stored_run_of_format_1_opens_whole():
    folder = ROOT / "tests/data/run_format_1"
    run = fhnabc.load_run(folder)
    assert run.metadata["format_version"] == 1 and run.metadata["settings"]["particles"] == 20
    for name, table in (("particles", run.particles), ("iterations", run.iterations)):
        stored = pd.read_parquet(folder / f"{name}.parquet")
        assert_frame_equal(table[list(stored)], stored)
    last = run.posterior
    assert run.summary().at["beta", "mean"] == pytest.approx(last.weight @ last.beta)


def test_a_run_of_a_newer_format_asks_for_an_upgrade(series, tmp_path):
    run = fhnabc.fit(series, **SMALL)
    run.metadata["format_version"] += 1
    run.save(tmp_path)
    with pytest.raises(InputError, match="Upgrade"):
        fhnabc.load_run(tmp_path)


@pytest.mark.slow
def test_the_authors_shortest_observation_gives_the_last_row_of_table_1(real_data):
    v = np.loadtxt(real_data / "authors_observation.txt")[:2501:4]
    summary = fhnabc.fit(v, obs_step=0.08).summary()
    means, sds = np.array([0.098, 1.490, 0.793, 0.282]), np.array([0.018, 0.171, 0.123, 0.041])
    assert (abs(summary["mean"] - means) < 0.3 * sds).all()
    assert (abs(summary["sd"] / sds - 1) < 0.25).all()
