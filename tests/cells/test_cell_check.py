"""The cell model's check. One posterior is held against series that differ in a known way."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import signal
from simulated_neuron import STEP, VALUES

from fhnabc.cells import _check
from fhnabc.cells._features import FEATURES, REPRODUCING

MEDIAN, SAMPLES = np.median(VALUES), np.arange(len(VALUES))
PEAKS = signal.find_peaks(VALUES, height=-20)[0]
RAMP = np.linspace(0, 1, len(VALUES))


def held_against(run, values):
    return replace(run, fitted=values).outcome()


def retimed(intervals):
    """The series' second spike at these intervals, with rest between."""
    values = np.full(len(VALUES), MEDIAN + 3) + 0.3 * np.random.default_rng(1).normal(size=1000)
    for peak in 20 + np.cumsum([0, *intervals]):
        values[peak - 8 : peak + 18] = VALUES[PEAKS[1] - 8 : PEAKS[1] + 18]
    return values


def with_plateaus():
    values = VALUES.copy()
    for peak in PEAKS[:-1]:
        values[peak : peak + 18] = np.linspace(VALUES[peak], VALUES[peak] - 25, 18)
    return values


def test_the_features_that_were_not_fitted_are_those_of_a_plain_reckoning(cell_run):
    table, gaps = cell_run.check(), np.diff(PEAKS)
    slopes = np.diff([VALUES[peak - 6 : peak + 6] for peak in PEAKS[1:-1]]) / STEP
    troughs = [VALUES[peak : peak + 30].argmin() for peak in PEAKS[:-1]]
    expected = {
        "fastest rise": slopes.max(axis=1).mean(),
        "fastest fall": -slopes.min(axis=1).mean(),
        "time to trough": STEP * np.mean(troughs),
        "burstiness": gaps[gaps > gaps.mean()].mean() / gaps[gaps < gaps.mean()].mean(),
    }
    assert table.loc[list(expected), "observed"].to_dict() == pytest.approx(expected, rel=0.15)
    assert not table.loc[list(expected), "fitted"].any() and table["fitted"].sum() == 9
    alternating = held_against(cell_run, retimed([35, 55] * 10)).table
    assert alternating.at["interval correlation", "observed"] < -0.9
    assert not alternating.at["interval correlation", "fits"]


@pytest.mark.parametrize(("factor", "fits"), [(1.04, True), (1.08, False)])
def test_a_significant_gap_fails_only_past_its_tolerance(cell_run, factor, fits):
    outcome = held_against(cell_run, MEDIAN + factor * (VALUES - MEDIAN))
    height = outcome.table.loc["spike height"]
    assert height["gap"] == pytest.approx(1 / factor - 1, abs=0.01) and height["p"] < 0.02
    assert height["fits"] == outcome.reproduced == fits
    assert ("not reproduced" in outcome.headline) != fits


def test_a_large_gap_that_chance_explains_is_no_failure(cell_run):
    waves = np.round(42 + 4 * np.sin(2 * np.pi * np.arange(22) / 5.4)).astype(int)
    row = held_against(cell_run, retimed(waves)).table.loc["interval correlation"]
    assert row["gap"] < row["least_gap"] and row["p"] > 0.01 and row["fits"]


def test_a_miss_that_chance_could_explain_is_told_from_one_that_it_could_not(cell_run):
    gains = cell_run.particles["gain"] * np.resize([0.7, 1, 1.3], len(cell_run.particles))
    vague, taller = replace(cell_run, particles=cell_run.particles.assign(gain=gains)), 1.1 * VALUES
    assert "Chance could explain" in held_against(vague, taller).headline
    assert "Do not rely" in held_against(cell_run, taller).headline
    # A longer window is no cure where another cause is named.
    assert "Do not rely" in held_against(vague, taller + 80 * RAMP).headline


@pytest.mark.parametrize(
    ("values", "feature"),
    [
        (retimed([60, 66] * 7), "count"),
        (np.interp(SAMPLES / 1.2, SAMPLES, VALUES), "width"),
        (retimed([45] * 21), "regularity"),
        (with_plateaus(), "shape"),
    ],
)
def test_each_feature_of_the_rule_can_fail_the_cell(cell_run, values, feature):
    outcome = held_against(cell_run, values)
    assert f"spike {feature}" in REPRODUCING and not outcome.reproduced and not outcome.fits
    assert outcome.headline.startswith("The cell is not reproduced") and feature in outcome.headline


