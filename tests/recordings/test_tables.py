"""Which column is what: row numbers, clocks, channels and their types."""

from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
from files import COUNTS, MILLIVOLTS, V, assert_reads, command, csv, times
from hypothesis import given
from hypothesis import strategies as st

from fhnabc import InputError, read_recording


def saved_twice(frame, path):
    frame.to_csv(path)
    pd.read_csv(path).to_csv(path)


def r_table(frame, path):
    frame.set_axis(frame.index.astype(str)).to_csv(path, sep=" ", index_label=False, quoting=2)


WRITERS = {
    "pandas.csv": lambda frame, path: frame.to_csv(path),
    "twice.csv": saved_twice,
    "reset.csv": lambda frame, path: frame.reset_index().reset_index().to_csv(path),
    "r.csv": lambda frame, path: frame.set_axis(frame.index.astype(str)).to_csv(path, quoting=2),
    "r.txt": r_table,
    "index.parquet": lambda frame, path: frame.to_parquet(path, index=True),
    "pandas.xlsx": lambda frame, path: frame.to_excel(path),
}


@given(
    name=st.sampled_from(sorted(WRITERS)),
    first=st.integers(0, 10**7),
    stride=st.sampled_from([1, 2, 7, 1000, -1, "shuffled", "restarting"]),
    clock=st.sampled_from(["time_ms", "time_us", "ms", None]),
    counts=st.booleans(),
)
def test_row_numbers_are_never_a_channel_or_a_clock(tmp_path, name, first, stride, clock, counts):
    rows = np.arange(len(V))
    odd = {"shuffled": np.random.default_rng(first).permutation(rows), "restarting": rows % 250}
    frame = pd.DataFrame({"v": COUNTS if counts else V})
    if clock:
        frame.insert(0, clock, 50 * rows if clock == "time_us" else times(0.05))
    frame.index = first + (odd[stride] if stride in odd else stride * rows)
    WRITERS[name](frame, tmp_path / name)
    options = {} if clock else {"time_unit": "s"}
    recording = assert_reads(tmp_path / name, frame.v, 0.05 if clock else 0.02, **options)
    assert recording.channels == ("v",)


@pytest.mark.parametrize("clock", [times(0.05), 50 * np.arange(len(V))], ids=["ms", "us"])
def test_row_numbers_without_a_header_stand_left_of_the_times(tmp_path, clock):
    pd.DataFrame({"t": clock, "v": V})[::2].to_csv(tmp_path / "a.csv", header=False)
    assert_reads(tmp_path / "a.csv", V[::2], 0.1, time_unit="ms" if clock[1] < 1 else "us")


def test_unnamed_counts_are_no_row_numbers(tmp_path):
    assert_reads(csv(tmp_path, {"": COUNTS, "b": V}), COUNTS, file_step=0.05)


def test_unnamed_whole_numbers_can_be_read_two_ways(tmp_path):
    path = csv(tmp_path, {"k": 50 * np.arange(len(V)), "v": V}, header=False)
    with pytest.raises(InputError, match=r"row numbers or times.*`file_step`.*`time_unit`"):
        read_recording(path)
    assert_reads(path, time_unit="us")
    assert_reads(path, step=0.1, file_step=0.1)


def test_row_numbers_that_jump_are_pointed_out(tmp_path):
    pd.DataFrame({"v": V}).drop([7, 8]).to_csv(tmp_path / "a.csv")
    assert "jump at sample 8" in read_recording(tmp_path / "a.csv", file_step=1).warnings[0]


def test_a_row_of_values_loses_its_row_number(tmp_path):
    pd.DataFrame([V + 1]).to_csv(tmp_path / "a.csv")
    assert_reads(tmp_path / "a.csv", V + 1, file_step=0.05)


@pytest.mark.parametrize(("form", "header"), [("{}", True), ('"{}",', True), ("{:g}", False)])
def test_a_first_0_is_a_sample_where_it_is_written_like_one(tmp_path, form, header):
    (tmp_path / "a.csv").write_text(
        "\n".join([form.format(0)] * header + [form.format(v) for v in V])
    )
    assert ("pandas" in assert_reads(tmp_path / "a.csv", file_step=0.05).description) == header


@pytest.mark.parametrize("direction", [1, -1])
def test_a_channel_that_runs_one_way_is_refused(tmp_path, direction):
    path = csv(tmp_path, {"time_ms": times(0.05), "ramp": direction * times() / 9, "v": V})
    with pytest.raises(InputError, match=r"only rises.*channel='v'"):
        read_recording(path)
    assert_reads(path, channel=2)


