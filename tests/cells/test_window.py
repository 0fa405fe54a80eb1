"""The window holds the steady firing, and neither the step's onset nor what lies outside it."""

import numpy as np
import pandas as pd
import pytest
from files import command, csv
from hypothesis import given, settings
from hypothesis import strategies as st
from simulated_neuron import train

from fhnabc import InputError, read_recording
from fhnabc._preflight import accept
from fhnabc.assessment.plots import plot_recording
from fhnabc.cells._window import steady_firing
from fhnabc.series._checks import Origin

STEP = 0.1
FAST_START = [45, 60, 75]


def chosen(intervals, current=None):
    """Which of the spikes lie in the window, its ends in samples, and the reason."""
    values, peaks = train(np.array(intervals)), np.cumsum(intervals)
    if current is not None:
        current = current(np.arange(len(values)))
    start, duration, reason = steady_firing(values, STEP, current, Origin())
    ends = np.array([start, start + duration]) / STEP
    assert np.abs(peaks[:, None] - ends).min() > 10 and ends[1] < len(values)  # no spike is cut
    return list(np.flatnonzero((ends[0] < peaks) & (peaks < ends[1]))), ends, reason


@given(st.integers(12, 40), st.integers(0, 3), st.integers(0, 8), st.integers(0, 99))
def test_strays_a_fast_start_and_a_shorter_train_are_left_out(count, strays, second, seed):
    rng = np.random.default_rng(seed)
    steady = list(np.round(100 * rng.lognormal(0, 0.03, count)).astype(int))
    before = [*rng.integers(700, 1500, strays + 1), *FAST_START]
    kept, _, reason = chosen([*before, *steady, 1500, *[100] * second, 900])
    assert len(before) - 1 <= kept[0] and kept[-1] < len(before) + count
    assert len(kept) >= 0.8 * count and "trace alone" in reason


@pytest.mark.parametrize("noise", [0, 3])
def test_a_step_of_the_current_ends_the_window_where_the_trace_would_not(noise):
    def current(k):
        echoes = 30 * (k % 100 < 5)  # of each spike, as a measured current has them
        wobble = np.random.default_rng(1).normal(0, noise, len(k)) + noise * echoes
        return 100 + 20 * (k > 1250) + wobble

    kept, ends, reason = chosen([100] * 32, current)
    assert ends[0] > 1350 and len(kept) >= 15 and "injected current" in reason
    assert chosen([100] * 32)[1][0] < 400


def test_a_cell_that_never_settles_loses_its_first_third():
    assert chosen([200, 30, 60, 110, 160, 200, 240])[0][0] == 2


def test_a_ramp_is_no_step():
    assert chosen([100] * 20, lambda k: k / 10)[0] == chosen([100] * 20)[0]


def test_a_current_that_varies_in_the_window_is_named():
    assert "varies there from" in chosen([100] * 20, lambda k: k / 10)[2]
    assert "varies" not in chosen([100] * 20, lambda k: 100 + k / 1000)[2]


def test_irregular_firing_and_short_bursts_are_kept_whole():
    irregular = 30 + np.random.default_rng(1).gamma(2, 60, 40).astype(int)
    assert len(chosen(irregular)[0]) >= 26
    assert len(chosen([600, 50, 50, 50, 50, 50, 50] * 6)[0]) >= 35


def test_one_of_many_long_bursts_comes_with_a_warning():
    kept, _, reason = chosen([900, *[50] * 14] * 4)
    assert len(kept) < 15 and "only one burst" in reason


def test_a_very_long_train_is_cut_short(monkeypatch):
    monkeypatch.setattr("fhnabc.cells._window._MOST_WIDTHS", 200)
    assert 10 < len(chosen([100] * 60)[0]) < 20


def test_stray_spikes_and_a_burst_at_the_onset_are_no_steady_firing():
    for intervals, current in (
        ([100, 130, 2600, 120], None),
        ([300, 50, 55, 60], lambda k: 1.0 * (k > 250)),
    ):
        with pytest.raises(InputError, match=r"but by .* too few of them"):
            chosen(intervals, current)


def test_of_few_spikes_the_first_goes_and_the_last_too_unless_the_input_is_known_to_last():
    values = np.r_[train(np.array([300] + [100] * 5)), np.full(500, -60.0)]
    for end, last in (None, 700), (820, 700), (900, 800):
        current = end and 1.0 * np.isin(np.arange(len(values)), range(250, end))
        start, duration, _ = steady_firing(values, STEP, current, Origin())
        assert (start, start + duration) == pytest.approx((35, STEP * last + 5), abs=1.01)


def test_padding_is_left_out():
    values = train(np.array([100] * 20))
    start, duration, _ = steady_firing(values, STEP, None, Origin())
    padded = np.pad(values, 300, constant_values=np.nan)
    assert steady_firing(padded, STEP, padded * 0, Origin())[:2] == (start + 30, duration)


@pytest.fixture
def stepped(tmp_path):
    values = train(np.array([1000, *FAST_START, *[100] * 20, 1500]))
    times = STEP * np.arange(len(values))
    current = 0.05 + 0.2 * ((times > 95) & (times < 325))
    return csv(tmp_path, {"time (ms)": times, "V (mV)": values, "I (nA)": current})


