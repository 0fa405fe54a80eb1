"""A simulated path, the command as users run it, and writers for formats that no library writes."""

import re
import shlex
import struct
from typing import NamedTuple

import numpy as np
import pandas as pd
from projects import ROOT

from fhnabc import read_recording
from fhnabc.cli import main

CASES = ROOT / "tests/data/cases"
LABORATORY = ROOT / "tests/data/laboratory"
CURRENTS = ROOT / "tests/data/currents"
V = np.loadtxt(CASES / "clean.csv", delimiter=",", skiprows=1)[:, 1]
COUNTS = np.round(1000 * V).astype(np.int16)
MILLIVOLTS = 45 * V - 25


def times(step=0.02):
    return np.round(step * np.arange(len(V)), 9)


def csv(folder, columns, **options):
    pd.DataFrame(columns).to_csv(folder / "cell.csv", **{"index": False} | options)
    return folder / "cell.csv"


class Outcome(NamedTuple):
    code: int
    out: str
    err: str


def command(capsys, *arguments):
    capsys.readouterr()
    try:
        main([str(argument) for argument in arguments])
        return Outcome(0, *capsys.readouterr())
    except SystemExit as stop:
        return Outcome(stop.code, *capsys.readouterr())


def assert_reads(path, values=V, step=0.05, **options):
    recording = read_recording(path, **options)
    np.testing.assert_array_equal(recording.values, values)
    assert recording.step == step
    return recording


def followed(flags, printed):
    """The flags of the next command, by the words of the refusal."""
    advice = re.search(r"To go on, (?:drop (.*?)(?:, and |$))?(?:add: (.*))?$", printed.strip())
    assert advice, printed
    dropped = (advice[1] or "").split(" and ")
    return [f for f in flags if f.split("=")[0] not in dropped] + shlex.split(advice[2] or "")


def key_lines(size, **keys):
    lines = "".join(f"{key}={value}\r\n" for key, value in keys.items())
    return lines.encode("latin-1").ljust(size, b"\0")


def write_wcp(path, records, order=(0, 1), **keys):
    """WinWCP, from each record's counts, step in s and range in V. Channel 2 is Vm.

    At a range of 10 V, a count is 0.045 mV or 0.1 µA.
    """
    width, size = len(order), 1024 * -(-len(order) // 8)
    for k, column in enumerate(order):
        name, unit, count = ("Vm", "mV", 0.045) if k == 1 else (f"I{k}", "µA", 0.1)
        keys |= {f"YN{k}": name, f"YU{k}": unit, f"YO{k}": column, f"YG{k}": 10 / 2048 / count}
    sizes = {"NBH": size, "NBA": size // 512, "NBD": records[0][0].size * 2 // 512}
    content = key_lines(size, **dict(VER=9, NC=width, NR=len(records), ADCMAX=2047) | sizes | keys)
    for counts, seconds, volts in records:
        about = struct.pack(f"<12s{3 + width}f", b"ACCEPTEDTEST", 0, 0, seconds, *[volts] * width)
        content += about.ljust(size, b"\0") + counts[:, np.argsort(order)].astype("<i2").tobytes()
    path.write_bytes(content)


def write_edr(path, counts, seconds):
    """WinEDR: Vm is stored after a current. A count is 0.045 mV, from a zero at 100 counts."""
    keys = {"NC": 2, "NP": 2 * len(counts), "NBH": 2048, "ADCMAX": 2047, "AD": 10, "DT": seconds}
    for k, (name, unit) in enumerate((("Vm", "mV"), ("Im", "µA"))):
        channel = {
            "YN": name,
            "YU": unit,
            "YO": 1 - k,
            "YCF": 5 / 2048 / 0.045,
            "YAG": 2,
            "YZ": 100,
        }
        keys |= {f"{key}{k}": value for key, value in channel.items()}
    path.write_bytes(key_lines(2048, **keys) + np.c_[-counts, counts].astype("<i2").tobytes())


def igor_wave(name, values, unit=b"", delta=1.0, time_unit=b""):
    """A binary wave of version 5, in doubles."""
    wave = bytearray(320)
    struct.pack_into("<ih", wave, 12, len(values), 4)
    struct.pack_into("<h32s", wave, 26, 1, name)
    struct.pack_into(
        "<4i8d4s4s", wave, 68, len(values), 0, 0, 0, delta, 1, 1, 1, *[0] * 4, unit, time_unit
    )
    head = bytearray(struct.pack("<hhi", 5, 0, 320 + 8 * len(values)).ljust(64, b"\0")) + wave
    struct.pack_into("<H", head, 2, -int(np.frombuffer(head, "<u2").sum()) % 2**16)
    return bytes(head) + values.astype("<f8").tobytes()


def igor_experiment(*waves):
    return b"".join(struct.pack("<Hhi", 3, 0, len(wave)) + wave for wave in waves)