@pytest.mark.parametrize("order", ["t1 a t2 b", "a t1 b t2", "t1 t2 v1 v2", "T t1 a t2 b"])
def test_each_channel_has_its_own_clock_and_length(tmp_path, order):
    first, second = pd.Series(-V), pd.Series(V[:200])
    columns = {"t1": pd.Series(times(0.1)), "t2": pd.Series(times(0.05)[:200]), "T": 32 + first}
    columns |= {"a": first, "v1": first, "b": second, "v2": second}
    path = csv(tmp_path, {name: columns[name] for name in order.split()})
    assert_reads(path, first, 0.1, time_unit="ms")
    assert_reads(path, second, channel=2, time_unit="ms")


@pytest.mark.parametrize("headings", [(1, 2, 3), (-50, 0, 50)])
def test_numbers_that_head_columns_are_no_sample(tmp_path, headings):
    path = csv(tmp_path, dict(zip(headings, (V, -V, V[::-1]), strict=True)))
    assert "header" in assert_reads(path, file_step=0.05).description


def test_times_that_head_columns(tmp_path):
    pd.DataFrame([V, -V], columns=times(0.05)).to_csv(tmp_path / "a.csv")
    assert_reads(tmp_path / "a.csv", time_unit="ms")


@pytest.mark.parametrize("width", [2, 5, 7])
def test_a_wrapped_series_is_told_from_channels(tmp_path, width):
    lines = (" ".join(map(str, V[k : k + width])) for k in range(0, len(V), width))
    (path := tmp_path / "a.txt").write_text("\n".join(lines))
    with pytest.raises(InputError, match="layout='wrapped'"):
        read_recording(path)
    assert_reads(path, layout="wrapped", file_step=0.05)
    if len(V) % width == 0:
        assert_reads(path, V[1::width], channel=2, layout="columns", file_step=0.05)
    for noise in (0, 0.001, 0.01, 0.03, 0.1):
        copies = V[:, None] + noise * np.random.default_rng(1).normal(size=(len(V), width))
        np.savetxt(path, copies)
        assert_reads(path, copies[:, 0], file_step=0.05)


@pytest.mark.parametrize(
    "column",
    [
        [Decimal(str(v)) for v in V],
        [str(v) for v in V],
        pd.Categorical([str(v).replace(".", ",") for v in V]),
        pd.array(V, dtype="Float64"),
    ],
    ids=["decimal", "text", "category", "nullable"],
)
def test_no_parquet_column_is_dropped_for_its_type(tmp_path, column):
    columns = {
        "time_ms": times(0.05),
        "spike": V > 0,
        "cell": "pyramidal",
        "id": "7",
        "v": column,
        "u": -V,
    }
    pd.DataFrame(columns).to_parquet(tmp_path / "a.parquet")
    recording = assert_reads(tmp_path / "a.parquet")
    assert recording.channels == ("v", "u", "spike", "id") and "'cell'" in recording.warnings[0]


@pytest.mark.parametrize("ending", ["csv", "parquet"])
@pytest.mark.parametrize("kind", ["date", "duration", "time of day"])
def test_dates_and_durations_are_clocks(tmp_path, ending, kind):
    passed = pd.Series(pd.to_timedelta(50 * np.arange(len(V)), unit="us"))
    dates = pd.Timestamp("2024-05-01 23:59:59.99") + passed
    clock = {"date": dates, "duration": passed, "time of day": dates.dt.time}[kind]
    frame = pd.DataFrame({"stamp": clock, "v": V})
    getattr(frame, f"to_{ending}")(tmp_path / f"a.{ending}", index=False)
    assert_reads(tmp_path / f"a.{ending}")


def test_text_that_may_be_the_voltage_is_not_left_out_silently(tmp_path):
    path = csv(tmp_path, {"time_ms": times(), "Vm": [f"{v} mV" for v in V], "other": -V})
    assert "left out: 'Vm'" in read_recording(path).warnings[0]


@pytest.mark.parametrize("ending", ["csv", "parquet"])
@pytest.mark.parametrize(
    "cell",
    [
        "{:.2f} ms".format,
        lambda t: f"{1e6 * t:.0f}ns" if t else "0",
        lambda t: f"{t / 1000:g} s" if t > 1 else f"{1000 * t:g} µs",
    ],
)
def test_times_that_carry_their_unit(tmp_path, ending, cell):
    frame = pd.DataFrame({"time": map(cell, times(0.05)), "v": V})
    getattr(frame, f"to_{ending}")(tmp_path / f"a.{ending}", index=False)
    assert not assert_reads(tmp_path / f"a.{ending}").warnings


