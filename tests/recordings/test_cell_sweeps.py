"""`read_sweeps` gives a cell from any files, as the command and the sheet do."""

import numpy as np
import pandas as pd
import pytest
from files import CURRENTS, command, csv, igor_wave
from simulated_neuron import QUICK

import fhnabc
from fhnabc import InputError, Sweep, read_recording, read_sweeps
from fhnabc.assessment import plots
from fhnabc.experiments._sheet import read_sheet

CONTROL = read_sweeps(CURRENTS / "control.abf")
COLUMNS, NUMBERS = CURRENTS / "step_columns.csv", (2, 9, 10)


def assert_is_control(sweeps, atol=1e-4):
    assert len(sweeps) == len(CONTROL)
    for found, true in zip(sweeps, CONTROL, strict=True):
        np.testing.assert_allclose(found.voltage, true.voltage, atol=1e-4)
        np.testing.assert_allclose(found.current, true.current, atol=atol)
        assert found.step == true.step


@pytest.fixture
def cell(tmp_path):
    """A simulated cell with a file for each sweep and channel, in V and A."""
    (folder := tmp_path / "cell [1]").mkdir()
    noise = np.random.default_rng(1).normal(0, 3, 3200)
    for number, sweep in zip(NUMBERS, CONTROL, strict=True):
        both = (1e-12 * (sweep.current + noise), b"A"), (1e-3 * sweep.voltage, b"V")
        for k, (values, unit) in enumerate(both):
            wave = igor_wave(b"w", values, unit, 1e-4, b"s")
            (folder / f"a_ch{k}_{number}.ibw").write_bytes(wave)
    (folder / "notes.txt").write_text("simulated")
    (folder / "._a_ch1_2.ibw").write_text("what macOS leaves behind")
    return folder


def test_a_folder_a_pattern_and_a_list_give_the_same_cell(cell):
    voltages, currents = cell / "*_ch1_*.ibw", cell / "*_ch0_*"
    assert_is_control(sweeps := read_sweeps(cell), atol=1)
    assert [sweep.title for sweep in sweeps] == [f"a_ch1_{k}.ibw" for k in NUMBERS]
    assert_is_control(read_sweeps(str(voltages), current_files=currents), atol=1)
    assert_is_control(read_sweeps(cell, current_files=currents), atol=1)
    listed = [cell / f"a_ch1_{k}.ibw" for k in (10, 2, 9)]
    assert_is_control(read_sweeps(listed, currents="170:40", pulse="37-261"))
    assert_is_control(read_sweeps(voltages, currents=[170, 210, 250], pulse=(37, 261)))


def test_a_missing_file_of_current_never_shifts_the_others(cell):
    (cell / "a_ch0_9.ibw").rename(cell / "a_ch0_11.ibw")
    with pytest.raises(InputError, match=r"a_ch0_10\.ibw would go with a_ch1_9\.ibw"):
        read_sweeps(cell)
    (cell / "a_ch0_11.ibw").unlink()
    with pytest.raises(InputError, match=r"3 file\(s\) of voltage and 2 of current"):
        read_sweeps(cell)


def test_sweeps_differ_in_length_and_rate_and_a_damaged_file_is_named(cell):
    slow = igor_wave(b"w", CONTROL[0].voltage[:3000:2], b"mV", 0.2, b"ms")
    (cell / "a_ch1_2.ibw").write_bytes(slow)
    first, second, _ = read_sweeps(cell)
    assert (first.step, len(first.voltage), second.step) == (0.2, 1500, 0.1)
    np.testing.assert_allclose(first.current, CONTROL[0].current[:3000:2], atol=1)
    (cell / "a_ch1_9.ibw").write_bytes(slow[:500])
    with pytest.raises(InputError, match=r"In a_ch1_9\.ibw: It cannot be read"):
        read_sweeps(cell)


def test_files_that_are_named_by_their_steps(tmp_path):
    rest = np.random.default_rng(1).normal(-60, 1, 3200)
    for name in "-100pA", "-50pA", "0.15nA", "0.2nA":
        (tmp_path / f"a_{name}.ibw").write_bytes(igor_wave(b"w", rest, b"mV", 0.1, b"ms"))
    found = read_sweeps(tmp_path, pulse="37-261")
    assert [sweep.current[999] for sweep in found] == [-100, -50, 150, 200]
    stated = read_sweeps(tmp_path, pulse="37-261", currents="-100:50")
    assert [bool(sweep.warnings) for sweep in stated] == [False, False, True, True]


def test_an_increment_across_a_missing_sweep_gets_a_warning(cell, capsys):
    for pattern, is_warned in ("*ch1_*", True), ("*ch1_?.ibw", False):
        done = command(capsys, "check", cell / pattern, "--currents=170:40")
        assert ("have a gap" in done.err) == is_warned


