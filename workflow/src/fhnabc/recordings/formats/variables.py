"""Files of named arrays: which one is the voltage, and what the others say about it."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ...errors import InputError
from ...runtime.arrays import Array
from ...series._checks import SHORTEST
from .._metadata import StatedStep, field_for, stated_steps
from .._stamps import runs_like_time
from .._sweep import Selection
from .._tables import Columns, from_matrix
from ..clocks import common_readings
from ..names import MILLISECONDS, is_time_name, readings_of, unit_in, words
from ._associations import clocks_of, fields_of, own, scope
from .trees import Leaves, leaves_of, matlab_leaves

_VOLTAGE_WORDS = {"v", "vm", "volt", "volts", "voltage", "voltages", "mv", "potential"}
# Simulink names its times tout, and NumPy names an unnamed array arr_0.
_CLOCK_WORDS = {"t", "tt", "ts", "time", "times", "tvec", "taxis", "tout", "arr"}


def _is_clock(name: str, values: Array) -> bool:
    if is_time_name(own(name)):
        return True
    return bool(_CLOCK_WORDS & set(words(own(name)))) and runs_like_time(values.ravel())


def _choose(arrays: list[str], signals: list[str], variable: str | None) -> tuple[str, str]:
    """The variable, and a warning if another might be meant."""
    if variable in arrays:
        return variable, ""
    plain = [name for name in signals if not re.search(r"[({]", name)]
    if not variable and len(signals) == 1:
        return signals[0], ""
    found = ", ".join(arrays[:50]) + (" and more" if len(arrays) > 50 else "")
    if not variable and len(plain) == 1:
        return plain[0], f"its numeric arrays are: {found}. Choose another with `variable`."
    if not arrays:
        raise InputError("It holds no array of real numbers. Save the voltages as one.")
    likely = [name for name in signals if _VOLTAGE_WORDS & set(words(name))] + signals
    cure = {"variable": likely[0]} if likely else {}
    raise InputError(f"Its numeric arrays are: {found}. Name the voltages with `variable`.", **cure)


def _spike2_step(name: str, leaves: Leaves) -> float | None:
    """Spike2 exports each channel as a struct, with its `interval` in seconds."""
    if own(name) != "values" or f"{scope(name)}interval" not in leaves:
        return None
    return float(f"{1000 * np.asarray(leaves[f'{scope(name)}interval']).item():.12g}")


def _time_unit(clock: str, leaves: Leaves, fields: Mapping[str, Any]) -> str | None:
    beside = [leaves.get(f"{clock}{ending}") for ending in ("_unit", "_units", ".unit", ".units")]
    hints = (own(clock), *beside, field_for(fields, "time_unit"))
    return next(filter(None, (unit_in(str(hint)) for hint in hints)), None)


def _with_clock(columns: Columns, clocks: list[str], leaves: Leaves) -> Columns:
    """Clocks that disagree each state a step, and so the user is asked for the right one."""
    times = [np.ravel(leaves[clock]) for clock in clocks]
    steps = [float(np.ptp(each)) / (len(each) - 1) for each in times]
    units = [_time_unit(clock, leaves, columns.fields) for clock in clocks]
    stated = tuple(
        StatedStep(
            f"{clock} steps by {step:g}", readings_of(step, [unit] if unit else MILLISECONDS)
        )
        for clock, step, unit in zip(clocks, steps, units, strict=True)
    )
    if len(clocks) > 1 and not common_readings(stated):
        return replace(columns, stated=stated)
    best = next((k for k, unit in enumerate(units) if unit), 0)
    return replace(
        columns,
        values=np.column_stack([times[best], columns.values]),
        names=[f"time {units[best] or ''}", *columns.names],
        note=f"{columns.note}, with the times {clocks[best]}",
    )


def _named(columns: Columns, name: str, leaves: Leaves) -> Columns:
    if columns.values.shape[1] > 1:
        return columns
    title = leaves.get(f"{scope(name)}title") if columns.step else None
    return replace(columns, names=[own(name) if title is None else str(title)])


def _timed(
    columns: Columns, name: str, clocks: list[str], signals: list[str], leaves: Leaves
) -> Columns:
    clocks = [c for c in clocks if c != name and leaves[c].size == len(columns.values)]
    if its := clocks_of(name, clocks, signals):
        return _with_clock(columns, its, leaves)
    beside = [clock for clock in clocks if scope(clock) == scope(name)]
    if not beside or any(stated_steps(columns.fields)):
        return columns
    warning = f"the times {beside[0]} are named for another array, and {name} has none of its own."
    return _with_clock(replace(columns, warnings=(*columns.warnings, warning)), beside, leaves)


def _columns(leaves: Leaves, selection: Selection) -> Columns:
    arrays = {k: v for k, v in leaves.items() if v.dtype.kind in "fiu" and v.size > 1}
    clocks = [name for name in arrays if _is_clock(name, arrays[name])]
    signals = [name for name in arrays if name not in clocks]
    signals = [name for name in signals if arrays[name].size >= SHORTEST] or signals
    name, warning = _choose(list(arrays), signals, selection.variable)

    columns = from_matrix(arrays[name], f"variable {name}")
    if name == "rawdata" and columns.values.shape[1] == 6 and runs_like_time(columns.values[:, 0]):
        return replace(columns, names=["time (s)", *[""] * 5], note="the rat dataset's layout")
    step, fields = _spike2_step(name, leaves), fields_of(name, leaves, signals)
    columns = _named(replace(columns, step=step, fields=fields, warnings=(warning,)), name, leaves)
    return columns if step else _timed(columns, name, clocks, signals, leaves)


def read_matlab(path: Path, selection: Selection) -> Columns:
    return _columns(matlab_leaves(path), selection)


def read_npz(path: Path, selection: Selection) -> Columns:
    arrays = {}
    with np.load(path, allow_pickle=False) as archive:
        for name in archive:
            with suppress(ValueError):  # a pickled object, which is never opened
                arrays[name] = archive[name]
    return _columns(leaves_of(arrays), selection)
