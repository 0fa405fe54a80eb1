"""Neurodata Without Borders, through PyNWB."""

import warnings
from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ...runtime.arrays import Array
from .._sweep import Channel, Clock, Selection, Sweep, step_of_rate
from ..names import _in_counting_order

_Parts = dict[Any, slice]  # the series of one sweep, and its samples in each
_WHOLE = slice(None)


def _load(file: str, dataset: str, where: tuple[Any, ...], gain: float, offset: float) -> Array:
    import h5py

    with h5py.File(file, "r") as opened:
        return gain * opened[dataset][where].astype(float) + offset


def _is_stimulus(series: Any) -> bool:
    return "Stimulus" in series.neurodata_type or series.data.name.startswith("/stimulus/")


def _channels(series: Any, samples: slice, sweep: int | None) -> Iterator[Channel]:
    if series.timestamps is not None:
        clock = Clock(times=series.timestamps[samples], name="time (s)")
    else:
        clock = Clock(step_of_rate(float(series.rate)) if series.rate > 0 else None)
    data, factors = series.data, getattr(series, "channel_conversion", None)
    cell = getattr(series, "electrode", None), sweep or series.starting_time, not sweep
    for column in np.ndindex(data.shape[1:]):
        gain = float(series.conversion) * (1 if factors is None else float(factors[column]))
        place = data.file.filename, data.name, (samples, *column)
        load = partial(_load, *place, gain, float(series.offset))
        name = f"{series.name} {column[0] + 1}" if data.shape[1:] > (1,) else series.name
        yield Channel(name, series.unit, load, clock, is_command=_is_stimulus(series), cell=cell)


def _is_signal(series: Any) -> bool:
    data = series.data
    return hasattr(data, "file") and data.dtype.kind in "fiu" and data.ndim < 3 and len(data) > 2


def _place(series: Any) -> tuple[object, ...]:
    """Give /acquisition, then /processing, then /stimulus, and last what has no clock."""
    return series.timestamps is None and not series.rate > 0, _in_counting_order(series.data.name)


def _rows(table: Any) -> list[_Parts]:
    columns = table.get_category("responses")["response"], table.get_category("stimuli")["stimulus"]
    return [
        {
            s: slice(at, at + count) if count < len(s.data) else _WHOLE
            for at, count, s in row
            if count
        }
        for row in zip(columns[0][:], columns[1][:], strict=True)
    ]


def _numbered(signals: list[Any], rows: list[_Parts]) -> list[_Parts]:
    """Return the series of each sweep number, unless one series holds several recordings."""
    cut = [(series, part) for row in rows for series, part in row.items() if part != _WHOLE]
    parts, sweeps = dict(cut), defaultdict[int, _Parts](dict)
    for series in signals if len(parts) == len(cut) else []:
        if getattr(series, "sweep_number", None) is not None:
            sweeps[int(series.sweep_number)][series] = parts.get(series, _WHOLE)
    return [sweeps[number] for number in sorted(sweeps)]


def read_nwb(path: Path, selection: Selection) -> Sweep:
    """A sweep is the series with one number, or else a row of the table of recordings."""
    from pynwb import NWBHDF5IO, TimeSeries

    with warnings.catch_warnings(action="ignore"), NWBHDF5IO(str(path), "r") as file:
        nwb = file.read()
        found = [o for o in nwb.objects.values() if isinstance(o, TimeSeries)]
        signals = sorted(filter(_is_signal, found), key=_place)
        rows = _rows(nwb.intracellular_recordings) if nwb.intracellular_recordings else []
        sweeps = (numbered := _numbered(signals, rows)) or rows or [{}]
        own = sweeps[index := selection.sweep_index(len(sweeps))]
        homes = {s: k for k, sweep in enumerate(sweeps, start=1) for s in sweep}
        homes |= dict.fromkeys(own, index + 1)
        # Whole series without a number are offered together, until a sweep is asked for.
        are_whole = all(part == _WHOLE for row in rows for part in row.values())
        is_mixed = are_whole and not (numbered or selection.sweep)
        here = [s for s in signals if is_mixed or s in own or s not in homes]
        here.sort(key=lambda s: not (numbered or is_mixed or s in own))  # a row's own series first
        channels = [c for s in here for c in _channels(s, own.get(s, _WHOLE), homes.get(s))]
    note = f"its sweep_number is {next(iter(own)).sweep_number}" if numbered else ""
    offered = {channel.name for channel in channels}
    elsewhere = {s.name: k for s, k in homes.items() if s.name not in offered}
    return Sweep(channels, note, count=len(sweeps), elsewhere=elsewhere, is_mixed=is_mixed)
