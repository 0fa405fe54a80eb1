"""The formats of acquisition programs, on simulated values."""

import sys
from datetime import UTC, datetime

import numpy as np
import openpyxl
import pynwb
import pytest
from files import COUNTS, V, assert_reads, igor_experiment, igor_wave, times, write_edr, write_wcp
from pyabf.abfWriter import writeABF1
from pynwb.icephys import CurrentClampSeries, CurrentClampStimulusSeries

from fhnabc import InputError, read_recording


def test_an_abf_has_its_headers_interval(tmp_path):
    writeABF1(np.tile(V, (4, 1)), str(tmp_path / "a.abf"), 1e6 / 2480, units="mV")
    recording = read_recording(tmp_path / "a.abf", sweep=4)
    assert (recording.step, recording.sweeps, recording.unit) == (2.48, 4, "mV")
    np.testing.assert_allclose(recording.values, V, atol=1e-3)


def test_winwcp(tmp_path):
    sweep = np.column_stack([COUNTS[::-1], COUNTS])[:512]
    write_wcp(tmp_path / "a.WCP", [-sweep, sweep], 5e-5)
    recording = read_recording(tmp_path / "a.WCP", sweep=2, channel="Vm")
    np.testing.assert_allclose(recording.values, 0.045 * COUNTS[:512])
    assert (recording.step, recording.sweeps) == (0.05, 2)
    assert recording.channels == ("Im (pA)", "Vm (mV)")
    with pytest.raises(InputError, match="from 1 to 2"):
        read_recording(tmp_path / "a.WCP", sweep=3)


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


def test_nwb(tmp_path):
    nwb = pynwb.NWBFile("simulated", "a", datetime(2024, 5, 1, tzinfo=UTC))
    device = nwb.create_device(name="amplifier")
    electrode = nwb.create_icephys_electrode(name="e", description="none", device=device)
    for number, sign in ((10, 1), (9, -1)):
        shared = {"electrode": electrode, "rate": 2e4, "gain": 1.0}
        shared["sweep_number"] = np.uint32(number)
        volts = {"conversion": 45e-6, "offset": -0.025}
        nwb.add_acquisition(
            CurrentClampSeries(name=f"v{number}", data=sign * COUNTS, **volts, **shared)
        )
        nwb.add_stimulus(CurrentClampStimulusSeries(name=f"i{number}", data=V, **shared))
    pair = np.column_stack([-V, V])
    nwb.add_acquisition(
        pynwb.TimeSeries(name="x", data=pair, unit="mV", timestamps=7 + times(1e-4))
    )
    with pynwb.NWBHDF5IO(tmp_path / "a.nwb", "w") as file:
        file.write(nwb)

    recording = read_recording(tmp_path / "a.nwb", sweep=2)
    np.testing.assert_allclose(recording.values, (45 * V - 25) / 1000, atol=1e-8)
    assert (recording.step, recording.sweeps) == (0.05, 2)
    assert recording.channels == ("v10 (V)", "x 1 (mV)", "x 2 (mV)", "i10 (A)")
    assert_reads(tmp_path / "a.nwb", step=0.1, channel="x 2")
    with pytest.raises(InputError, match=r"pass: sweep=2$"):
        read_recording(tmp_path / "a.nwb", channel="v10")
    pynwb.NWBHDF5IO(tmp_path / "a.nwb", "a").close()  # which fails while it is open for reading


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
    write_edr(tmp_path / "a.edr", COUNTS, 1e-4)
    monkeypatch.setitem(sys.modules, "neo", None)
    with pytest.raises(InputError, match=r"package that is missing.*neo.*formats"):
        read_recording(tmp_path / "a.edr")
