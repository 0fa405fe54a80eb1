"""Ordinary exports that are easily misread. Each is made from the simulated path of clean.csv."""

import numpy as np
import pytest
from files import CASES, MILLIVOLTS, V, command

from fhnabc import InputError, load_run, read_recording


@pytest.mark.parametrize(
    ("name", "options", "values", "step"),
    [
        ("clean.csv", {}, V, 0.02),
        ("index_offset.csv", {}, V[200:], 0.02),
        ("index_thinned.csv", {}, V[::4], 0.08),
        ("r_row_names.txt", {}, V[200:], 0.02),
        ("index_only.csv", {"time_unit": "ms"}, V, 0.02),
        ("index_only.csv", {"file_step": 0.05}, V, 0.05),
        ("series_header.csv", {}, MILLIVOLTS, 0.02),
        ("r_wrapped.txt", {"layout": "wrapped"}, V, 0.02),
        ("stimulus_first.csv", {"channel": "Vm"}, MILLIVOLTS, 0.02),
        ("igor.itx", {}, V, 0.05),
        ("spike2_struct.mat", {}, MILLIVOLTS, 0.1),
        ("two_clocks.mat", {"variable": "a.v"}, -V, 0.1),
        ("two_clocks.mat", {"variable": "b.v"}, V, 0.05),
        ("range_index.parquet", {}, V, 0.05),
        ("decimal.parquet", {}, V, 0.02),
    ],
)
def test_values_and_step(name, options, values, step):
    recording = read_recording(CASES / name, **options)
    rounding = 0.0051 if values is MILLIVOLTS and name.endswith(".csv") else 1e-12
    np.testing.assert_allclose(recording.values, values, rtol=0, atol=rounding)
    assert recording.step == step


@pytest.mark.parametrize(
    ("name", "said", "unsaid"),
    [
        ("index_only.csv", ["no time column", "--file-step"], "--time-unit"),
        ("series_header.csv", ["600 samples", "pandas' header"], "601"),
        ("r_wrapped.txt", ["R's write()", "--layout wrapped"], "5 channels"),
        ("current.csv", ["in pA, so it is no voltage"], "mV"),
        ("stimulus_first.csv", ["1 'stim' (V), 2 'Vm' (mV)", "to be channel 2 'Vm'"], "can be fit"),
        ("spike2_struct.mat", ["1 'Vm' (mV)", "gain 0.045 and offset -25"], "assumed"),
    ],
)
def test_what_check_says(capsys, name, said, unsaid):
    _, *printed = command(capsys, "check", CASES / name)
    assert all(words in "".join(printed) for words in said) and unsaid not in "".join(printed)


def test_a_damaged_first_row_is_refused():
    with pytest.raises(InputError, match=r"line 2 is '#VALUE!,0\.0'"):
        read_recording(CASES / "first_row_damaged.csv")


def test_20_khz_is_fitted_with_a_step_that_is_stated(capsys, tmp_path):
    small = ["--budget=300", "--particles=20", "--pilot=100", "--out", tmp_path]
    code, out, _ = command(capsys, "fit", CASES / "rate_20khz.csv", *small)
    assert code == 0 and "simulation step is 0.0166667 ms" in out
    assert load_run(tmp_path).metadata["settings"]["sim_step"] == 0.05 / 3
