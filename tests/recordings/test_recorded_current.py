"""A recorded current is freed of its noise, hum and echoes, and nothing of the stimulus is lost."""

import numpy as np
import pytest
from cortex import CELLS
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import chirp, lfilter

from fhnabc import read_sweeps
from fhnabc.recordings import _recorded_current
from fhnabc.recordings._recorded_current import steps_and_ramps

SEEDS = st.integers(0, 999)


def recorded(true, step, seed, spikes=(), noise=5, hum=0, hertz=50):
    """The simulated current and voltage of a rig. Spikes are times in ms."""
    rng, t = np.random.default_rng(seed), step * np.arange(len(true))
    voltage, echo = rng.normal(-60, 0.1, len(t)), np.zeros(len(t))
    for spike in spikes:
        near = np.abs(t - spike) < 10
        lag = t[near] - spike
        shape = np.exp(-((lag / np.where(lag < 0, 0.3, 1)) ** 2))
        voltage[near] += 90 * shape
        echo[near] += 700 * shape - 1000 * np.exp(-(((lag + 0.4) / 0.2) ** 2))
    phase = 2 * np.pi * (hertz * 1.002 * t / 1000 + rng.random())
    tone = hum * (np.sin(phase) + 0.3 * np.sin(3 * phase))
    return true + echo + tone + rng.normal(0, noise, len(t)), voltage


def assert_close(found, true, step, leeway_ms=1.5):
    wrong = np.abs(found - true) > 4 + 0.01 * np.ptp(true)
    edges = np.count_nonzero(np.abs(np.diff(true)) > 10)
    assert step * wrong.sum() <= leeway_ms * edges


@given(
    SEEDS,
    st.sampled_from([0.05, 0.1, 0.25]),
    st.sampled_from([0, 30, 100]),
    st.sampled_from([50, 60]),
    st.sampled_from([-200, -30, 0, 25, 150, 900]),
    st.booleans(),
)
def test_steps_and_ramps(seed, step, hum, hertz, size, is_ramp):
    rng, t = np.random.default_rng(seed), np.arange(0, 1500, step)
    start, end = rng.uniform(100, 400), rng.uniform(900, 1400)
    share = (t - start) / (end - start) if is_ramp else 1
    true = rng.uniform(-100, 50) + size * share * ((start < t) & (t < end))
    spikes = np.arange(start + 20, end, rng.uniform(12, 150)) if size > 100 else ()
    current, voltage = recorded(true, step, seed, spikes, hum=hum, hertz=hertz)
    assert_close(steps_and_ramps(current, voltage, step), true, step)


@pytest.mark.parametrize("period", [10, 20, 100])
def test_pulses_are_neither_hum_nor_the_echoes_of_the_spikes_that_they_evoke(period):
    t = np.arange(0, 1000, 0.05)
    onsets = np.arange(100, 900, period)
    true = 1500.0 * np.any((t[:, None] >= onsets) & (t[:, None] < onsets + 2), axis=1)
    current, voltage = recorded(true, 0.05, 1, onsets + 1.6)
    assert_close(steps_and_ramps(current, voltage, 0.05), true, 0.05, leeway_ms=0.3)


@pytest.mark.parametrize("width, size, delay", [(2, 2000, 1.2), (1, 4000, 1), (3, 1500, 1.5)])
def test_a_pulse_that_its_spikes_echo_distorts(width, size, delay):
    t, onsets = np.arange(0, 1000, 0.1), np.arange(100, 900, 50)
    true = size * np.any((t[:, None] > onsets) & (t[:, None] < onsets + width + 0.01), axis=1)
    voltage = recorded(true, 0.1, 1, onsets + delay)[1]
    echo = 300 * np.gradient(voltage) / np.gradient(voltage).max()
    found = steps_and_ramps(recorded(true + echo, 0.1, 1)[0], voltage, 0.1)
    assert np.array_equal(found > size / 2, true > 0) and found.max() < 1.1 * size


def test_the_square_echo_of_a_straight_upstroke_is_no_pulse():
    t = np.arange(0, 500, 0.1)
    spikes = np.interp(t % 50, [25, 25.8, 28], [0, 90, 0])
    current, rest = recorded(100 + 50 * np.maximum(np.diff(spikes, prepend=0), 0), 0.1, 1)
    assert np.abs(steps_and_ramps(current, rest + spikes, 0.1) - 100).max() < 1


@given(SEEDS, st.floats(0.1, 1.5), st.floats(0, 2))
def test_quantised_noise_that_wanders_is_constant(seed, noise, drift):
    wander = drift * np.sin(np.arange(20_000) / 3000)
    current, voltage = recorded(8 + wander, 0.05, seed, noise=noise)
    assert np.ptp(steps_and_ramps(np.clip(4 * np.round(current / 4), 4, 12), voltage, 0.05)) == 0


def test_noise_and_a_chirp_are_no_steps_or_ramps():
    t, white = np.arange(0, 3000, 0.1), np.random.default_rng(1).normal(0, 1, 30_000)
    sine = 100 * np.sin(t / 40)
    for true in sine, 100 + 10 * lfilter([1], [1, -0.97], white), 50 * chirp(t / 1000, 1, 3, 40):
        assert steps_and_ramps(*recorded(true, 0.1, 1), 0.1) is None


def test_a_command_is_left_as_it_is():
    command = np.repeat([0, 1, 0, 500.0, 0], [900, 900, 900, 3, 900])
    assert steps_and_ramps(command, np.zeros(len(command)), 0.1) is command


def test_a_long_current_is_treated_in_parts(monkeypatch):
    monkeypatch.setattr(_recorded_current, "_PART", 7000)
    true = np.repeat([0, 200.0, 0], 10_000)
    assert_close(steps_and_ramps(*recorded(true, 0.1, 1, hum=50), 0.1), true, 0.1)


EDGES = {"IV": [20, 1020], "IDrest": [700, 2700], "IDhyperpol": [100, 700, 2700, 2900]}


@pytest.mark.slow
@pytest.mark.parametrize("cell", CELLS)
def test_each_cortical_cell_has_its_protocols_times(real_data, cell):
    sweeps = read_sweeps(real_data / "cortex" / cell)
    assert len(sweeps) == len(list((real_data / "cortex" / cell).glob("*_ch1_*")))
    small = []
    for sweep in sweeps:
        protocol, changes = sweep.title.split("_")[1], np.diff(sweep.current)
        assert not sweep.warnings and -120 < sweep.voltage.min() < -55
        edges = sweep.times[1:][np.abs(changes) > 1]
        if protocol == "APThreshold":
            assert edges == pytest.approx([2002], abs=1) and changes[:19_990].min() > 0
        elif len(edges) or protocol != "IV":
            assert edges == pytest.approx(EDGES[protocol], abs=1.5)
        small += [sweep.current[2000] - sweep.current[0]] * (protocol == "IV")
    assert np.ptp(np.diff(small)) < 4 < np.diff(small).min()  # one of them is a step of 0