@pytest.mark.parametrize(
    ("heading", "unit"),
    [
        *((f"VM ({spelling})", "mV") for spelling in ("MV", "mv", "m V", "millivolts")),
        ("IM (PA)", "pA"),
        ("pressure (Pa)", "Pa"),
        ("IN 1 pA", "pA"),
        ("1\nms,mV", "mV"),
        ("-200 pA\nms,mV", "mV"),
        *((label, "") for label in ("+50pA", "0.1 nA", "I = 50 pA", "X.200.pA", "-80 mV")),
        *((label, "") for label in ("Sweep 1 -200 pA", "cell1_100_pA", "Vm\nms,0 pA")),
    ],
)
def test_a_headings_unit(tmp_path, heading, unit):
    rows = (f"{t},{v}" for t, v in zip(times(0.05), MILLIVOLTS, strict=True))
    (tmp_path / "a.csv").write_text("\n".join([f"time (ms),{heading}", *rows]))
    assert assert_reads(tmp_path / "a.csv", MILLIVOLTS).unit == unit


BEHIND = [f"{abs(v):.2f}{'-' * (v < 0)}" for v in MILLIVOLTS.tolist()]


@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        ({"t_ms": times(), "Vm": ""}, "'Vm', which is empty"),
        ({"t_ms": times(), "Vm": "", "other": V}, "channel 1 'Vm' is empty.*channel='other'"),
        ({"t_ms": times(), "Vm": BEHIND}, "line 2 .*minus sign in front"),
        ({"t_ms": times(), "Vm": "25.00-"}, "'Vm', which holds '25.00-'"),
        ({"Vm": ["(25.00)"] * 200}, r"'\(25.00\)' is not a plain number with its minus"),
        ({"Vm": ["25.00-", "12.00-", *np.abs(V)]}, "line 2 .*minus sign in front"),
        ({"Vm": [*["\u201325.0"] * 20, *np.abs(V)]}, "25.0' is not a plain number"),
    ],
)
def test_a_refusal_names_the_column_or_cell_at_fault(tmp_path, columns, cause):
    with pytest.raises(InputError, match=cause):
        read_recording(csv(tmp_path, columns))


@pytest.mark.parametrize("name", ["Vm", "vm", "Vm (mV)", "2", 2])
def test_a_channel_by_its_name_or_number(tmp_path, name):
    path = csv(tmp_path, {"time (ms)": times(0.05), "Im [pA]": -V, "Vm (mV)": V})
    recording = assert_reads(path, channel=name)
    assert (recording.name, recording.unit, recording.warnings) == ("Vm", "mV", ())


def test_an_unknown_or_repeated_name_lists_the_channels(tmp_path):
    path = csv(tmp_path, {"time (ms)": times(), "a (mV)": -V, "a (V)": V})
    for name, problem in (("b", "no"), ("a", "more than one")):
        with pytest.raises(InputError, match=rf"{problem} channel '{name}'.*1 'a' \(mV\), 2 'a'"):
            read_recording(path, channel=name)


PULSES = 4.0 * (np.arange(len(V)) % 150 < 20) + np.random.default_rng(1).normal(0, 0.005, len(V))


@pytest.mark.parametrize(
    ("name", "values", "doubt"),
    [
        ("I_nA", V, "in nA, so it is no voltage"),
        ("T (°C)", V, "no voltage"),
        ("current", V, "no voltage"),
        ("I-mon (V)", V, "no voltage"),
        ("IN 1", 1e-10 * V, "current in amperes"),
        ("Vhold (mV)", V, "stimulus, by its name"),
        ("Vcmd (mV)", V, "stimulus, by its name"),
        ("IN 1 (V)", PULSES, "stimulus: it jumps"),
        ("channel A", V, None),
        ("soma (cell 2)", V, None),
        ("current clamp", V, None),
        ("coarse", np.round(3 * V), None),
    ],
)
def test_check_warns_of_what_is_no_voltage(tmp_path, capsys, name, values, doubt):
    path = csv(tmp_path, {"time (ms)": times(), name: values, "Vm (mV)": MILLIVOLTS})
    warnings = [line for line in command(capsys, "check", path).err.splitlines() if line[0] == "W"]
    assert len(warnings) == bool(doubt)
    assert all(doubt in line and "channel 2 'Vm'" in line for line in warnings)
