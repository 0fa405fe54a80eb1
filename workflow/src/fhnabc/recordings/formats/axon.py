"""Axon's ABF files, through pyABF."""

from pathlib import Path
from typing import Any

import numpy as np

from ..columns import Columns, Selection
from ..timing import step_of_rate


def _microseconds(abf: Any) -> float:
    """The header's interval. pyABF offers only a rate that it has rounded down to whole Hz."""
    if abf.abfVersion["major"] == 1:
        return abf._headerV1.fADCSampleInterval * abf.channelCount
    return abf._protocolSection.fADCSequenceInterval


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
    )
