"""The injected current is right, or it is unknown and the user is told why."""

import shutil
import struct

import numpy as np
import pandas as pd
import pyabf
import pynwb
import pytest
from files import CURRENTS, csv
from pynwb.icephys import CurrentClampSeries, CurrentClampStimulusSeries, VoltageClampSeries
from test_nwb import empty_file, save

from fhnabc import read_recording, read_sweeps

EXPECTED = dict(np.load(CURRENTS / "expected.npz"))
STEPS = EXPECTED["control.abf"]
VOLTAGE = read_recording(CURRENTS / "control.abf").values
PROTOCOL, OUTPUTS, EPOCHS, USER_LISTS, STRINGS = 76, 108, 156, 172, 220


def patched(folder, name, *changes):
    """Copy a file with changes of (section and entry, or None in ABF 1; place; type; value)."""
    raw = bytearray((CURRENTS / name).read_bytes())
    for entry, place, kind, value in changes:
        if entry:
            block, size = struct.unpack_from("<II", raw, entry[0])
            place += 512 * block + size * entry[1]
        struct.pack_into(f"<{kind}", raw, place, value)
    (folder / name).write_bytes(raw)
    return folder / name


def currents(path, **options):
    return np.array([sweep.current for sweep in read_sweeps(path, **options)])


def assert_unknown(path, cause, **options):
    recording = read_recording(path, **options)
    (warning,) = recording.warnings
    assert recording.current is None and "unknown" in warning and cause in warning


@pytest.mark.parametrize("name", EXPECTED)
def test_each_case_has_its_true_current(name):
    sweeps = read_sweeps(CURRENTS / name)
    np.testing.assert_allclose([sweep.current for sweep in sweeps], EXPECTED[name], atol=1)
    warnings = {line for sweep in sweeps for line in sweep.warnings}
    has_two_cells = name == "abf_alternating.abf"
    assert ["taken by default" in line for line in warnings] == [True] * has_two_cells
    for number, true in enumerate(EXPECTED[name], start=1):
        read = read_recording(CURRENTS / name, sweep=number)
        np.testing.assert_allclose(read.current, true, atol=1)


def test_the_second_of_two_alternating_outputs_plays_in_the_even_sweeps():
    found = currents(CURRENTS / "abf_alternating.abf", channel=2)
    assert found.max(axis=1).tolist() == [0, 210, 0, 290]


def test_a_cell_whose_output_rests_does_not_get_its_neighbours(tmp_path):
    off = ((PROTOCOL, 0), 182, "h", 0), ((OUTPUTS, 1), 40, "h", 0)
    path = patched(tmp_path, "abf_alternating.abf", *off)
    assert currents(path).max(axis=1).tolist() == [170, 210, 250, 290]
    assert read_recording(path, channel=2).current is None


@pytest.mark.parametrize("repeats, levels", [(0, [170, 190, 190]), (1, [170, 190, 170])])
def test_a_short_user_list_stays_at_its_end_or_repeats(tmp_path, repeats, levels):
    to_levels = ((USER_LISTS, 0), 4, "h", 22), ((USER_LISTS, 0), 6, "h", repeats)
    path = patched(tmp_path, "abf_user_durations.abf", *to_levels)
    path.write_bytes(path.read_bytes().replace(b"2240, 1568, 1120", b"170, 190,       "))
    assert currents(path).max(axis=1).tolist() == levels


def test_a_user_list_of_version_1(tmp_path):
    listed = (None, 3360, "h", 1), (None, 3368, "h", 22), (None, 3376, "9s", b"5, -7, 11")
    found = currents(patched(tmp_path, "control_abf1.abf", *listed))
    assert found[:, 1000].tolist() == [5, -7, 11]


@pytest.mark.parametrize("parameter, is_known", [(7, True), (12, True), (8, False), (35, False)])
def test_a_user_list_of_something_else(tmp_path, parameter, is_known):
    path = patched(tmp_path, "abf_user_durations.abf", ((USER_LISTS, 0), 4, "h", parameter))
    if is_known:
        assert np.array_equal(currents(path), STEPS)
    else:
        assert_unknown(path, "user list")


def test_a_holding_level_of_version_1(tmp_path):
    path = patched(tmp_path, "abf1_holding.abf", (None, 1394, "f", -30))
    true = EXPECTED["abf1_holding.abf"]
    assert np.array_equal(currents(path), np.where(true, true, -30))


