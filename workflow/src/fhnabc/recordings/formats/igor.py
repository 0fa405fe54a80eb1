"""Igor Pro's waves: as text, and through igor2, the library that Neo uses for them.

Neo itself would call a wave without a time scale one of 1 s steps.
"""

import logging
import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from ...errors import InputError
from ...runtime.arrays import Array
from .._metadata import stated_steps
from ..channels import Channel, Sweep
from ..clocks import Clock
from ..columns import Selection
from ..names import is_time_name, kinship, split_unit
from ..timing import step_of_rate
from .text import decoded

_BLOCK = re.compile(r"^WAVES((?:/\w(?:=\(.*?\))?)*)(.*?)\n\s*BEGIN\b(.*?)^\s*END\b", re.M | re.S)
_SCALE = re.compile(r'SetScale\s*(/[PI])?\s*([xd]|y)\s*,?([^,]+),([^,]+),\s*"(.*?)"\s*,([^;\n]+)')
_NAME = re.compile(r"'([^']+)'|([^\s,]+)")


@dataclass(frozen=True)
class Wave:
    name: str
    values: Array  # a row for each sample
    unit: str = ""
    delta: float = 1  # Igor's default
    time_unit: str = ""


def _clock(wave: Wave, waves: list[Wave]) -> Clock:
    if (wave.delta, wave.time_unit) != (1, ""):
        stated = tuple(stated_steps({"interval": f"{wave.delta!r} {wave.time_unit}"}))
        if stated and wave.time_unit:
            return Clock(step_of_rate(1000 / next(iter(stated[0].readings.values()))))
        return Clock(stated=stated)
    clocks = [w for w in waves if is_time_name(w.name) and w.values.shape == (len(wave.values), 1)]
    if not clocks:
        return Clock()
    own = max(clocks, key=lambda clock: kinship(clock.name, wave.name))
    return Clock(times=own.values[:, 0], name=f"{own.name} {own.unit}")


def _sweep(waves: list[Wave]) -> Sweep:
    channels = []
    for wave in waves:
        name, unit = split_unit(wave.name)
        for k, column in enumerate([] if is_time_name(wave.name) else wave.values.T, start=1):
            called = f"{name} {k}" if wave.values.shape[1] > 1 else name
            clock = _clock(wave, waves)
            channels.append(Channel(called, wave.unit or unit, column.view, clock, wave.name))
    return Sweep(channels)


def _names(text: str) -> list[str]:
    return [quoted or bare for quoted, bare in _NAME.findall(text)]


def read_igor_text(path: Path, _: Selection) -> Sweep:
    text = "\n".join(decoded(path).splitlines())
    waves: dict[str, Wave] = {}
    for flags, heading, body in _BLOCK.findall(text):
        if re.search("/[TC]", flags):  # text, or complex numbers
            continue
        rows, names = [line.split() for line in body.splitlines() if line.strip()], _names(heading)
        for row in (row for row in rows if len(row) != len(rows[0])):
            raise InputError(f"Its row {' '.join(row)[:60]!r} is incomplete. Save the waves anew.")
        parts = np.hsplit(np.array(rows, dtype=float), len(names))
        waves |= {name: Wave(name, part) for name, part in zip(names, parts, strict=True)}
    for kind, axis, first, second, unit, names in _SCALE.findall(text):
        for wave in (waves[name] for name in _names(names) if name in waves):
            if axis == "x":
                intervals = len(wave.values) - (kind == "/I")
                delta = (
                    float(second) if kind == "/P" else (float(second) - float(first)) / intervals
                )
                waves[wave.name] = replace(wave, delta=delta, time_unit=unit)
            elif unit and (axis == "d" or wave.values.shape[1] == 1):
                waves[wave.name] = replace(wave, unit=unit)
    return _sweep(list(waves.values()))


def _wave(record: dict[str, Any]) -> Wave:
    header, values = record["wave_header"], record["wData"]
    units = header["dataUnits"], header["dimUnits"][0] if "sfA" in header else header["xUnits"]
    unit, time_unit = (b"".join(letters).decode("latin-1") for letters in units)
    return Wave(
        header["bname"].decode("latin-1"),
        values.reshape(len(values), -1),
        unit or record.get("data_units", b"").decode("latin-1"),  # units of over three letters
        float(header["sfA"][0] if "sfA" in header else header["hsA"]),
        time_unit or record.get("dimension_units", b"").decode("latin-1"),
    )


def read_igor(path: Path, _: Selection) -> Sweep:
    from igor2 import binarywave, packed

    logging.getLogger("igor2").setLevel(logging.CRITICAL)  # it logs what it also raises
    if path.suffix.lower() == ".ibw":
        records = [binarywave.load(str(path))["wave"]]
    else:
        records = [r.wave["wave"] for r in packed.load(str(path))[0] if hasattr(r, "wave")]
    numeric = [r for r in records if r["wData"].dtype.kind in "fiu" and r["wData"].size > 1]
    return _sweep([_wave(record) for record in numeric])
