"""Hum, synaptic potentials, rebounds and evoked spikes are no firing, and clipping is told."""

import numpy as np
import pytest
from files import CURRENTS, command, csv
from simulated_neuron import STEP, VALUES, train

from fhnabc import InputError, read_recording
from fhnabc.cells._window import steady_firing
from fhnabc.series._checks import Origin
from fhnabc.series._clipping import describe_clipping

TIMES = STEP * np.arange(20_000)
NOISE = np.random.default_rng(1).normal(0, 0.3, len(TIMES))


def check(capsys, path, *flags):
    return command(capsys, "check", path, "--model=cell", *flags)


def saved(folder, values, unit="mV"):
    return csv(folder, {"time (ms)": STEP * np.arange(len(values)), f"v {unit}": values})


@pytest.mark.parametrize(
    "name, cause, good",
    [
        ("hum.csv", "as mains hum", None),
        ("abf_synaptic.abf", "no spikes", 2),
        ("nwb_rebound.nwb", "rebound", 3),
        ("abf1_pulses.abf", "too few of them fire steadily", None),
        ("two_bursts.csv", "too few of them fire steadily", None),
    ],
)
def test_each_case_is_refused_and_its_firing_sweep_is_not(capsys, name, cause, good):
    refused = check(capsys, CURRENTS / name)
    assert refused.code == 2 and cause in refused.err
    assert not good or check(capsys, CURRENTS / name, f"--sweep={good}").code == 0


@pytest.mark.parametrize("flags", [[], ["--start=0"]])
@pytest.mark.parametrize("hertz, overtone", [(50, 0), (49.9, 0.4), (60, 0.25), (120, 0)])
def test_hum_of_either_mains(tmp_path, capsys, hertz, overtone, flags):
    phase = 2 * np.pi * hertz * TIMES / 1000
    hum = -60 + 20 * (np.cos(phase) + overtone * np.cos(2 * phase)) + NOISE
    assert "mains hum" in check(capsys, saved(tmp_path, hum), *flags).err


@pytest.mark.parametrize("interval, fall", [(200, 4), (200, 30), (167, 10), (100, 15)])
def test_a_cell_that_fires_at_the_mains_rate_is_fitted(tmp_path, capsys, interval, fall):
    done = check(capsys, saved(tmp_path, train(np.array([interval] * 30), fall=fall)))
    assert (done.code, done.err) == (0, "")


@pytest.mark.parametrize(
    "height, level, unit, is_refused",
    [
        (4, -60, "mV", True),
        (18, -60, "V", True),
        (6, -60, "", True),
        (4, 0, "mV", False),
        (30, -60, "mV", False),
    ],
)
def test_low_peaks_inside_a_cell_are_synaptic(tmp_path, capsys, height, level, unit, is_refused):
    values = train(np.array([300] * 12), height, fall=30, noise=0.02) + 60 + level
    done = check(capsys, saved(tmp_path, values / (1000 if unit == "V" else 1), unit))
    assert (done.code, "synaptic" in done.err) == (2 * is_refused, is_refused)


@pytest.mark.parametrize(
    "intervals, levels, is_rebound",
    [
        ([3100, *[100] * 9], (0, -100, 0), True),
        ([3100, *[100] * 9], (-50, -200, -50), True),
        ([3100, *[100] * 9], (-100, -100, 0), True),
        ([3100, *[100] * 9], (-50, -200, -20), False),
        ([3100, *[100] * 120], (0, -100, 0), False),
        ([200, 200, 2700, *[100] * 9], (0, -100, 0), False),
    ],
    ids=[
        "from rest",
        "from holding",
        "from the start",
        "into a step",
        "it lasts",
        "it fired before",
    ],
)
def test_a_rebound(intervals, levels, is_rebound):
    values = np.r_[train(np.array(intervals)), np.full(500, -60.0)]
    current = np.repeat(levels, [1000, 2000, len(values) - 3000])
    if is_rebound:
        with pytest.raises(InputError, match="rebound"):
            steady_firing(values, STEP, current, Origin())
    else:
        assert steady_firing(values, STEP, current, Origin()).start > 300


def test_firing_in_a_column_of_a_negative_step_needs_the_steps_times(tmp_path, capsys):
    rebound = read_recording(CURRENTS / "nwb_rebound.nwb")
    path = csv(tmp_path, {"time (ms)": rebound.whole[0], "-170 pA": 1000 * rebound.values})
    assert "may be a rebound" in check(capsys, path).err


def test_clipped_spikes_are_fitted_with_a_warning(capsys):
    done = check(capsys, CURRENTS / "clipped.csv")
    assert done.code == 0 and "clipped" in done.err


@pytest.mark.parametrize("noise", [0, 0.2])
@pytest.mark.parametrize("share", [0.5, 0.75])
def test_clipping_with_and_without_noise_after_it(share, noise):
    values = read_recording(CURRENTS / "control.abf", sweep=3).values
    ceiling = np.median(values) + share * (values.max() - np.median(values))
    assert describe_clipping(np.minimum(values, ceiling) + noise / 0.3 * NOISE[:3200])


def test_what_is_flat_or_equal_but_not_clipped():
    plateau = -60 + 20 * (1 - np.exp(-np.maximum(TIMES - 200, 0) / 10)) + NOISE / 30
    for values in VALUES, train(np.array([100] * 30)), plateau, np.round(NOISE), np.sin(TIMES):
        assert not describe_clipping(values)


@pytest.mark.parametrize(
    "name, sweep",
    [("2019_07_24_0055_fsi.abf", 9), ("pfc_pvalb_aps_01.abf", 9), ("19114001.abf", 1)],
)
def test_a_real_cell_is_called_clipped_only_once_it_is_cut(real_data, name, sweep):
    values = read_recording(real_data / name, sweep=sweep).values
    assert not describe_clipping(values) and describe_clipping(np.minimum(values, -5))