def test_the_sweeps_of_several_files_follow_each_other():
    sweeps = read_sweeps([CURRENTS / "control.abf", CURRENTS / "abf1_pulses.abf"])
    assert [sweep.title for sweep in sweeps[:2]] == ["abf1_pulses.abf", "control.abf, sweep 1"]
    assert_is_control(sweeps[1:])


@pytest.mark.parametrize(
    "headings, options",
    [
        (["170 pA", "+210PA", "0,25 nA"], {}),
        (["I = 170 pA", "stim 210 pA (mV)", "cell1_250_pA"], {}),
        (["X170.pA", "X210.pA", "X250.pA"], {}),
        (["a", "b", "c"], {"currents": "170, 210, 250"}),
        (["Sweep 1", "Sweep 2", "Sweep 3"], {"currents": "170:40"}),
    ],
)
def test_columns_are_sweeps(tmp_path, headings, options):
    columns = dict(zip(headings, (sweep.voltage for sweep in CONTROL), strict=True))
    path = csv(tmp_path, {"time (ms)": CONTROL[0].times} | columns)
    assert_is_control(read_sweeps(path, pulse="37-261", **options))


@pytest.mark.parametrize(
    "headings, steps",
    [
        (["X.50.pA", "X0.pA", "X50.pA"], [-50, 0, 50]),
        (["c_-50_pA", "c_0_pA", "c_50_pA"], [-50, 0, 50]),
        (["50 pA", "50 pA.1", "1,000 pA"], [50, 50, 1000]),
        (["- 50 pA", "minus 25 pA", "–10 pA"], [-50, -25, -10]),
        (["-0_05nA", ".1 nA", "a - 50 pA"], [-50, 100, None]),
        (["X.50.pA", "X0.pA", "X.100.pA"], [None, 0, None]),
    ],
)
def test_the_sizes_in_headings(tmp_path, headings, steps):
    path = csv(tmp_path, {"t_ms": CONTROL[0].times} | dict.fromkeys(headings, CONTROL[0].voltage))
    found = [sweep.current for sweep in read_sweeps(path, pulse="37-261")]
    assert [None if current is None else current[999] for current in found] == steps


def test_headings_without_the_steps_times_give_no_current_and_say_so():
    sweeps = read_sweeps(COLUMNS)
    assert [sweep.current for sweep in sweeps] == [None] * 3 and "`pulse`" in sweeps[0].warnings[1]
    second = read_recording(COLUMNS, sweep=2)
    assert (second.name, second.amplitude) == ("voltage", 170)
    assert np.array_equal(second.values, read_recording(COLUMNS, channel="170 pA").values)


def test_traces_are_sweeps_and_keep_their_channel_numbers():
    path = CURRENTS / "atf_sweeps.atf"
    second = read_recording(path, sweep=2)
    assert second.sweeps == 2 and np.array_equal(
        second.values, read_recording(path, channel=3).values
    )
    assert [len(read_sweeps(path, channel=k)) for k in (None, 1, 3)] == [2, 2, 1]


def test_a_voltage_beside_its_current_is_one_sweep(tmp_path):
    columns = {"Trace 1 (mV)": CONTROL[0].voltage, "Trace 2 (pA)": CONTROL[0].current}
    (sweep,) = read_sweeps(csv(tmp_path, {"t_ms": CONTROL[0].times} | columns))
    assert np.array_equal(sweep.current, CONTROL[0].current)


def test_sanpys_layout():
    table = pd.read_csv(path := CURRENTS / "indexed_sweeps.sanpy")
    for k, sweep in enumerate(read_sweeps(path)):
        assert np.allclose(sweep.voltage, table[f"mv_{k}"]) and not sweep.warnings
        assert np.array_equal(
            sweep.current, 100 * k * ((sweep.times > 49.99) & (sweep.times < 399.99))
        )
    for options in {}, {"channel": 2}:
        assert np.allclose(read_recording(path, **options).values, table["mv_0"])


def test_the_unit_of_voltage_is_inferred_or_stated(tmp_path):
    def saved(values, heading="v"):
        return csv(tmp_path, {"t_ms": CONTROL[0].times, heading: values})

    true = CONTROL[0].voltage
    (sweep,) = read_sweeps(saved(true / 1000))
    assert np.allclose(sweep.voltage, true) and "taken to be in V" in sweep.warnings[0]
    with pytest.raises(InputError, match="Give it as `voltage_unit`"):
        read_sweeps(saved(true + 65))
    assert np.allclose(read_sweeps(saved(true + 65), voltage_unit="mV")[0].voltage, true + 65)
    assert read_recording(saved(true, "v (V)"), voltage_unit="mV").unit == "mV"
    with pytest.raises(InputError, match="in mV, not V"):
        read_sweeps(saved(true, "v (mV)"), voltage_unit="V")