@pytest.mark.parametrize("kind", [2, 3, 4, 5, 7])
def test_each_kind_of_epoch_against_pyabf(tmp_path, kind):
    fields = (4, "h", kind), (22, "i", 280), (26, "i", 100)
    path = patched(tmp_path, "control.abf", *(((EPOCHS, 1), *field) for field in fields))
    (abf := pyabf.ABF(path)).setSweep(2)
    np.testing.assert_allclose(currents(path)[2], abf.sweepC, atol=3)
    assert_unknown(patched(tmp_path, "control.abf", ((EPOCHS, 1), 4, "h", 6)), "rare kind")


@pytest.mark.parametrize("trace, rows", [(2, [1, 1, 1]), (-1, [1, 2])])
def test_a_stimulus_files_traces_are_chosen_and_a_missing_one_is_named(tmp_path, trace, rows):
    path = patched(tmp_path, name := "abf_stimulus_sweeps.abf", ((OUTPUTS, 0), 54, "i", trace))
    assert_unknown(path, "stimulus file abf_stimulus_sweeps_waveform.atf does not lie beside")
    shutil.copy(CURRENTS / "abf_stimulus_sweeps_waveform.atf", tmp_path)
    for number, row in enumerate(rows, start=1):
        np.testing.assert_allclose(read_recording(path, sweep=number).current, EXPECTED[name][row])
    if len(rows) < 3:
        assert_unknown(path, "fewer traces", sweep=3)


def test_a_recorded_current_overrules_a_command_that_it_contradicts(tmp_path):
    path = patched(tmp_path, name := "abf_user_levels.abf", ((USER_LISTS, 0), 4, "h", 7))
    sweeps = read_sweeps(path)
    np.testing.assert_allclose([sweep.current for sweep in sweeps], EXPECTED[name], atol=1)
    assert ["disagree" in "".join(sweep.warnings) for sweep in sweeps] == [False, True, True]


@pytest.mark.parametrize("size", [0, 80], ids=["unplugged", "another cell's"])
def test_a_channel_that_does_not_follow_the_command_leaves_it_with_a_warning(tmp_path, size):
    rng = np.random.default_rng(1)
    other = rng.normal(0, 2, 3200) + size * np.sin(np.arange(3200) / 70)
    columns = {"t_ms": np.arange(3200) / 10, "V (mV)": VOLTAGE, "I (pA)": other}
    recording = read_recording(csv(tmp_path, columns | {"command (pA)": STEPS[0]}))
    assert np.array_equal(recording.current, STEPS[0]) and "not follow" in recording.warnings[0]


def nwb_with(folder, stimulus, number=1, bias=None, **clock):
    nwb, electrode = empty_file()
    shared = {"electrode": electrode, "gain": 1.0}
    shared |= {"sweep_number": np.uint32(number)} if number else {}
    own = {"rate": 1e4, "starting_time": 5.0, "bias_current": bias}
    nwb.add_acquisition(CurrentClampSeries(name="v", data=VOLTAGE / 1000, **own, **shared))
    nwb.add_stimulus(CurrentClampStimulusSeries(name="i", data=1e-12 * stimulus, **clock, **shared))
    return save(nwb, folder / "a.nwb")


@pytest.mark.parametrize("number", [1, None])
@pytest.mark.parametrize(
    "stimulus, clock",
    [
        (STEPS[0, 370:2610], {"rate": 1e4, "starting_time": 5.037}),
        (np.r_[STEPS[0, 200:], np.zeros(200)], {"rate": 1e4, "starting_time": 5.02}),
        (STEPS[0, ::10], {"rate": 1e3, "starting_time": 5.0}),
        (np.repeat(STEPS[0], 2), {"rate": 2e4, "starting_time": 5.0}),
    ],
    ids=["only the step", "later", "slower", "faster"],
)
def test_an_nwb_stimulus_with_a_clock_of_its_own(tmp_path, stimulus, clock, number):
    path = nwb_with(tmp_path, stimulus, number, -2e-11, **clock)
    np.testing.assert_allclose(read_recording(path).current, STEPS[0] - 20, atol=1e-4)


def test_an_nwb_template_starts_with_its_sweep_and_an_absurd_bias_is_named(tmp_path):
    path = nwb_with(tmp_path, STEPS[0], rate=1e4, starting_time=0.0)
    np.testing.assert_allclose(read_recording(path).current, STEPS[0])
    assert_unknown(nwb_with(tmp_path, STEPS[0], bias=-20.0, rate=1e4, starting_time=5.0), "bias")
    pynwb.NWBHDF5IO(path, "a").close()  # which fails while it is open for reading


