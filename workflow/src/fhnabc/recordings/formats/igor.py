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
from .._sweep import Channel, Clock, Selection, Sweep, step_of_rate
from ..names import is_time_name, kinship, split_unit
from .text import decoded

_STATEMENT = re.compile(
    r"^WAVES(?P<flags>(?: */\w(?:=\(.*?\))?)*)(?P<heading>.*?)\n\s*BEGIN\b(?P<body>.*?)^\s*END\b"
    r"|(?:NewDataFolder(?:/O)?/S(?:/O)?|SetDataFolder) *(?P<folder>[^;\n]+)"
    r"|SetScale\s*(?P<kind>/[PI])?\s*(?P<axis>[xyd])\s*,?(?P<first>[^,\n]+),(?P<second>[^,\n]+),"
    r'\s*(?:"(?P<unit>[^"]*)"\s*,?)?(?P<names>[^;\n/]+)|//[^\n]*',
    re.M | re.S | re.I,
)
_NAME = re.compile(r"(?:'[^']+'|[^\s,])+")


@dataclass(frozen=True)
class Wave:
    name: str
    values: Array  # a row for each sample
    unit: str = ""
    delta: float = 1  # Igor's default
    time_unit: str = ""
    folder: str = ""


def _clock(wave: Wave, waves: list[Wave]) -> Clock:
    if (wave.delta, wave.time_unit) != (1, ""):
        stated = tuple(stated_steps({"interval": f"{wave.delta!r} {wave.time_unit}"}))
        if stated and wave.time_unit:
            return Clock(step_of_rate(1000 / next(iter(stated[0].readings.values()))))
        return Clock(stated=stated)
    clocks = [w for w in waves if is_time_name(w.name) and w.values.shape == (len(wave.values), 1)]
    if not clocks:
        return Clock()
    own = max(clocks, key=lambda w: (w.folder == wave.folder, kinship(w.name, wave.name)))
    return Clock(times=own.values[:, 0], name=f"{own.name} {own.unit}")


def _sweep(waves: list[Wave]) -> Sweep:
    channels = []
    for wave in waves:
        name, unit = split_unit(wave.name)
        for k, column in enumerate([] if is_time_name(wave.name) else wave.values.T, start=1):
            called = f"{name} {k}" if wave.values.shape[1] > 1 else name
            facts = called, wave.unit or unit, column.view, _clock(wave, waves), wave.name
            channels.append(Channel(*facts, cell=wave.folder))
    return Sweep(channels)


def _path(folder: str, name: str) -> str:
    """Resolve root:a, :a or ::a as Igor does. Each path ends in a colon."""
    name = name.replace("'", "").replace('"', "").strip().lower()
    path = name if re.match("root(:|$)", name) else folder + name.removeprefix(":")
    while (shorter := re.sub("[^:]+::", "", path, count=1)) != path:
        path = shorter
    return path.removesuffix(":") + ":"


def _scaled(wave: Wave, scale: re.Match[str]) -> Wave:
    kind, axis, unit = (scale["kind"] or "").upper(), scale["axis"].lower(), scale["unit"]
    if axis != "x":
        is_of_values = axis == "d" or wave.values.shape[1] == 1
        return replace(wave, unit=unit) if unit and is_of_values else wave
    delta = float(scale["second"])
    if kind != "/P":
        delta = (delta - float(scale["first"])) / (len(wave.values) - (kind == "/I"))
    return replace(wave, delta=delta, time_unit=wave.time_unit if unit is None else unit)


def read_igor_text(path: Path, _: Selection) -> Sweep:
    waves: dict[int, Wave] = {}
    latest: dict[str, int] = {}  # the place of each path's wave
    folder = "root:"
    for found in _STATEMENT.finditer("\n".join(decoded(path).splitlines())):
        if found["folder"]:
            folder = _path(folder, found["folder"])
        elif found["axis"]:
            for name in _NAME.findall(found["names"]):
                if (k := latest.get(_path(folder, name))) is not None:
                    waves[k] = _scaled(waves[k], found)
        elif found["body"] and not re.search("/[TC]", found["flags"], re.I):  # text, or complex
            rows = [line.split() for line in found["body"].splitlines() if line.strip()]
            for row in (" ".join(row) for row in rows if len(row) != len(rows[0])):
                raise InputError(f"Its row {row[:60]!r} is incomplete. Save the waves anew.")
            names = [name.replace("'", "") for name in _NAME.findall(found["heading"])]
            for name, part in zip(names, np.hsplit(np.array(rows, float), len(names)), strict=True):
                place = _path(folder, name)
                overwrites = place in latest and "/O" in found["flags"]
                latest[place] = latest[place] if overwrites else len(waves)
                waves[latest[place]] = Wave(name, part, folder=folder)
    return _sweep(list(waves.values()))


def _wave(record: dict[str, Any], folder: str) -> Wave:
    header, values = record["wave_header"], record["wData"]
    units = header["dataUnits"], header["dimUnits"][0] if "sfA" in header else header["xUnits"]
    unit, time_unit = (b"".join(letters).decode("latin-1") for letters in units)
    return Wave(
        header["bname"].decode("latin-1"),
        values.reshape(len(values), -1),
        unit or record.get("data_units", b"").decode("latin-1"),  # units of over three letters
        float(header["sfA"][0] if "sfA" in header else header["hsA"]),
        time_unit or record.get("dimension_units", b"").decode("latin-1"),
        folder,
    )


def read_igor(path: Path, _: Selection) -> Sweep:
    from igor2 import binarywave, packed

    logging.getLogger("igor2").setLevel(logging.CRITICAL)  # it logs what it also raises
    if path.suffix.lower() == ".ibw":
        records = [(binarywave.load(str(path))["wave"], 0)]
    else:
        stored = packed.load(str(path))[0]
        folders = np.cumsum(["Folder" in type(record).__name__ for record in stored])
        records = [
            (r.wave["wave"], k) for r, k in zip(stored, folders, strict=True) if hasattr(r, "wave")
        ]
    numeric = [(r, k) for r, k in records if r["wData"].dtype.kind in "fiu" and r["wData"].size > 1]
    return _sweep([_wave(record, str(folder)) for record, folder in numeric])
