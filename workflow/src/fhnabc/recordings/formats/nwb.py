"""Neurodata Without Borders, through PyNWB."""

import warnings
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ...runtime.arrays import Array
from ..channels import Channel, Sweep
from ..clocks import Clock
from ..columns import Selection
from ..timing import step_of_rate

_SHORT_UNITS = {"volts": "V", "amperes": "A"}


def _load(file: str, dataset: str, column: tuple[int, ...], gain: float, offset: float) -> Array:
    import h5py

    with h5py.File(file, "r") as opened:
        return gain * opened[dataset][(slice(None), *column)].astype(float) + offset


def _channels(series: Any) -> Iterator[Channel]:
    if series.rate:
        clock = Clock(step_of_rate(float(series.rate)))
    else:
        clock = Clock(times=series.timestamps[:], name="time (s)")
    data, unit = series.data, _SHORT_UNITS.get(series.unit, series.unit)
    factors = getattr(series, "channel_conversion", None)
    for column in np.ndindex(data.shape[1:]):
        gain = float(series.conversion) * (1 if factors is None else float(factors[column]))
        load = partial(_load, data.file.filename, data.name, column, gain, float(series.offset))
        name = f"{series.name} {column[0] + 1}" if data.shape[1:] > (1,) else series.name
        yield Channel(name, unit, load, clock)


def _is_signal(series: Any) -> bool:
    data = series.data
    return hasattr(data, "file") and data.dtype.kind in "fiu" and data.ndim < 3 and len(data) > 2


def read_nwb(path: Path, selection: Selection) -> Sweep:
    """Series with one sweep number are a sweep, and a series without one is in every sweep."""
    from pynwb import NWBHDF5IO, TimeSeries

    with warnings.catch_warnings(action="ignore"), NWBHDF5IO(str(path), "r") as file:
        found = [o for o in file.read().objects.values() if isinstance(o, TimeSeries)]
        # By their places: /acquisition, then /processing, then /stimulus.
        signals = sorted(filter(_is_signal, found), key=lambda series: series.data.name)
        numbers = [getattr(series, "sweep_number", None) for series in signals]
        sweeps = sorted(set(numbers) - {None}, key=int) or [None]  # type: ignore[arg-type]
        index = selection.sweep_index(len(sweeps))
        chosen = [s for s, n in zip(signals, numbers, strict=True) if n in (None, sweeps[index])]
        channels = [channel for series in chosen for channel in _channels(series)]
    own = "" if sweeps[index] is None else f", whose sweep_number is {sweeps[index]}"
    note = f"sweep {index + 1} of {len(sweeps)}{own}"
    here = {series.name for series in chosen}
    elsewhere = {
        series.name: sweeps.index(number) + 1
        for series, number in zip(signals, numbers, strict=True)
        if series.name not in here
    }
    return Sweep(channels, note, count=len(sweeps), elsewhere=elsewhere)
