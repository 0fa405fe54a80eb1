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

_GAP_FREE = 3  # a mode of recording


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


def _version_1(path: Path, abf: Any) -> tuple[list[str], list[int]]:
    """Return the units and the sweeps' lengths, which pyABF misreads.

    It drops a µ, and makes all sweeps equally long. Neo takes the lengths for times.
    """
    header = np.fromfile(path, np.uint8, 730)
    units, order = header[602:].view("S8"), header[410:442].view("<i2")[: abf.channelCount]
    block, entries = header[92:100].view("<i4").tolist()
    lengths = np.fromfile(path, "<i4", 2 * entries, offset=512 * block)[1::2]
    return [units[k].decode("latin-1").strip() for k in order], lengths.tolist()


def read_axon(path: Path, selection: Selection) -> Columns:
    import pyabf

    abf = pyabf.ABF(str(path))
    units, lengths = _version_1(path, abf) if abf.abfVersion["major"] == 1 else (abf.adcUnits, [])
    if abf.nOperationMode != _GAP_FREE and len(set(lengths)) > 1:
        if sum(lengths) != abf.dataPointCount:
            raise InputError("Its sweeps' lengths do not add up. Save it again from Clampfit.")
        sweeps = np.split(abf.data.T, np.cumsum(lengths)[:-1] // abf.channelCount)
        values, count, commands = sweeps[selection.sweep_index(len(sweeps))], len(sweeps), {}
    else:
        index, count, channels = selection.sweep_index(abf.sweepCount), abf.sweepCount, []
        for channel in abf.channelList:
            abf.setSweep(index, channel)
            channels.append(abf.sweepY)
        values, commands = np.column_stack(channels), _commands(abf, index)
    names = [f"{n.strip(chr(0))} ({unit})" for n, unit in zip(abf.adcNames, units, strict=True)]
    step = step_of_rate(1e6 / _microseconds(abf))
    return Columns(values, names, step, fields={"units": units}, sweeps=count, commands=commands)
