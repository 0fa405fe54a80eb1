"""A file of a known program is read rightly, or refused by name. All values are simulated."""

import json
import re
import sys
from importlib import import_module

import h5py
import numpy as np
import pytest
from files import COUNTS, LABORATORY, MILLIVOLTS, V, assert_reads, command, times, write_wcp
from scipy.io import savemat

from fhnabc import InputError, read_recording

EXPECTED = json.loads((LABORATORY / "expected.json").read_text("utf-8"))
REFUSED = ["labchart.mat", "nwb_version_1.nwb", "wavesurfer.h5"]


@pytest.mark.parametrize("name", sorted(set(EXPECTED) - set(REFUSED)))
def test_a_laboratory_file_is_read(name):
    expected = EXPECTED[name]
    recording = read_recording(LABORATORY / name, **expected["options"])
    if "warning" in expected:
        assert re.search(expected["warning"], " ".join(recording.warnings), re.I)
    else:
        assert not recording.warnings
    if "step" in expected:
        with np.load(LABORATORY / "expected.npz") as values:
            right = values[name]
        np.testing.assert_allclose(recording.values, right, rtol=0, atol=1e-4 * np.abs(right).max())
        assert (recording.step, recording.unit) == (expected["step"], expected.get("unit", ""))


@pytest.mark.parametrize("name", REFUSED)
def test_a_laboratory_file_is_refused_by_name_whatever_its_ending(tmp_path, capsys, name):
    renamed = tmp_path / ("a.mat" if name.endswith(".mat") else "a.hdf5")
    renamed.write_bytes((LABORATORY / name).read_bytes())
    for arguments in ([LABORATORY / name], [renamed, "--variable=data"]):
        code, _, message = command(capsys, "check", *arguments)
        assert code == 2 and re.search(EXPECTED[name]["refusal"], message.partition(": It")[2])


def test_other_programs_are_refused_by_name(tmp_path):
    (tmp_path / "a.dat").write_bytes(b"DAT2" + bytes(252))
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file.attrs["McsHdf5ProtocolType"], file["Data/ChannelData"] = "RawData", COUNTS
    for name, program in (("a.dat", "PatchMaster"), ("a.h5", "Multi Channel Systems")):
        with pytest.raises(InputError, match=f"{program}.*Export"):
            read_recording(tmp_path / name)


def test_a_voltage_clamps_command_is_not_offered():
    (warning,) = read_recording(LABORATORY / "nwb_voltage_clamp.nwb").warnings
    assert "no voltage" in warning and "DA0" not in warning


def test_stimfits_sections_are_sweeps():
    by_name = read_recording(LABORATORY / "stimfit.h5", variable="IN 1.section_1.data")
    recording = assert_reads(LABORATORY / "stimfit.h5", by_name.values, sweep=2, channel="IN 1")
    assert (by_name.unit, recording.channels) == ("pA", ("IN 0 (mV)", "IN 1 (pA)"))


def test_labcharts_mat_export_of_one_trace_is_read_unless_it_holds_counts(tmp_path):
    about = {"datastart": 1, "dataend": 600, "samplerate": 2e4, "unittext": "mV", "titles": "Vm"}
    savemat(tmp_path / "a.mat", {"data": MILLIVOLTS, **about})
    assert assert_reads(tmp_path / "a.mat", MILLIVOLTS).unit == "mV"
    savemat(tmp_path / "a.mat", {"data": COUNTS, "scaleunits": 0.045, "mine": V, **about})
    assert_reads(tmp_path / "a.mat", variable="mine")
    with pytest.raises(InputError, match="LabChart"):
        read_recording(tmp_path / "a.mat")


@pytest.mark.parametrize(("decimal", "off"), [(".", ""), (",", "NaN")])
@pytest.mark.parametrize("clock", ["", "{:.5f}\t", "01/05/2024\t12:00:{:08.5f}\t"])
def test_each_block_of_labcharts_text_has_its_own_step(tmp_path, decimal, off, clock):
    lines = []
    for step, values in ((0.1, MILLIVOLTS[::-1]), (0.05, MILLIVOLTS)):
        lines += [f"Interval=\t{step} ms", "TimeFormat=\tStartOfBlock", "ChannelTitle=\tVm\tI\tOff"]
        lines += ["Range=\t10.000 V\t5.0 pA\t2.0 V", "UnitName=\tmV\t*\t*", "TopValue=\t1\t*\t*"]
        rows = zip(times(step / 1000), values, V, strict=True)
        lines += [f"{clock.format(t)}{v}\t{i}\t{off}" for t, v, i in rows]
        lines[-600] += "\t#* Drug on, 5.0 µM "
    (tmp_path / "a.txt").write_text("\n".join(lines).replace(".", decimal), "cp1252")
    assert_reads(tmp_path / "a.txt", MILLIVOLTS[::-1], 0.1)
    recording = assert_reads(tmp_path / "a.txt", MILLIVOLTS, sweep=2)
    assert (recording.channels, recording.sweeps) == (("Vm (mV)", "I (pA)"), 2)