@pytest.mark.parametrize("order", [[1, 2, 3, 4, 5, 6], [2, 1, 4, 3, 6, 5], [1, 3, 5, 6, 4, 2]])
def test_a_trace_gets_the_current_with_its_number_by_sweep_and_by_column(tmp_path, order):
    table = pd.read_csv(CURRENTS / "atf_pairing.atf", sep="\t", skiprows=7).iloc[:, [0, *order]]
    path, true = csv(tmp_path, table), EXPECTED["atf_pairing.atf"]
    np.testing.assert_allclose(currents(path), true, atol=1)
    third = read_recording(path, channel=1 + order.index(5))
    np.testing.assert_allclose(third.current, true[2], atol=1)


@pytest.mark.parametrize(
    "columns, channel, level",
    [
        ("Ia,Va,Ib,Vb", "Va", 170),
        ("IN 0 I,IN 1 V,IN 2 I,IN 3 V", "IN 1 V", 170),
        ("Vpre,Ipre,Vpost", "Vpost", None),
        ("Vm_1,Im_2", "Vm_1", None),
        ("I,V first,V second", "V second", 170),
    ],
)
def test_a_voltage_never_gets_another_cells_current(tmp_path, columns, channel, level):
    steps, table = iter(STEPS), {"t_ms": np.arange(3200) / 10}
    for name in columns.split(","):
        table |= {f"{name} (mV)": VOLTAGE} if "V" in name else {f"{name} (pA)": next(steps)}
    current = read_recording(csv(tmp_path, table), channel=channel).current
    assert (None if current is None else current.max()) == level


@pytest.mark.parametrize("factor, doubt", [(1000, "its unit"), (-1, "its sign")])
def test_a_current_of_an_unlikely_size_or_sign(tmp_path, factor, doubt):
    columns = {"t_ms": np.arange(3200) / 10, "V (mV)": VOLTAGE, "I (pA)": factor * STEPS[0]}
    assert doubt in read_recording(csv(tmp_path, columns)).warnings[0]


def test_nwb_sweeps_without_numbers_and_a_seal_test(tmp_path):
    nwb, electrode = empty_file()
    for k, step in enumerate(STEPS):
        shared = {"electrode": electrode, "gain": 1.0, "rate": 1e4, "starting_time": 2.0 * k}
        kind, data = (
            (CurrentClampSeries, VOLTAGE / 1000) if k else (VoltageClampSeries, step / 1e12)
        )
        nwb.add_acquisition(kind(name=f"response {9 - k}", data=data, **shared))
        nwb.add_stimulus(CurrentClampStimulusSeries(name=f"i{k}", data=step / 1e12, **shared))
    sweeps = read_sweeps(save(nwb, tmp_path / "a.nwb"))
    assert [sweep.title for sweep in sweeps] == ["a.nwb, sweep 2", "a.nwb, sweep 3"]
    np.testing.assert_allclose([sweep.current for sweep in sweeps], STEPS[1:])


def test_a_current_with_gaps_is_unknown(tmp_path):
    columns = {"t_ms": np.arange(3200) / 10, "V (mV)": VOLTAGE, "I (pA)": STEPS[0].astype(float)}
    columns["I (pA)"][900] = np.nan
    assert_unknown(csv(tmp_path, columns), "has gaps")


@pytest.mark.parametrize(
    "name, voltage, recorded, factor",
    [("2020_03_02_0000.abf", 1, 1, 1), ("18425108_abf1.abf", 2, 0, 1000)],
)
def test_real_commands_agree_with_their_recorded_channels(
    real_data, name, voltage, recorded, factor
):
    abf = pyabf.ABF(real_data / name)
    for number, sweep in enumerate(read_sweeps(real_data / name)):
        abf.setSweep(number, recorded)
        assert not sweep.warnings
        for level in np.unique(sweep.current):
            seen = factor * np.median(abf.sweepY[sweep.current == level])
            assert seen == pytest.approx(level, abs=3, rel=0.005)
        read = read_recording(real_data / name, channel=voltage, sweep=number + 1)
        assert "the protocol's" in read.description


def test_a_real_step_that_never_ended_is_noticed(real_data):
    *others, last = read_sweeps(real_data / "2021_07_20_0010.abf")
    assert not any(sweep.warnings for sweep in others) and "disagree" in last.warnings[0]
    assert (others[-1].current[-1], last.current[-1]) == pytest.approx((-400, 800), abs=12)


@pytest.mark.parametrize("name", ["171116sh_0016.abf", "171116sh_0018.abf", "18425108_abf1.abf"])
def test_real_values_and_plain_protocols_are_pyabfs(real_data, name):
    abf = pyabf.ABF(real_data / name)
    for number, sweep in enumerate(read_sweeps(real_data / name)):
        abf.setSweep(number, abf.adcUnits.index("mV"))
        assert np.array_equal(sweep.voltage, abf.sweepY)
        if abf.channelCount == 1:
            np.testing.assert_allclose(sweep.current, abf.sweepC, atol=1e-4)
