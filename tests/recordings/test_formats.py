"""The formats of acquisition programs, on simulated values."""

import struct
import sys
from datetime import datetime
from itertools import chain

import numpy as np
import openpyxl
import pyabf
import pytest
from files import (
    COUNTS,
    LABORATORY,
    V,
    assert_reads,
    igor_experiment,
    igor_wave,
    times,
    write_edr,
    write_wcp,
)
from hypothesis import given
from hypothesis import strategies as st
from pyabf.abfWriter import writeABF1

from fhnabc import InputError, read_recording
from fhnabc.recordings._sweep import Selection
from fhnabc.recordings.formats.neo_files import read_with_neo


def test_an_abf_has_its_headers_interval(tmp_path):
    writeABF1(np.tile(V, (4, 1)), str(tmp_path / "a.abf"), 1e6 / 2480, units="mV")
    recording = read_recording(tmp_path / "a.abf", sweep=4)
    assert (recording.step, recording.sweeps, recording.unit) == (2.48, 4, "mV")
    assert recording.name == ""  # the writer fills it with NUL
    np.testing.assert_allclose(recording.values, V, atol=1e-3)


def test_an_abf_1_has_sweeps_of_different_lengths_in_two_channels(tmp_path):
    content = bytearray((LABORATORY / "abf1_lengths.abf").read_bytes())
    whole = pyabf.ABF(str(LABORATORY / "abf1_lengths.abf")).data[0]
    struct.pack_into("<hf", content, 120, 2, 25)  # channels, and µs between their samples
    struct.pack_into("<f", content, 130, 12.5)  # the unit of the sweeps' starts, not their lengths
    struct.pack_into("<2h", content, 410, 0, 0)
    (tmp_path / "a.abf").write_bytes(content[:-24] + struct.pack("<6i", 0, 400, 9, 800, 99, 600))
    assert assert_reads(tmp_path / "a.abf", whole[401:1200:2], sweep=2, channel=2).sweeps == 3
    (tmp_path / "a.abf").write_bytes(content[:-8])
    with pytest.raises(InputError, match="lengths do not add up"):
        read_recording(tmp_path / "a.abf")


@given(
    order=st.integers(2, 17).flatmap(lambda width: st.permutations(range(width))),
    records=st.lists(st.sampled_from([(5e-5, 10), (1e-4, 2.5), (2e-5, 5)]), min_size=1, max_size=3),
)
def test_each_winwcp_record_has_its_own_step_and_gain(tmp_path, order, records):
    counts = np.column_stack([np.roll(COUNTS, 9 * (k - 1))[:256] for k in range(len(order))])
    stored = [(counts + k, *record) for k, record in enumerate(records)]
    write_wcp(tmp_path / "a.WCP", stored, order, RTIME="14:3:7.250", ID="a=b")
    for k, (seconds, volts) in enumerate(records):
        recording = read_recording(tmp_path / "a.WCP", sweep=k + 1, channel="Vm")
        np.testing.assert_allclose(recording.values, 0.0045 * volts * (COUNTS[:256] + k))
        assert (recording.step, recording.sweeps) == (pytest.approx(1000 * seconds), len(records))
    assert recording.channels[:2] == ("I0 (µA)", "Vm (mV)")


def test_an_early_winwcp_file_and_one_that_is_cut_short(tmp_path):
    write_wcp(path := tmp_path / "a.wcp", [(np.c_[-COUNTS, COUNTS][:512], 5e-5, 10)], VER=8, NBH=2)
    np.testing.assert_allclose(read_recording(path, channel=2).values, 0.045 * COUNTS[:512])
    with pytest.raises(InputError, match="from 1 to 1"):
        read_recording(path, sweep=2)
    path.write_bytes(path.read_bytes()[:-2])
    with pytest.raises(InputError, match="cut short"):
        read_recording(path)


def test_the_released_reader_of_neo_still_takes_winwcp():
    sweep = read_with_neo(LABORATORY / "winwcp_order.wcp", Selection(2))
    assert (sweep.count, len(sweep.channels[0].values)) == (2, 512)


def test_winedr(tmp_path):
    write_edr(tmp_path / "a.edr", COUNTS, 1e-4)
    recording = read_recording(tmp_path / "a.edr")
    np.testing.assert_allclose(recording.values, 0.045 * (COUNTS - 100), atol=1e-12)
    assert (recording.step, recording.unit) == (0.1, "mV")


def test_igor_binary_waves(tmp_path):
    scaled, unscaled = igor_wave(b"vm", V, b"mV", 5e-5, b"s"), igor_wave(b"other", -V)
    (tmp_path / "a.ibw").write_bytes(scaled)
    (tmp_path / "a.pxp").write_bytes(igor_experiment(unscaled, scaled))
    assert assert_reads(tmp_path / "a.ibw").unit == "mV"
    assert_reads(tmp_path / "a.pxp", channel="vm")
    assert "assumed" in assert_reads(tmp_path / "a.pxp", -V, 0.02).description