def test_the_one_voltage_is_taken_and_a_current_alone_is_refused(tmp_path, capsys):
    path = CURRENTS / "abf1_current_first.abf"
    assert [round(s.current.max(), -1) for s in read_sweeps(path)] == [170, 210, 250]
    assert "Using channel 2 'Vm'" in command(capsys, "check", path, "--model=cell").out
    echoes = {"t_ms": CONTROL[0].times, "Im (pA)": read_recording(path).values}
    assert "is in pA" in command(capsys, "check", csv(tmp_path, echoes), "--model=cell").err
    both = echoes | dict.fromkeys(["a (mV)", "b (mV)"], CONTROL[0].voltage)
    refused = command(capsys, "check", csv(tmp_path, both), "--model=cell")
    assert refused.code == 2 and refused.err.endswith("add: --channel a\n")


@pytest.mark.parametrize(
    "options, message",
    [
        ({"currents": "1,2"}, "3 sweeps, and `currents` lists 2"),
        ({"currents": "40:20:00"}, "as in -100:25"),
        ({"currents": "nan:1"}, "as in -100:25"),
        ({"currents": "1:1", "pulse": "600-200"}, "as in 200-600"),
        ({"currents": "1:1", "pulse": "200-600"}, "lasts 320 ms"),
        ({"currents": "1:1", "pulse": "0.02-0.06"}, "in ms"),
        ({"currents": "0.1:0.05"}, "looks like nA"),
        ({"pulse": "20-60"}, "Give `currents` too"),
        ({"pulse": "20-60", "current_files": "a"}, "either"),
        ({"current_files": "nothing*"}, "none matches"),
    ],
)
def test_what_is_stated_is_checked(options, message):
    with pytest.raises(InputError, match=message):
        read_sweeps(CURRENTS / "control.abf", **options)


def test_stated_steps_go_before_the_files_and_a_difference_is_told():
    first, second, _ = read_sweeps(CURRENTS / "control.abf", currents="170:0", pulse="37-261")
    assert not first.warnings and "differs" in second.warnings[0] and second.current.max() == 170


def test_a_sweep_checks_its_parts():
    assert Sweep([1, 2], None, 0.1).voltage.dtype == float and "Sweep" in fhnabc.__all__
    for parts in ([1, 2], [1], 0.1), ([1, np.nan], None, 0.1), ([1, 2], None, 0), ([], None, 1):
        with pytest.raises(InputError):
            Sweep(*parts)


@pytest.fixture
def drawn(monkeypatch):
    """The number of curves on each axis of the figures that the command saves."""
    counts = {}

    def note(figure, _):
        counts.update({ax.get_ylabel(): len(ax.lines) for ax in figure.axes})

    monkeypatch.setattr(plots, "save_figure", note)
    return counts


def test_check_lists_and_draws_all_sweeps(cell, capsys, drawn):
    flags = ["--currents", "-30:40", "--pulse", "37-261", "--plot=a.png"]
    done = command(capsys, "check", *sorted(cell.glob("a_ch1*")), *flags, "--model=cell")
    assert done.code == 0 and "-30 to 0" in done.out and "can be fitted: 1, 2, 3" in done.out
    assert "order: a_ch1_2.ibw, a_ch1_9.ibw, a_ch1_10.ibw" in done.err
    assert drawn["voltage (V)"] == drawn["current (pA)"] == 3
    assert "unknown" in command(capsys, "check", cell / "*ch1*").err


def test_check_of_one_sweep_draws_the_others_too(capsys, drawn):
    command(capsys, "check", CURRENTS / "abf_alternating.abf", "--plot=a.png")
    assert drawn["voltage (mV)"] == drawn["current (pA)"] == 4 and "IN 0 (mV)" in drawn


def test_each_column_or_file_is_fitted_with_its_current(cell, tmp_path, capsys):
    flags = [*(f"--{k}={value}" for k, value in QUICK.items()), "--no-report", "--sweeps=2-3"]
    for source, name, levels in (
        (COLUMNS, "step_columns", [170, 210]),
        (cell, cell.name, [210, 250]),
    ):
        out = tmp_path / "to" / name
        assert command(capsys, "fit", source, *flags, "--out", out).code == 0
        table = pd.read_parquet(out / "estimates.parquet").drop_duplicates("sweep")
        assert table["current"].round(-1).tolist() == levels and set(table["name"]) == {name}


def test_a_sheet_takes_the_same_options(cell):
    rows = [
        "name\tfile\tCurrents (pA)\tpulse (ms)\tcurrent files\tvoltage unit\tcurrent",
        "a\tcell [1]/*ch1*\t170:40\t37-261\t\tv\ta note",
        "b\tcell [1]\\*ch1*\t\t\tcell [1]/*ch0*",
        "c\tcell [1]",
    ]
    (sheet := cell.parent / "cells.tsv").write_text("\n".join(rows))
    assert [len(row.files) for row in read_sheet(sheet)] == [3, 6, 6]
    for row in read_sheet(sheet):
        assert_is_control(read_sweeps(row.file, **row.options), atol=1)
    sheet.write_text("\n".join(rows).replace("170:40", "170:40:00"))
    with pytest.raises(InputError, match=r"Row 2, column `currents`.*format that column as text"):
        read_sheet(sheet)
