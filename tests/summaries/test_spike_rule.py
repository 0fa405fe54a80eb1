"""The one rule for spikes, on drawn trains and against eFEL on real cells."""

import efel
import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from real_cells import BURSTING, HEART, WINDOWS, read
from simulated_neuron import train

from fhnabc.summaries._spike_rule import find_spikes

INTERVALS = st.lists(st.integers(50, 120), min_size=10, max_size=40)
SWEEPS = {
    "2019_07_24_0055_fsi.abf": range(3, 18),
    "pfc_pvalb_aps_01.abf": range(2, 14),
    "2021_07_20_0010.abf": range(1, 19),
    "17o05027_ic_ramp.abf": (1, 2),
}


@given(INTERVALS, st.floats(0, 3), st.floats(1e-3, 1e3))
def test_every_spike_is_found_in_any_unit_and_nothing_is_mended(intervals, noise, unit):
    found = find_spikes(values := unit * train(intervals, noise=noise))
    assert found.number == len(intervals)
    np.testing.assert_array_equal(found.series, values)


@given(INTERVALS, st.floats(0, 1), st.sampled_from([-1000, 150, 300, 1e5]))
@example([50] * 10, 0.99999, -1000)  # the last sample but one
def test_an_artefact_hides_no_spike(intervals, place, size):
    values = train(intervals)
    values[int(place * (len(values) - 1))] += size
    found = find_spikes(values)
    assert (found.number, found.artefacts) == (len(intervals), 1)


@given(INTERVALS, st.floats(-160, 160))
def test_a_drift_hides_no_spike(intervals, drift):
    values = train(intervals)
    assert find_spikes(values + np.linspace(0, drift, len(values))).number == len(intervals)


@given(INTERVALS, st.floats(0.3, 1))
@example([80] * 6, 0.45)  # only the last is under half
def test_spikes_that_shrink_are_all_found(intervals, last):
    heights = 80 * np.linspace(1, last, len(intervals))
    assert find_spikes(train(intervals, heights)).number == len(intervals)


def test_one_low_peak_among_even_spikes_is_none():
    assert find_spikes(train([80] * 10, np.where(np.arange(10) == 4, 30, 80))).number == 9


@pytest.mark.parametrize("name", WINDOWS)
def test_the_counts_in_real_cells_are_efels(real_data, name):
    for sweep in SWEEPS.get(name, [None]):
        recording = read(real_data, name, sweep=sweep)
        values = np.r_[recording.values, -99, -99]  # or eFEL drops a spike that the window cuts
        times = recording.step * np.arange(len(values))
        efel.set_setting("Threshold", -77 if name == BURSTING else -20)  # its spikes reach -62
        efel.set_setting("interp_step", recording.step)
        # The heart cell's noise crosses any threshold many times on the plateau's slow way down.
        if name == HEART:
            values = np.convolve(np.pad(values, 50, "edge"), np.full(101, 1 / 101), "valid")
        trace = {"T": times, "V": values, "stim_start": [0], "stim_end": [times[-1]]}
        (theirs,) = efel.get_feature_values([trace], ["spike_count"], raise_warnings=False)
        assert find_spikes(recording.values).number == theirs["spike_count"][0], sweep