def test_patchmasters_traces_one_below_the_other_in_several_series(tmp_path):
    lines = []
    for series, step in ((1, 1e-4), (2, 5e-5)):
        lines += [f"Series_1_{series}", f"Sweep_1_{series}_1,  5.0588E+04, 14:03:08.000"]
        for k, (name, values) in enumerate((("I-mon[A]", 1e-12 * V), ("V-mon[V]", V / 20)), 1):
            lines += [f"Trace_1_{series}_1_{k}", f'"Index", "Time[s]"   , "{name}"']
            lines += [f"{n:7}, {n * step:.9E}, {value}" for n, value in enumerate(values)] + [""]
    (path := tmp_path / "a.asc").write_text("\n".join(lines))
    assert assert_reads(path, V / 20, sweep=2, channel="V-mon").sweeps == 2
    path.write_text("\n".join([*lines[:2000], "oops", *lines[2000:]]))
    with pytest.raises(InputError, match="line 2001 is 'oops'"):
        read_recording(path, sweep=2)


def test_axons_text_with_one_trace(tmp_path):
    header = ["ATF\t1.0", "1\t2", '"Comment="', '"Time (ms)"\t"Trace #1 (mV)"']
    rows = (f"{t}\t{v}" for t, v in zip(times(0.05), V, strict=True))
    (tmp_path / "a.atf").write_text("\n".join([*header, *rows]))
    assert assert_reads(tmp_path / "a.atf").channels == ("Trace #1 (mV)",)


def test_winwcps_zero_level_is_subtracted(tmp_path):
    counts = np.c_[COUNTS, COUNTS][:512]
    write_wcp(tmp_path / "a.wcp", [(counts, 5e-5, 10)], YZ1=600)
    found = read_recording(tmp_path / "a.wcp", channel="Vm").values
    np.testing.assert_allclose(found, 0.045 * (COUNTS[:512] - 600))


# What Neo and we use of CED's sonpy, which has no wheel for this Python on Linux.
SONPY = """
import enum, json, numpy
DataType = enum.Enum("DataType", "Off Adc AdcMark RealWave")
class SonFile:
    def __init__(self, sName, bReadOnly): self.kinds, self.until = json.load(open(sName))
    def MaxChannels(self): return len(self.kinds)
    def ChannelType(self, k): return DataType[self.kinds[k]]
    def GetTimeBase(self): return 1e-4
    def ChannelMaxTime(self, k): return 599
    def GetChannelUnits(self, k): return "mV"
    def GetChannelTitle(self, k): return f"Vm {k}"
    def ReadInts(self, chan, nMax, tFrom, tUpto): return numpy.arange(min(nMax, self.until)) % 77
    PhysicalChannel = ChannelDivide = GetChannelScale = lambda *_: 1
    FirstTime = GetChannelOffset = lambda *_: 0
"""


def test_a_paused_smrx_and_a_realwave_are_named(tmp_path, monkeypatch):
    (tmp_path / "sonpy.py").write_text(SONPY)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setitem(sys.modules, "sonpy", import_module("sonpy"))

    def read(kinds, unbroken):
        (tmp_path / "a.smrx").write_text(json.dumps([kinds, unbroken]) + " " * 9)
        monkeypatch.setattr("fhnabc.recordings.formats.is_text", lambda _: False)
        return read_recording(tmp_path / "a.smrx")

    assert len(read(["Adc"], 600).values) == 600
    assert "'Vm 1'" in read(["Adc", "RealWave"], 600).warnings[0]
    for kinds, unbroken, cause in (["Adc"], 200, "paused"), (["RealWave"], 600, "RealWave"):
        with pytest.raises(InputError, match=cause):
            read(kinds, unbroken)
    del sys.modules["sonpy"]
