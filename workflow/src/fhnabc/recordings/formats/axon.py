"""Axon's ABF files, through pyABF."""

import warnings
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from ...runtime.arrays import Array
from ..columns import Columns, Selection
from ..names import PICOAMPERES
from ..timing import step_of_rate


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


def read_axon(path: Path, selection: Selection) -> Columns:
    import pyabf

    abf = pyabf.ABF(str(path))
    index, channels = selection.sweep_index(abf.sweepCount), []
    for channel in abf.channelList:
        abf.setSweep(index, channel)
        channels.append(abf.sweepY)
    return Columns(
        np.column_stack(channels),
        [f"{name} ({unit})" for name, unit in zip(abf.adcNames, abf.adcUnits, strict=True)],
        step_of_rate(1e6 / _microseconds(abf)),
        f"sweep {index + 1} of {abf.sweepCount}",
        fields={"units": abf.adcUnits},
        sweeps=abf.sweepCount,
        commands=_commands(abf, index),
    )
