"""Windows, by emulation: its code page, its drives and its quotes."""

import io
import ntpath
import sys
from pathlib import Path

import pytest
from files import CURRENTS
from simulated_neuron import QUICK

from fhnabc.cli import main
from fhnabc.cli.flags import _command, advice
from fhnabc.experiments._sheet import Row


def test_a_fit_ends_with_its_report_when_output_goes_to_a_code_page(tmp_path, monkeypatch):
    out = io.TextIOWrapper(io.BytesIO(), "cp1252")
    monkeypatch.setattr(sys, "stdout", out)
    flags = [f"--{name}={value}" for name, value in QUICK.items()]
    main(["fit", str(CURRENTS / "control.abf"), *flags, "--out", str(tmp_path / "細胞")])
    printed = out.buffer.getvalue().decode("cp1252")
    assert "1/sqrt ms" in printed and "\\u7d30" in printed
    assert (tmp_path / "細胞/report.html").is_file()


def test_a_sheets_file_may_be_on_another_drive(monkeypatch):
    monkeypatch.setattr("os.path.relpath", lambda path: ntpath.relpath(path, "C:\\study"))
    rows = [Row("a", Path(file), "", "all", {}) for file in ("D:/a.abf", "D:/b.abf", "D:/a.abf")]
    assert rows[0].signal == rows[2].signal != rows[1].signal


@pytest.mark.parametrize(
    "platform, expected",
    [
        ("linux", r"""'D:\my cells\*.ibw' --channel 'IN 0' --out 'a&b\'"""),
        ("win32", r'''"D:\my cells\*.ibw" --channel "IN 0" --out "a&b\\"'''),
    ],
)
def test_suggested_commands_have_this_systems_quotes(monkeypatch, platform, expected):
    monkeypatch.setattr(sys, "platform", platform)
    typed = _command([r"D:\my cells\*.ibw"], {"channel": "IN 0", "out": "a&b\\"})
    assert typed == f"fhnabc fit {expected}"
    assert advice({"channel": "IN 0"}, None).partition("add: ")[2] in expected
    assert ("'" in _command([r"D:\a.abf"], {})) == (platform == "linux")
