"""Neurodata Without Borders, through PyNWB."""

import warnings
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ...runtime.arrays import Array
from .._limits import check_samples
from .._sweep import Channel, Clock, Selection, Sweep, step_of_rate
from ..names import _in_counting_order

_Parts = dict[Any, slice]  # the series of one sweep, and its samples in each
_WHOLE = slice(None)


def _load(
    file: str, dataset: str, where: tuple[Any, ...], count: int, gain: float, offset: float
) -> Array:
    import h5py

    check_samples(count)
    with h5py.File(file, "r") as opened:
        values = opened[dataset].astype(float)[where]
    values *= gain
    values += offset
    return values


def _is_stimulus(series: Any) -> bool:
    return "Stimulus" in series.neurodata_type or series.data.name.startswith("/stimulus/")


def _channels(series: Any, samples: slice, sweep: int | None) -> Iterator[Channel]:
    data, factors = series.data, getattr(series, "channel_conversion", None)
    kept = range(len(data))[samples]
    if series.timestamps is not None:
        clock = Clock(times=series.timestamps[samples], name="time (s)")
    elif series.rate > 0:
        start = 1000 * (float(series.starting_time) + kept.start / float(series.rate))
        clock = Clock(step_of_rate(float(series.rate)), start=start)
    else:
        clock = Clock()
    facts: dict[str, Any] = {
        "is_command": _is_stimulus(series),
        "cell": (id(getattr(series, "electrode", None)), sweep),
    }
    facts["bias"] = 1e12 * float(np.nan_to_num(getattr(series, "bias_current", None) or 0))
    for column in np.ndindex(data.shape[1:]):
        gain = float(series.conversion) * (1 if factors is None else float(factors[column]))
        place = data.file.filename, data.name, (samples, *column), len(kept)
        load = partial(_load, *place, gain, float(series.offset))
        name = f"{series.name} {column[0] + 1}" if data.shape[1:] > (1,) else series.name
        yield Channel(name, series.unit, load, clock, **facts)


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


def _sweeps_by_time(signals: list[Any]) -> dict[Any, int]:
    """Give one electrode's series a number, below 0, which they share if their times overlap."""
    groups, number = {}, 0
    ends: dict[int, tuple[int, float]] = {}  # of each electrode's last group
    for series in sorted((s for s in signals if s.rate), key=lambda s: s.starting_time):
        own, end = ends.get(electrode := id(getattr(series, "electrode", None)), (0, -np.inf))
        if series.starting_time > end - 1.5 / series.rate:
            own = number = number - 1
        groups[series] = own
        ends[electrode] = own, max(end, series.starting_time + len(series.data) / series.rate)
    return groups


def _in_turn(signals: list[Any]) -> list[_Parts]:
    """Return one electrode's recordings as sweeps, if they follow each other in time."""
    own, sweeps = [s for s in signals if hasattr(s, "sweep_number")], defaultdict[int, _Parts](dict)
    for series, number in _sweeps_by_time(own).items():
        sweeps[number][series] = _WHOLE
    are_recorded = all(not all(map(_is_stimulus, sweep)) for sweep in sweeps.values())
    is_one_cell = len({id(series.electrode) for series in own}) == 1
    return list(sweeps.values()) if len(sweeps) > 1 and are_recorded and is_one_cell else []


def _several_cells(rows: list[_Parts]) -> tuple[str, ...]:
    names = {s.electrode.name for row in rows for s in row if hasattr(s, "electrode")}
    warning = f"its sweeps are of several electrodes, and so cells: {', '.join(sorted(names))}."
    return (warning,) * (len(names) > 1)


def _all_sweeps(path: Path) -> list[Sweep]:
    """Return what is offered if no sweep is asked for, and then each sweep."""
    from pynwb import NWBHDF5IO, TimeSeries

    with warnings.catch_warnings(action="ignore"), NWBHDF5IO(str(path), "r") as file:
        nwb = file.read()
        found = [o for o in nwb.objects.values() if isinstance(o, TimeSeries)]
        signals = sorted(filter(_is_signal, found), key=_place)
        rows = _rows(nwb.intracellular_recordings) if nwb.intracellular_recordings else []
        sweeps = (numbered := _numbered(signals, rows)) or rows or _in_turn(signals) or [{}]
        homes = {s: k for k, sweep in enumerate(sweeps, start=1) for s in sweep}
        loose = [s for s in signals if s not in homes]
        groups, places = homes | _sweeps_by_time(loose), {s: k for k, s in enumerate(signals)}
        whole = {s: [*_channels(s, _WHOLE, groups.get(s))] for s in loose}
        about: dict[str, Any] = {
            "count": len(sweeps),
            "elsewhere": {s.name: k for s, k in homes.items() if numbered or rows},
            "warnings": _several_cells(rows * (not numbered)),
        }
        each = []
        for number, own in enumerate(sweeps, start=1):
            here = sorted(own.keys() & places, key=places.__getitem__) + loose
            here.sort(key=lambda s: places[s] * bool(numbered))  # or else a row's own series first
            channels = [c for s in here for c in whole.get(s) or _channels(s, own[s], number)]
            note = f"its sweep_number is {next(iter(own)).sweep_number}" if numbered else ""
            each += [(channels, note)]
        # Whole series without a number are offered together, until a sweep is asked for.
        is_mixed = not numbered and all(part == _WHOLE for row in rows for part in row.values())
        every = [c for s in signals * is_mixed for c in _channels(s, _WHOLE, groups.get(s))]
    first = Sweep(every, is_mixed=True, **about) if is_mixed else Sweep(*each[0], **about)
    return [first, *(Sweep(*one, **about) if one[0] else first for one in each)]


def read_nwb(path: Path, selection: Selection) -> Sweep:
    """A sweep is the series with one number, or else a row of the table of recordings."""
    sweeps = selection._once(_all_sweeps, path)
    sweep = sweeps[bool(selection.sweep) + selection.sweep_index(len(sweeps) - 1)]
    return replace(sweep, channels=[*map(replace, sweep.channels)])  # so that no values are kept
