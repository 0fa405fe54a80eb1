"""Axon's ABF files, through pyABF."""

import warnings
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from ...errors import InputError
from ...runtime.arrays import Array
from .._sweep import Selection, step_of_rate
from .._tables import Columns
from ..names import PICOAMPERES

_EVENTS, _GAP_FREE = 1, 3  # modes of recording


def _microseconds(abf: Any) -> float:
    """The header's interval. pyABF offers only a rate that it has rounded down to whole Hz."""
    if abf.abfVersion["major"] == 1:
        return abf._headerV1.fADCSampleInterval * abf.channelCount
    return abf._protocolSection.fADCSequenceInterval


def _commands(abf: Any, index: int) -> dict[int, Array]:
    """Return the protocol's currents. One that never changes may hide an outside stimulator."""
    found = {}
    for channel in abf.channelList:
        # The voltage is good without them, so a protocol that pyABF cannot read is no error.
        with suppress(Exception), warnings.catch_warnings(action="ignore"):
            waves = []
            for sweep in (0, abf.sweepCount - 1, index):
                abf.setSweep(sweep, channel)
                waves += [PICOAMPERES[abf.sweepUnitsC] * abf.sweepC]
            if np.ptp(np.concatenate(waves)) > 0:
                found[channel] = waves[-1]
    return found


def _version_1(path: Path, abf: Any) -> tuple[list[str], list[Array]]:
    """Return the units, and the sweeps if their lengths differ.

    pyABF drops a µ, and makes all sweeps equally long. Neo takes their lengths for times.
    """
    header = np.fromfile(path, np.uint8, 730)
    order = header[410:442].view("<i2")[: abf.channelCount]
    units = [unit.decode("latin-1").strip() for unit in header[602:].view("S8")[order]]
    block, entries = header[92:100].view("<i4").tolist()
    lengths = np.fromfile(path, "<i4", 2 * entries, offset=512 * block)[1::2]
    adds_up = lengths.sum() == abf.dataPointCount
    if abf.nOperationMode == _EVENTS and entries > 1 and not adds_up:
        raise InputError("Its sweeps' lengths do not add up. Save it again from Clampfit.")
    differ = adds_up and len(set(lengths)) > 1 and abf.nOperationMode != _GAP_FREE
    return units, np.split(abf.data.T, lengths.cumsum()[:-1] // len(order)) if differ else []


def read_axon(path: Path, selection: Selection) -> Columns:
    import pyabf

    abf = pyabf.ABF(str(path))
    units, sweeps = _version_1(path, abf) if abf.abfVersion["major"] == 1 else (abf.adcUnits, [])
    index, channels = selection.sweep_index(count := len(sweeps) or abf.sweepCount), []
    for channel in [] if sweeps else abf.channelList:
        abf.setSweep(index, channel)
        channels.append(abf.sweepY)
    return Columns(
        sweeps[index] if sweeps else np.column_stack(channels),
        [f"{n} ({unit})".replace("\0", "") for n, unit in zip(abf.adcNames, units, strict=True)],
        step_of_rate(1e6 / _microseconds(abf)),
        fields={"units": units},
        sweeps=count,
        commands={} if sweeps else _commands(abf, index),
    )
