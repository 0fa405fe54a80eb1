"""Padding, and a unit that the values contradict, are noticed in any format."""

import numpy as np
import pandas as pd
import pytest
from files import COUNTS, MILLIVOLTS, V, assert_reads, csv, times
from hypothesis import given
from hypothesis import strategies as st

from fhnabc import InputError, read_recording


def saved(folder, ending, values, unit=""):
    if ending == "npz":
        np.savez(folder / "a.npz", v=values, fs=2e4, units=unit)
    else:
        frame = pd.DataFrame({"t_ms": np.arange(len(values)) / 20, f"v {unit}": values})
        getattr(frame, f"to_{ending}")(folder / f"a.{ending}", index=False)
    return folder / f"a.{ending}"


@given(
    ending=st.sampled_from(["csv", "npz", "parquet"]),
    values=st.sampled_from([MILLIVOLTS, -65 + V / 9, COUNTS]),
    filling=st.sampled_from([(0, "zeros"), (np.nan, "missing"), (-9999, "equal")]),
    count=st.integers(13, 30_000),
)
def test_padding_is_left_out_with_a_warning(tmp_path, ending, values, filling, count):
    path = saved(tmp_path, ending, np.r_[values, np.full(count, filling[0])])
    (warning,) = assert_reads(path, values).warnings
    assert f"last {count:,} values are {filling[1]}" in warning


def test_padded_times_and_currents_are_cut_too_and_a_refusal_names_the_padding(tmp_path):
    columns = {"t_ms": times(0.05), "v_mV": MILLIVOLTS, "i_pA": V}
    path = csv(tmp_path, {name: np.pad(column, (0, 400)) for name, column in columns.items()})
    np.testing.assert_array_equal(assert_reads(path, MILLIVOLTS).current, V)
    with pytest.raises(InputError, match=r"lasts 29\.9\d ms.*last 400 values are zeros"):
        read_recording(path, duration=40)
    assert len(read_recording(path, channel=2, resample=True, duration=20).warnings) == 1


@pytest.mark.parametrize(
    "values",
    [
        np.round(np.exp(-times() * 2) * np.cos(9 * times()), 3),
        np.repeat(MILLIVOLTS, 5),
        np.maximum(np.r_[V, -9, -9, -9, -9], 0),
    ],
    ids=["dies away", "each value is held", "rectified"],
)
def test_a_trace_may_end_flat(tmp_path, values):
    assert not assert_reads(saved(tmp_path, "npz", values), values).warnings


@pytest.mark.parametrize("ending", ["csv", "npz"])
@pytest.mark.parametrize(
    ("values", "unit", "look"),
    [
        (MILLIVOLTS, "V", "a cell's in mV"),
        (MILLIVOLTS / 1000, "mV", "a cell's in V"),
        (MILLIVOLTS * 1000, "mV", "a cell's in µV"),
        (MILLIVOLTS + 65, "V", "mV or µV"),
        (MILLIVOLTS / 1e6, "V", "a cell's in V, divided by 1,000"),
        (COUNTS, "mV", "a converter's counts"),
        (MILLIVOLTS * 1000, "uV", None),
        (np.round(MILLIVOLTS), "mV", None),
        (MILLIVOLTS / 10, "V", None),  # an amplifier's output
        ((V - np.median(V)) / 10, "mV", None),  # outside the cell
    ],
)
def test_a_unit_that_the_values_contradict_is_dropped(tmp_path, ending, values, unit, look):
    recording = assert_reads(saved(tmp_path, ending, values, unit), values)
    assert (recording.unit, len(recording.warnings)) == (("", 1) if look else (unit, 0))
    assert all(f"in {unit}, but look like {look}." in warning for warning in recording.warnings)


def test_a_stimulus_keeps_the_zeros_after_its_pulse(tmp_path):
    pulse = np.r_[np.zeros(10), np.full(50, 5.0), np.full(50, 4.9), np.zeros(400)]
    assert "stimulus" in assert_reads(saved(tmp_path, "npz", pulse, "V"), pulse).doubt


def test_a_name_excuses_a_field_potentials_offset_but_no_padding(tmp_path):
    padded = np.r_[MILLIVOLTS[:400], np.zeros(100), np.full(100, np.nan)]
    path = csv(tmp_path, {"t_ms": times(0.05), "LFP (uV)": MILLIVOLTS, "after stim (mV)": padded})
    assert assert_reads(path, MILLIVOLTS).unit == "uV"
    assert_reads(path, MILLIVOLTS[:400], channel=2)


@pytest.mark.parametrize(
    ("columns", "factor"),
    [
        ("TTL (V),Vm (mV),Iinj (pA),other (nA)", 1),
        ("V1 (mV),Vm 2 (mV),I1 (pA),I2 (nA)", 1000),
        ("Iinj (A),Vm (mV)", None),
    ],
)
def test_a_voltage_gets_its_own_current_if_that_has_a_plausible_size(tmp_path, columns, factor):
    path = csv(tmp_path, {"t_ms": times(0.05)} | dict.fromkeys(columns.split(","), V))
    np.testing.assert_array_equal(assert_reads(path, channel=2).current, factor and factor * V)