def with_spikelets(values):
    """A bump of a fifth of the spikes' height, in every other pause."""
    bumps = sum(np.exp(-(((SAMPLES - peak - 28) / 2) ** 2)) for peak in PEAKS[::2])
    return values + 0.2 * np.ptp(VALUES) * bumps


@pytest.mark.parametrize(("share", "reproduced"), [(1, False), (0.4, False), (0.1, True)])
def test_a_fit_with_spikelets_that_the_cell_lacks_is_not_reproduced(
    cell_run, monkeypatch, share, reproduced
):
    real = _check.features_of
    k, has_them = list(FEATURES).index("spikelets"), iter(np.arange(400) < 400 * share)
    y, cell, _ = _check.observed(cell_run)
    bumpy = real(with_spikelets(y / np.ptp(y) * np.ptp(VALUES)).astype("f4") / np.ptp(VALUES), cell)
    assert bumpy[k] == pytest.approx(0.5, abs=0.06) and real(y, cell)[k] == 0

    def features_of(path, cell):
        found = real(path, cell)
        found[k] = bumpy[k] * next(has_them, False)  # the cell itself comes last
        return found

    monkeypatch.setattr(_check, "features_of", features_of)
    outcome = replace(cell_run).outcome()
    assert outcome.reproduced == reproduced == ("spikelets" not in outcome.headline)


def test_noise_and_the_cells_own_spikelets_fail_no_fit(cell_run):
    noisy = VALUES + np.random.default_rng(1).normal(0, 3, len(VALUES))
    assert held_against(cell_run, noisy).table.at["spikelets", "observed"] == 0
    row = held_against(cell_run, with_spikelets(VALUES)).table.loc["spikelets"]
    assert row["observed"] > 0.4 and row["fits"]


CASES = {
    "bursts": retimed([27, 27, 27, 110] * 5),
    "adaptation": retimed(np.linspace(30, 60, 21).astype(int)),
    "speeds up": retimed(np.linspace(60, 30, 21).astype(int)),
    "plateau": with_plateaus(),
    "peaks or troughs drift": MEDIAN + (VALUES - MEDIAN) * (1.15 - 0.3 * RAMP),
    "fires only from 10": retimed([44, 46] * 5),
    "artefact": np.where(PEAKS[3] + 20 == SAMPLES, 300, VALUES),
    "baseline drifts by": VALUES + 80 * RAMP,
    "synaptic potentials": VALUES / 10,
}


def test_clipped_spikes_are_a_reservation(cell_run):
    broad = np.minimum(np.interp(SAMPLES / 2, SAMPLES, VALUES), MEDIAN + 0.5 * np.ptp(VALUES))
    assert "clipped" in " ".join(held_against(cell_run, broad).findings)


@pytest.mark.parametrize("cause", CASES)
def test_a_cause_is_named_and_no_other(cell_run, cause):
    outcome = held_against(cell_run, CASES[cause])
    assert [words for words in CASES if words in " ".join(outcome.findings)] == [cause]
    assert "not reproduced" in outcome.headline or "with the reservations" in outcome.headline


def test_few_spikes_and_few_samples_get_a_caution(cell_run):
    usual = str(cell_run.outcome())
    for words, values in ("under 10 spikes", VALUES[:300]), ("samples wide", VALUES[::2]):
        assert words in str(held_against(cell_run, values)) and words not in usual


def test_a_fit_whose_paths_do_not_fire_says_so(cell_run):
    silent = replace(cell_run, particles=cell_run.particles.assign(drive=-0.4, diffusion=0.001))
    outcome = silent.outcome()
    assert "hardly fire" in outcome.headline and not outcome.fits
    assert "hardly fire" in silent.plot().get_suptitle()


def test_the_pictures_of_an_inverted_recording_are_mirrored(cell_run):
    inverted = replace(cell_run, source=replace(cell_run.source, scale=-1))
    usual, mirrored = (run.plot().axes[-2].lines[-1].get_xydata() for run in (cell_run, inverted))
    assert np.ptp(usual[:, 1]) > 100  # the phase plot's slopes
    np.testing.assert_allclose(mirrored, -usual)
