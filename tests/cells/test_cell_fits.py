"""Whole fits of the cell model, from Python and from the command."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from files import command, csv
from fits import assert_same, fit_counting
from pages import ODD, Page
from pandas.testing import assert_frame_equal
from real_cells import BURSTING, FIVE, HEART, read
from simulated_neuron import QUICK, STEP, TRUTH, VALUES, train

import fhnabc
from fhnabc import InputError
from fhnabc.cells._distance import FAR, TROUGH, cell_of, distances
from fhnabc.cells._equations import plain_path
from fhnabc.cells._estimates import estimates
from fhnabc.sampler import _metropolis
from fhnabc.summaries._spike_rule import find_spikes

FLAGS = [f"--{name}={value}" for name, value in QUICK.items()]


def quick(values=VALUES, step=STEP, **settings):
    return fhnabc.fit(values, step, **QUICK | settings)


def test_a_fit_with_no_settings_finds_the_truth_and_stops_by_itself(cell_run):
    summary, outcome = cell_run.summary(), cell_run.outcome()
    assert (abs(summary["mean"] - pd.Series(TRUTH)) < 3 * summary["sd"]).all()
    assert outcome.fits and not outcome.findings and not cell_run.warnings()
    assert str(outcome).startswith("The cell is reproduced.")
    assert "stopped by itself" in str(outcome) and "no promise for a real cell" in str(outcome)
    assert "far too narrow" not in str(outcome)
    paths = cell_run.predict(5)
    assert np.median(paths, axis=1) == pytest.approx(np.median(VALUES), abs=1e-3)
    assert paths.max(axis=1) == pytest.approx(VALUES.max(), abs=5)


@pytest.mark.slow
def test_what_is_pinned_down_comes_first_and_two_seeds_agree(cell_run):
    table = cell_run.outcome().estimates
    assert table["determined"].is_monotonic_decreasing
    assert table.loc[["rise", "fall", "spike gain"], "determined"].all()
    assert not table.at["drive", "determined"]
    assert list(table.loc[["rise", "gain"], "unit"]) == ["ms", "mV"]
    other = fhnabc.fit(VALUES, STEP, model="cell", seed=2).outcome().estimates
    assert (abs(other["median"] - table["median"]) / (table["q95"] - table["q05"])).max() < 0.2


def test_a_posterior_at_the_edge_of_its_prior_is_warned_of_and_not_determined():
    run = quick(prior={"fast": [0.1, 0.25]}, particles=100, budget=40_000)
    table = run.outcome().estimates
    assert table.at["fast", "at_edge"] and not table.at["fast", "determined"]
    assert "fast piles up at the prior's lower bound, 0.1." in str(run.warnings())
    assert "affects all the others" in run.outcome().estimates_in_words


def test_the_prior_of_boost_widens_for_tall_spikes_with_shallow_troughs(cell_run):
    theta = np.array(list((TRUTH | {"gain": 3, "boost": 20, "noise": 0.03}).values()))
    normals = np.random.default_rng(1).standard_normal((1100, 2))
    tall = fhnabc.fit(plain_path(theta, STEP / 40, 40, 0.5, normals)[2, 100:], STEP, model="cell")
    row = tall.outcome().estimates.loc["boost"]
    assert row["q05"] < 20 < row["q95"] and not row["at_edge"]
    assert cell_run.settings.prior["boost"] == [-0.5, 9]
    assert "affects all the others" not in tall.outcome().estimates_in_words


@pytest.mark.parametrize(
    ("crowded", "flagged"),
    [
        ("gain", {"spike gain"}),
        ("drag", {"drag", "fall"}),
        ("slow", {"slow", "push"}),
        ("boost", {"boost", "gain"}),
    ],
)
def test_the_flag_for_an_edge_lands_on_what_has_that_range_or_is_made_of_it(
    cell_run, crowded, flagged
):
    prior, names = cell_run.model.prior_for(cell_run.settings), cell_run.parameters
    places = prior.coordinates(cell_run.posterior[names].to_numpy())
    places[:, names.index(crowded)] = np.linspace(0.98, 0.999, len(places))
    moved = cell_run.posterior.assign(**dict(zip(names, prior.thetas_at(places).T, strict=True)))
    run = replace(cell_run, particles=moved)
    assert set(estimates(run).query("at_edge").index) == flagged
    (warning,) = run.warnings()
    assert warning.split(" piles up")[0].removeprefix("The posterior of ") in flagged


def test_copies_of_a_few_particles_are_warned_of(cell_run):
    copies = cell_run.posterior.iloc[np.arange(400) % 20]
    assert re.search(r"low: (1\d|20) of 400", str(replace(cell_run, particles=copies).warnings()))


def test_troughs_above_the_median_leave_the_distances_finite():
    """The cell rests for most of the series, far below its troughs."""
    values = np.r_[VALUES[:600], VALUES.min() - 5 + 0.2 * np.random.default_rng(1).normal(size=900)]
    cell = cell_of(find_spikes(values))
    assert cell.features[TROUGH] < 0
    steady = np.float32([VALUES[:1500]])
    assert distances(steady, cell, np.inf)[0] < FAR / 1000


def test_a_fit_whose_paths_hardly_fire_does_not_say_that_it_has_done_all_it_can(cell_run):
    stalled = replace(cell_run, particles=cell_run.particles.assign(distance=FAR))
    assert (
        "too few paths that fire" in (said := str(stalled.outcome()))
        and "would not help" not in said
    )


@pytest.mark.slow
def test_the_papers_sampler_serves_it_too():
    run = quick(sampler="paper")
    assert run.iterations.threshold.is_monotonic_decreasing and run.posterior.weight.std() > 0
    assert run.model.prior_for(run.settings).allows(run.particles[run.parameters].to_numpy()).all()
    assert "stopped by itself" not in str(run.outcome())


def test_neither_threads_nor_batches_nor_an_interruption_change_the_particles(tmp_path):
    whole = quick(threads=1)
    assert_same(whole, quick(threads=3, batch_size=7, early_rejection=False))
    settings = QUICK | {"obs_step": STEP, "counted": (_metropolis, "_next")}
    assert fit_counting(VALUES, tmp_path, stop_after=3, **settings)[0] is None
    resumed, iterations = fit_counting(VALUES, tmp_path, **settings)
    assert_same(whole, resumed)
    assert iterations == len(whole.iterations) - 4
    assert "ran out of `budget`" in (said := str(whole.outcome())) and "far too narrow" in said
    assert_same(quick(budget=8000), quick(budget=8000, out=tmp_path))


def test_the_unit_changes_only_the_estimates_that_have_it():
    in_volts = quick().summary()
    in_volts.loc[["gain", "noise"]] /= 1000
    assert_frame_equal(quick(VALUES / 1000 + 3).summary(), in_volts, rtol=1e-4)


def test_a_drawn_train_without_noise_that_begins_on_a_flank_is_judged():
    values = train([80] * 10, np.r_[60, [80] * 9], noise=0)[77:]
    values[:2] = -25
    outcome = quick(values).outcome()
    assert outcome.table.at["spike count", "observed"] == 10
    assert not re.search(r"\d{5}%", str(outcome))


def graded():
    return train([80] * 40, 80 / np.sqrt(np.arange(1, 41)) ** 0.9)


@pytest.mark.parametrize(
    ("values", "settings", "cause"),
    [
        (train([80] * 3), {}, "only 3 spikes, which is too few"),
        (np.random.default_rng(1).standard_normal(2000), {}, "no spikes"),
        (graded(), {}, "as synaptic potentials"),
        (-VALUES, {}, "spikes point down"),
        (np.zeros(1000), {}, "constant"),
        (np.r_[VALUES, np.nan], {}, "missing|finite"),
        (VALUES, {"units": "free"}, "`units` is for the paper's model"),
        (VALUES, {"refine": True}, "`refine` is for the paper's model"),
        (VALUES, {"prior": "rat"}, "takes its prior from the data"),
        (VALUES, {"prior": {"drag": [2, 1]}}, r"Give \[low, high\]"),
        (VALUES, {"sim_step": 1e-6}, "steps"),
    ],
)
def test_a_refusal_names_the_cause_and_nothing_is_fitted(values, settings, cause, tmp_path):
    with pytest.raises(InputError, match=cause):
        quick(values, out=tmp_path / "run", **settings)
    assert not (tmp_path / "run").exists()


@pytest.mark.slow
def test_the_command_from_the_papers_refusal_to_the_report(tmp_path, capsys):
    columns = {"time (ms)": STEP * np.arange(len(VALUES)), f"{ODD} (mV)": VALUES}
    file, out = csv(tmp_path, columns).rename(tmp_path / f"{ODD}.csv"), tmp_path / "run"
    refused = command(capsys, "fit", file, "--out", out)
    assert refused.code and "use --model cell" in refused.err
    assert "sweep's 24 spikes" in command(capsys, "check", file, "--model=cell").out

    done = command(capsys, "fit", file, *FLAGS, "--start=0", "--out", out)
    assert done.code == 0 and "Not fitted:\nspikelets" in done.out
    assert "\nfastest rise (mV/ms)" in done.out.partition("Not fitted:")[2]
    assert_same(stored := fhnabc.load_run(out), quick())
    page = Page(html := (out / "report.html").read_text("utf-8"))
    assert ODD in page.text and "script" not in page.tags and (out / "fit.png").is_file()
    assert stored.outcome().headline in page.text and "not the paper's" in page.text
    for picture in "The mean spikes", "The intervals between spikes", "phase plane":
        assert f'{picture}"' in html

    again = command(capsys, "report", out)
    assert again.code == 0 and done.out.endswith(again.out)


@pytest.mark.parametrize("name", FIVE)
@pytest.mark.slow
def test_a_real_cell_is_reproduced(real_data, name):
    """With half the particles, to save time. benchmarks/cells.py fits them with no settings."""
    recording = read(real_data, name)
    run = fhnabc.fit(recording.values, recording.step, model="cell", particles=200)
    assert run.outcome().reproduced

    def spikes(y):
        return np.sum(np.diff((y > -20).astype(int)) == 1)

    paths = run.predict(20)
    assert np.median(list(map(spikes, paths))) == pytest.approx(spikes(run.series), abs=1)
    assert np.median(paths.max(axis=1)) == pytest.approx(run.series.max(), abs=6)


@pytest.mark.parametrize(("name", "cause"), [(BURSTING, "bursts"), (HEART, "plateau")])
@pytest.mark.slow
def test_a_real_cell_that_needs_a_third_variable_is_flagged(real_data, name, cause):
    recording = read(real_data, name)
    outcome = quick(recording.values, recording.step, pilot=2000, budget=20_000).outcome()
    named = {word for word in ("bursts", "plateau", "adaptation") if word in str(outcome.findings)}
    assert not outcome.fits and named == {cause}


@pytest.mark.slow
def test_a_whole_sweep_whose_troughs_lie_above_its_rest_is_fitted_and_found_wanting(real_data):
    recording = fhnabc.read_recording(real_data / "pfc_pvalb_aps_01.abf", sweep=9)
    run = quick(recording.values, recording.step, pilot=2000, budget=4000)
    outcome = run.outcome()
    assert outcome.table.at["trough depth", "observed"] < 0 and run.particles.distance.max() < 1000
    assert not outcome.fits and "The cell fires only from" in str(outcome)
