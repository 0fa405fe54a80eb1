"""Neurodata Without Borders, through PyNWB."""

import warnings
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


def _channels(series: Any, samples: slice) -> Iterator[Channel]:
    if series.timestamps is not None:
        clock = Clock(times=series.timestamps[samples], name="time (s)")
    else:
        clock = Clock(step_of_rate(float(series.rate)) if series.rate > 0 else None)
    data, factors = series.data, getattr(series, "channel_conversion", None)
    for column in np.ndindex(data.shape[1:]):
        gain = float(series.conversion) * (1 if factors is None else float(factors[column]))
        place = data.file.filename, data.name, (samples, *column)
        load = partial(_load, *place, gain, float(series.offset))
        name = f"{series.name} {column[0] + 1}" if data.shape[1:] > (1,) else series.name
        yield Channel(name, series.unit, load, clock, is_command=_is_stimulus(series))


def _is_signal(series: Any) -> bool:
    data = series.data
    return hasattr(data, "file") and data.dtype.kind in "fiu" and data.ndim < 3 and len(data) > 2


def _place(series: Any) -> tuple[object, ...]:
    """Give /acquisition, then /processing, then /stimulus, and last what has no clock."""
    return series.timestamps is None and not series.rate > 0, _in_counting_order(series.data.name)


def _rows(table: Any) -> list[_Parts]:
    columns = table.get_category("responses")["response"], table.get_category("stimuli")["stimulus"]
    return [
        {series: slice(first, first + count) for first, count, series in row if count}
        for row in zip(columns[0][:], columns[1][:], strict=True)
    ]


def read_nwb(path: Path, selection: Selection) -> Sweep:
    """A sweep is the series with one number, or else a row of the table of recordings."""
    from pynwb import NWBHDF5IO, TimeSeries

    with warnings.catch_warnings(action="ignore"), NWBHDF5IO(str(path), "r") as file:
        nwb = file.read()
        found = [o for o in nwb.objects.values() if isinstance(o, TimeSeries)]
        signals = sorted(filter(_is_signal, found), key=_place)
        rows = _rows(nwb.intracellular_recordings) if nwb.intracellular_recordings else []
        is_cut = any(p.stop - p.start < len(s.data) for row in rows for s, p in row.items())
        numbers = {s: getattr(s, "sweep_number", None) for s in signals if not is_cut}
        marks = sorted({int(number) for number in numbers.values() if number is not None})
        sweeps = [{s: _WHOLE for s in signals if numbers[s] == n} for n in marks] or rows or [{}]
        own = sweeps[index := selection.sweep_index(len(sweeps))]
        # Whole series without a number are offered together, until a sweep is asked for.
        is_mixed = not (marks or is_cut or selection.sweep)
        homes = {s: k for k, sweep in enumerate(sweeps, start=1) for s in sweep if s not in own}
        chosen = [s for s in signals if is_mixed or s not in homes]
        chosen.sort(key=lambda series: bool(rows) and not (marks or is_mixed or series in own))
        channels = [c for series in chosen for c in _channels(series, own.get(series, _WHOLE))]
    note = f"its sweep_number is {marks[index]}" if marks else ""
    elsewhere = {s.name: k for s, k in homes.items() if s.name not in {c.name for c in channels}}
    return Sweep(channels, note, count=len(sweeps), elsewhere=elsewhere, is_mixed=is_mixed)