def test_the_command_names_and_draws_the_window_and_takes_the_users_own(stepped, capsys):
    out = command(capsys, "check", stepped, "--model=cell").out
    flags = out.split("current and the trace: ")[1].split(". It holds")[0].split()
    again = command(capsys, "check", stepped, "--model=cell", *flags).out.splitlines()
    assert again == [line for line in out.splitlines() if not line.startswith("Chose")]
    assert "from 0 to" in command(capsys, "check", stepped, "--model=cell", "--start=0").out
    assert "from 0 to" in command(capsys, "check", stepped, "--units=free").out

    sweep, _, current = plot_recording(accept(stepped, {"model": "cell"}, print)[0]).axes
    assert sweep.patches[0].get_x() == pytest.approx(float(flags[1]))
    assert sweep.get_xlim()[1] > 500 and list(current.get_yticks()) == [50, 250]


def test_a_sweep_that_does_not_fire_is_still_drawn(tmp_path, capsys):
    noise = np.random.default_rng(1).normal(-60, 1, 500)
    file = csv(tmp_path, {"time (ms)": STEP * np.arange(500), "V (mV)": noise})
    refused = command(capsys, "check", file, "--model=cell", "--plot", tmp_path / "a.png")
    assert refused.code == 2 and "no spikes" in refused.err and (tmp_path / "a.png").is_file()


def test_of_two_cells_each_has_its_own_current(stepped):
    table = pd.read_csv(stepped)
    table[["V2 (mV)", "I2 (pA)"]] = np.c_[table["V (mV)"], np.full(len(table), 7)]
    table.to_csv(stepped, index=False)
    currents = [read_recording(stepped, channel=name).current.max() for name in ("V", "V2")]
    assert currents == [250, 7]


@pytest.mark.parametrize(
    "name, sweeps, step, currents",
    [
        ("2019_07_24_0055_fsi.abf", range(6, 18), (147, 647), range(25, 301, 25)),
        ("pfc_pvalb_aps_01.abf", range(5, 14), (243, 744), range(180, 341, 20)),
    ],
)
def test_a_real_sweeps_window_lies_in_its_first_step(real_data, name, sweeps, step, currents):
    for sweep, current in zip(sweeps, currents, strict=True):
        read = read_recording(real_data / name, sweep=sweep)
        assert read.current[round(400 / read.step)] == current
        for known in read.current, None:
            start, duration, _ = steady_firing(read.values, read.step, known, Origin())
            assert step[0] + 10 < start < start + 400 < start + duration < step[1]


@pytest.mark.parametrize("sweep", [2, 4])
def test_a_real_sweeps_stray_spikes_are_refused(real_data, sweep):
    read = read_recording(real_data / "2019_07_24_0055_fsi.abf", sweep=sweep)
    for known in read.current, None:
        with pytest.raises(InputError, match="too few of them"):
            steady_firing(read.values, read.step, known, Origin())


def test_a_measured_current_full_of_echoes_serves_as_its_command_does(real_data):
    file = real_data / "2021_07_20_0010.abf"
    read, measured = (read_recording(file, sweep=17, channel=k) for k in (1, 2))
    ends = [
        steady_firing(read.values, read.step, c, Origin()) for c in (read.current, measured.values)
    ]
    assert ends[0][:2] == pytest.approx(ends[1][:2], abs=6)


@given(st.integers(0, 9999), st.integers(4, 25), st.sampled_from([4, 12, 30]), st.booleans())
@settings(max_examples=150)
def test_a_random_trains_window_cuts_no_spike_and_holds_as_many_as_it_says(
    seed, count, fall, steps
):
    rng = np.random.default_rng(seed)
    kinds = rng.choice([1, 0.6, 9], count + 1, p=[0.8, 0.1, 0.1])
    intervals = (60 + 100 * kinds * rng.lognormal(0, rng.uniform(0, 0.4), count + 1)).astype(int)
    values = train(intervals, fall=fall)[: -int(rng.integers(1, intervals[-1]))]
    edges = np.sort(rng.integers(0, len(values), 2))
    current = 100.0 * np.searchsorted(edges, np.arange(len(values)), "right") if steps else None
    try:
        start, duration, reason = steady_firing(values, STEP, current, Origin())
    except InputError as error:
        assert "too few" in str(error)
        return
    first, last = round(start / STEP), round((start + duration) / STEP)
    is_high = values[first : last + 1] > -20
    assert last < len(values) and not (is_high[0] or is_high[-1])
    assert f"holds {np.sum(is_high[1:] > is_high[:-1])} of" in reason
    assert not steps or np.ptp(current[first:last]) == 0


@pytest.mark.parametrize("count", [4, 5])
@pytest.mark.parametrize("steps", [False, True])
def test_four_regular_spikes_are_enough(count, steps):
    values = np.r_[train(np.array([1000] + [200] * (count - 1))), np.full(900, -60.0)]
    current = 100.0 * np.isin(np.arange(len(values)), range(900, 850 + 200 * count))
    assert "holds 4 of" in steady_firing(values, STEP, current if steps else None, Origin()).reason


def test_of_a_long_sweep_the_part_that_fires_is_searched(monkeypatch):
    monkeypatch.setattr("fhnabc.cells._window._PART", 5000)
    rest = np.random.default_rng(1).normal(-60, 0.1, 20_500)
    values = np.r_[rest, train(np.array([100] * 30)), rest].astype(np.float32)
    start, duration, reason = steady_firing(values, STEP, None, Origin())
    assert 2050 < start < start + 240 < start + duration < 2350 and "2000 to 2500 ms" in reason
