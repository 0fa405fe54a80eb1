import h5py
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.io import savemat

import fhnabc
from fhnabc import InputError, read_recording
from fhnabc.cli import main
from fhnabc.recordings.formats import text

V = np.round(fhnabc.simulate((0.1, 1.5, 0.8, 0.3), 20), 6)
TIME = 0.02 * np.arange(len(V))


def lines(header="time (ms),a,b", time=TIME, delimiter=",", stamp="{:.2f}"):
    rows = (f"{stamp.format(t)},{-v:.6f},{v:.6f}" for t, v in zip(time, V, strict=True))
    return [line.replace(",", delimiter) for line in (header, *rows)]


def write(folder, content, name="cell.csv", encoding="utf-8"):
    (folder / name).write_bytes(
        (content if isinstance(content, str) else "\n".join(content)).encode(encoding)
    )
    return folder / name


@given(
    delimiter=st.sampled_from(",;\t "),
    comma=st.booleans(),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"]),
    newline=st.sampled_from(["\n", "\r\n", "\r"]),
    title=st.sampled_from([[], ["Cell 7, 37 °C"], ["# exported 2024-05-01", ""], ["Cell", '""']]),
    unit_row=st.booleans(),
    blank=st.sampled_from([None, 1, 500, 1002]),
)
def test_text_as_people_save_it(
    tmp_path, delimiter, comma, encoding, newline, title, unit_row, blank
):
    rows = lines("time,a,b\nms,V,V" if unit_row else "time(ms),a,b", delimiter=delimiter)
    rows = [row.replace(".", ",") if comma and delimiter != "," else row for row in rows]
    if blank:
        rows.insert(blank, "")
    content = "\n".join(title + rows).replace("\n", newline)
    recording = read_recording(write(tmp_path, content, encoding=encoding), channel=2)
    assert np.array_equal(recording.values, V) and recording.step == 0.02


@pytest.mark.parametrize("separator", ["\n", " ", ",", "\t"])
def test_a_bare_column_or_row(tmp_path, separator):
    path = write(tmp_path, separator.join(map(str, V)))
    recording = read_recording(path, file_step=0.01, obs_step=0.04, duration=8, scale=2)
    assert np.array_equal(recording.values, 2 * V[:801:4])


def test_an_assumed_step_is_announced(tmp_path, capsys):
    main(["check", str(write(tmp_path, map(str, V)))])
    assert "no time column" in (printed := capsys.readouterr()).err and "--file-step" in printed.err


@pytest.mark.parametrize(
    "row", ["#REF!,0.0,0.0", "0,0,#DIV/0!", "oops,0.0,0.0", "0.0,0.0", "0,1.x,0", "about 0,0,0"]
)
@pytest.mark.parametrize("number", [2, 401, 1002])
def test_a_damaged_row_is_refused_wherever_it_stands(tmp_path, row, number):
    rows = lines()
    rows[number - 1] = row
    with pytest.raises(InputError, match=f"line {number} is '{row}'"):
        read_recording(write(tmp_path, rows))


def test_a_spreadsheet_error_in_a_lone_column_is_no_comment(tmp_path):
    with pytest.raises(InputError, match="line 3 is '#VALUE!'"):
        read_recording(write(tmp_path, ["v", "0.5", "#VALUE!", *map(str, V)]))


@pytest.mark.parametrize("title", ["Bath,36.5,C", "20.5,,kHz"])
def test_a_title_with_a_number_is_skipped_with_a_warning(tmp_path, title):
    recording = read_recording(write(tmp_path, [title, *lines()[1:]]), time_unit="ms")
    assert len(recording.values) == len(V) and recording.name == ""
    assert f"line 1, '{title}', is skipped" in recording.warnings[0]


def test_a_lone_columns_first_value_is_not_skipped_silently(tmp_path):
    path = write(tmp_path, ["v", "about 0.5", *map(str, V)])
    assert "'about 0.5', is skipped" in read_recording(path).warnings[0]


def test_an_empty_line_in_a_lone_column_is_pointed_out(tmp_path):
    path = write(tmp_path, [*map(str, V[:9]), "", *map(str, V[10:])])
    assert "line 10 is empty" in read_recording(path, file_step=0.02).warnings[0]