@pytest.mark.parametrize(
    ("waves", "first", "scaling"),
    [
        (
            "/D\tim\t'my vm'",
            -V,
            'X SetScale/P x 0,0.05,"ms", im, \'my vm\'; SetScale y 0,0,"pA", im',
        ),
        ("/D im, 'my vm'", -V, "X SetScale/I x 1,1.02995,\"s\", 'my vm'"),
        (" im 'my vm'", -V, "X SetScale x 0,30,\"ms\", 'my vm'"),
        ("/O/D time_ms 'my vm'", times(0.05), ""),
    ],
)
def test_igor_text(tmp_path, waves, first, scaling):
    rows = (f"\t{a}\t{b}" for a, b in zip(first, V, strict=True))
    notes = ["WAVES/T notes", "BEGIN", '"a b"', "END"]
    content = ["IGOR", *notes, f"WAVES{waves}", "BEGIN", *rows, "END", scaling]
    (tmp_path / "a.itx").write_text("\r".join(content), newline="")
    assert_reads(tmp_path / "a.itx", channel="my vm")


@pytest.mark.parametrize(
    ("enter", "scale"),
    [
        ("SetDataFolder root:a", "vm"),
        ("SetDataFolder ::a", "VM"),
        ("NewDataFolder/O c", "root:a:vm"),
        ("SetDataFolder ::", ":a:vm"),
    ],
)
@pytest.mark.parametrize("form", ["/P x 0,0.05,", "/I x, 0, 29.95,", ' x 0,30,"",'])
def test_igor_waves_of_one_name_keep_their_own_scales(tmp_path, enter, scale, form):
    content = ["IGOR"]
    for folder, values in (("a", V), ("::b", -V)):
        content += [
            f"X NewDataFolder/O/S {folder}",
            "WAVES /D /O vm",
            "BEGIN",
            *map(str, values),
            "END",
        ]
    content += ['X SetScale/P x 0,0.1,"ms", vm', f"X {enter}; SetScale{form} {scale}"]
    content += [f'X // SetScale/P x 0,7,"ms", {scale}']
    (tmp_path / "a.txt").write_text("\n".join(content))
    assert_reads(tmp_path / "a.txt", time_unit="ms")
    assert_reads(tmp_path / "a.txt", -V, 0.1, channel=2)


@pytest.mark.parametrize(("flag", "first"), [("/O", V), ("", -V)])
def test_an_igor_wave_replaces_another_only_if_it_says_so(tmp_path, flag, first):
    blocks = ([f"WAVES{flag} vm", "BEGIN", *map(str, values), "END"] for values in (-V, V))
    (tmp_path / "a.itx").write_text("\n".join(["IGOR", *chain(*blocks)]))
    assert_reads(tmp_path / "a.itx", first, file_step=0.05)


def test_an_igor_wave_takes_the_times_of_its_own_folder(tmp_path):
    first, second = (
        igor_experiment(igor_wave(b"time_ms", times(dt)), igor_wave(b"vm", V)) for dt in (0.1, 0.05)
    )
    folder = struct.pack("<Hhi32s", 9, 0, 32, b"cell2")
    (tmp_path / "a.pxp").write_bytes(first + folder + second)
    assert_reads(tmp_path / "a.pxp", step=0.1)
    assert_reads(tmp_path / "a.pxp", channel=2)


def test_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes; recorded on", datetime(2024, 5, 1)])
    rows = [["Cell 7"], [], [None, "time", "Vm"], [None, "ms", "mV"]]
    for title, sign in (("sweep 1", -1), ("sweep 2", 1)):
        sheet = book.create_sheet(title)
        for row in rows + [[None, t, sign * v] for t, v in zip(times(0.05), V, strict=True)]:
            sheet.append(row)
        sheet["E9"], sheet["F9"] = "mean", -60.1
        sheet.insert_cols(1, 2)
        book.save(tmp_path / f"{title}.xlsx")
    assert assert_reads(tmp_path / "sweep 1.xlsx", -V).channels == ("Vm (mV)",)
    with pytest.raises(InputError, match=r"'sweep 1', 'sweep 2'.*`variable`"):
        read_recording(tmp_path / "sweep 2.xlsx")
    assert_reads(tmp_path / "sweep 2.xlsx", variable="sweep 2")


def test_text_with_the_ending_of_a_binary_format_is_text(tmp_path):
    np.savetxt(tmp_path / "a.raw", V)
    assert_reads(tmp_path / "a.raw", file_step=0.05)


def test_a_missing_library_is_named(tmp_path, monkeypatch):
    (tmp_path / "a.smr").write_bytes(bytes(512))
    monkeypatch.setitem(sys.modules, "neo", None)
    with pytest.raises(InputError, match=r"package that is missing.*neo.*formats"):
        read_recording(tmp_path / "a.smr")
