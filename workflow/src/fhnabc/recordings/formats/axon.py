"""Axon's ABF files, through pyABF."""

from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ...errors import InputError
from ...runtime.arrays import Array, in_groups
from .._limits import check_samples
from .._plausibility import doubt_about_label
from .._sweep import Selection, step_of_rate
from .._tables import Columns
from ..names import PICOAMPERES, _plain_unit
from ._axon_header import Output, outputs_of, sweep_lengths
from ._axon_waveform import is_in_use, waveform

_EVENTS, _GAP_FREE, _EPISODES = 1, 3, 5  # modes of recording


class _Opened(NamedTuple):
    abf: Any
    units: list[str]
    edges: Array  # the first sample of each sweep, and the end of the last
    outputs: list[Output] | None  # those of a current. None if the header's are damaged


def _microseconds(abf: Any) -> float:
    """The header's interval. pyABF offers only a rate that it has rounded down to whole Hz."""
    if abf.abfVersion["major"] == 1:
        return abf._headerV1.fADCSampleInterval * abf.channelCount
    return abf._protocolSection.fADCSequenceInterval


def _units(path: Path, abf: Any) -> list[str]:
    """pyABF drops the µ of version 1."""
    if abf.abfVersion["major"] > 1:
        return abf.adcUnits
    header = np.fromfile(path, np.uint8, 730)
    order = header[410:442].view("<i2")[: abf.channelCount]
    return [unit.decode("latin-1").strip() for unit in header[602:].view("S8")[order]]


def _edges(path: Path, abf: Any) -> Array:
    """pyABF makes all sweeps of version 1 equally long, and Neo takes their lengths for times."""
    lengths = sweep_lengths(path)
    adds_up = lengths.sum() == abf.dataPointCount
    if abf.nOperationMode == _EVENTS and len(lengths) > 1 and not adds_up:
        raise InputError("Its sweeps' lengths do not add up. Save it again from Clampfit.")
    if adds_up and len(set(lengths)) > 1 and abf.nOperationMode != _GAP_FREE:
        return np.r_[0, lengths.cumsum()] // abf.channelCount
    return abf.sweepPointCount * np.arange(abf.sweepCount + 1)


def _opened(path: Path) -> _Opened:
    import pyabf

    abf, outputs = pyabf.ABF(str(path), loadData=False), None
    if path.stat().st_size < abf.dataByteStart + abf.dataPointCount * abf.dataPointByteSize:
        raise InputError("It is cut short. Copy it again from the recording computer.")
    with suppress(ValueError, IndexError):  # the voltage is good without them
        every = outputs_of(path) if abf.nOperationMode == _EPISODES else []
        outputs = [output for output in every if _plain_unit(output.unit) in PICOAMPERES]
    return _Opened(abf, _units(path, abf), _edges(path, abf), outputs)


def _samples(path: Path, abf: Any, first: int, end: int) -> Array:
    """Return what pyABF would, without loading the other sweeps or making a time for each value."""
    check_samples(end - first)
    width, size = abf.channelCount, abf.dataPointByteSize
    values = np.empty((width, end - first), np.float32).T
    for part in in_groups(len(values), 2**20):
        start = abf.dataByteStart + (first + part.start) * width * size
        stored = np.fromfile(path, "<i2" if size == 2 else "<f4", values[part].size, offset=start)
        values[part] = stored.reshape(-1, width)
    if size == 2:
        values *= np.float32(abf._dataGain)
        values += np.float32(abf._dataOffset)
    return values


def _output_of(channel: int, voltages: list[int], outputs: list[Output]) -> Output | None:
    """The file does not say which output drives which cell. Rigs number them in the same order."""
    if not (used := list(filter(is_in_use, outputs))):
        return None
    for candidates in (outputs, used):
        if len(candidates) == len(voltages):
            own = candidates[voltages.index(channel)]
            return own if own in used else None
    if channel == voltages[0] and outputs[0] in used:
        return outputs[0]
    raise InputError("its protocol does not say which of its outputs drives this channel")


def _commands(
    path: Path, opened: _Opened, index: int, selection: Selection
) -> tuple[dict[int, Array], dict[int, str]]:
    """Return the protocol's current for each voltage, or else why it is unknown."""
    abf, units, edges, outputs = opened
    labels = [
        doubt_about_label(n, _plain_unit(u)) for n, u in zip(abf.adcNames, units, strict=True)
    ]
    voltages = [k for k, doubt in enumerate(labels) if not doubt]
    voltages = [k for k in voltages if units[k] == "mV"] or voltages or abf.channelList[:1]
    has_50_epochs = (abf.abfVersion["major"], abf.abfVersion["minor"]) >= (2, 9)
    commands, faults = {}, {}
    for k in voltages:
        try:
            if outputs is None:
                raise InputError("its protocol is damaged")
            if output := _output_of(k, voltages, outputs):
                facts = index, int(edges[index + 1] - edges[index]), has_50_epochs, path, selection
                commands[k] = PICOAMPERES[_plain_unit(output.unit)] * waveform(output, *facts)
        except InputError as error:
            faults[k] = error.cause
    return commands, faults


def read_axon(path: Path, selection: Selection) -> Columns:
    abf, units, edges, _ = opened = selection._once(_opened, path)
    index = selection.sweep_index(count := len(edges) - 1)
    values = _samples(path, abf, *edges[index : index + 2].tolist())
    commands, faults = _commands(path, opened, index, selection)
    return Columns(
        values,
        [f"{n} ({unit})".replace("\0", "") for n, unit in zip(abf.adcNames, units, strict=True)],
        step_of_rate(1e6 / _microseconds(abf)),
        fields={"units": units},
        sweeps=count,
        commands=commands,
        command_faults=faults,
    )