def test_rounded_time_stamps(tmp_path):
    path = write(tmp_path, lines("t [s],a,b", np.arange(len(V)) / 30_000, stamp="{:.5f}"))
    assert read_recording(path).step == pytest.approx(1 / 30, rel=1e-3)


def matlab_73(path):
    with h5py.File(path, "w", userblock_size=512) as file:
        file["v"], file["time_ms"] = V[np.newaxis], TIME[np.newaxis]


@pytest.mark.parametrize(
    ("name", "save", "options"),
    [
        ("a.mat", lambda p: savemat(p, {"cell": {"v": V, "t_s": TIME / 1000}}), {}),
        ("a.mat", lambda p: savemat(p, {"i": -V, "v": V}), {"variable": "v", "file_step": 0.02}),
        ("a.mat", matlab_73, {}),
        ("a.npy", lambda p: np.save(p, [TIME, -V, V]), {"time_unit": "ms", "channel": 2}),
        ("a.parquet", lambda p: pd.DataFrame({"time_us": 1000 * TIME, "v": V}).to_parquet(p), {}),
        ("a.csv", lambda p: pd.DataFrame({"time_ms": TIME, "v": V}).to_csv(p), {}),
    ],
)
def test_other_formats(tmp_path, name, save, options):
    save(tmp_path / name)
    recording = read_recording(tmp_path / name, **options)
    assert np.array_equal(recording.values, V) and recording.step == 0.02


@pytest.mark.parametrize(
    ("content", "flags", "message"),
    [
        (lines("time,a,b"), [], "no unit. Set --time-unit"),
        (lines()[:400] + lines()[403:], [], "uneven: sample 400"),
        (lines()[:400] + lines()[399:], [], "uneven"),
        ([*lines()[:400], "7.98,,", *lines()[401:]], [], "gaps"),
        ([*lines()[:400], "oops", *lines()[401:]], [], "line 401"),
        (lines(), ["--channel=3"], "no channel 3"),
        (lines(), ["--obs-step=0.03"], "multiple of 0.02"),
        (lines(), ["--file-step=0.01"], "contradicts --file-step"),
        (lines(), ["--duration=99"], "Lower --duration"),
        (lines(), ["--scale=100"], "--scale"),
        (lines(), ["--sweep=2"], "no sweeps"),
        (map(str, V), ["--obs-step=0.04"], "--file-step"),
        ([f"{k % 7},{k % 5 + 1}" for k in range(200)], [], "--decimal"),
        ([], [], "no numbers"),
        (lines()[:1], [], "no numbers"),
        ([*lines()[:9], ",0.1,0.2", *lines()[10:]], [], "time of its sample 9 is missing"),
        (["time (ms),V", *(f"{k / 50:.2f}," for k in range(200))], [], "Save the voltages too"),
    ],
)
def test_a_refusal_is_one_message_with_a_cure(tmp_path, capsys, content, flags, message):
    with pytest.raises(SystemExit) as stop:
        main(["fit", str(write(tmp_path, content)), "--out", str(tmp_path / "run"), *flags])
    (error,) = capsys.readouterr().err.splitlines()
    assert stop.value.code == 2 and message in error
    assert not (tmp_path / "run").exists()


@pytest.mark.parametrize(
    "name",
    [
        "a.mat",
        "a.npy",
        "a.parquet",
        "a.abf",
        "a.csv",
        "a.itx",
        "a.ibw",
        "a.pxp",
        "a.smr",
        "a.wcp",
        "a.nwb",
        "a.xlsx",
        "a.npz",
        "a.h5",
    ],
)
@given(content=st.binary(max_size=300))
def test_a_damaged_file_gives_no_traceback(tmp_path, name, content):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(SystemExit, match="2"):
        main(["check", str(tmp_path / name)])


def test_too_much_text_is_refused_unread(tmp_path, monkeypatch):
    monkeypatch.setattr(text, "MOST_BYTES", 1000)
    with pytest.raises(InputError, match="exceeds"):
        read_recording(write(tmp_path, lines()))
