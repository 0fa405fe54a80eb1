"""Files of named arrays: which one is the voltage, and what the others say about it."""

import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ...errors import InputError
from ...runtime.arrays import Array
from ..checks import SHORTEST
from ..clocks import common_readings
from ..columns import Columns, Selection, from_matrix
from ..names import MILLISECONDS, is_time_name, readings_of, unit_in, words
from ..roles import runs_like_time
from ..statements import StatedStep, field_for, meaning
from .trees import Leaves, leaves_of, matlab_leaves

_VOLTAGE_WORDS = {"v", "vm", "volt", "volts", "voltage", "voltages", "mv", "potential"}
_CLOCK_WORDS = {"t", "tt", "ts", "time", "times", "tvec", "taxis"}
_OF_THE_VALUES = ("unit", "gain", "offset")


def _scope(name: str) -> str:
    """The struct that holds it, with its dot."""
    return name[: name.rfind(".") + 1]


def _own(name: str) -> str:
    return name.removeprefix(_scope(name))


def _is_clock(name: str, values: Array) -> bool:
    if is_time_name(_own(name)):
        return True
    return bool(_CLOCK_WORDS & set(words(_own(name)))) and runs_like_time(values.ravel())


def _choose(arrays: list[str], signals: list[str], variable: str | None) -> tuple[str, str]:
    """The variable, and a warning if another might be meant."""
    if variable in arrays:
        return variable, ""
    plain = [name for name in signals if not re.search(r"[({]", name)]
    if not variable and len(signals) == 1:
        return signals[0], ""
    found = ", ".join(arrays[:50] or ["none"]) + (" and more" if len(arrays) > 50 else "")
    if not variable and len(plain) == 1:
        return plain[0], f"its numeric arrays are: {found}. Choose another with `variable`."
    likely = [name for name in signals if _VOLTAGE_WORDS & set(words(name))] + signals
    cure = {"variable": likely[0]} if likely else {}
    raise InputError(f"Its numeric arrays are: {found}. Name the voltages with `variable`.", **cure)


def _nearness(name: str, other: str, signals: list[str]) -> int | None:
    """Its own struct is nearest, then those around it. Another signal's struct does not count."""
    if f"{name}.".startswith(scope := _scope(other)):
        return len(scope)
    owns_a_signal = any(f"{signal}.".startswith(scope) for signal in signals)
    return None if owns_a_signal else -1


def _tags(name: str) -> set[str]:
    """What pairs v2 with t2, v{2} with t{2}, and v_soma with time_soma."""
    return set(re.findall(r"\d+|[a-z]+", _own(name).lower()))


def _clocks_of(name: str, clocks: list[str], signals: list[str]) -> list[str]:
    ranks = {
        clock: (nearness, len(_tags(clock) & _tags(name)))
        for clock in clocks
        if (nearness := _nearness(name, clock, signals)) is not None
    }
    return [clock for clock, rank in ranks.items() if rank == max(ranks.values())]


def _fields_of(name: str, leaves: Leaves, signals: list[str]) -> dict[str, Any]:
    """For each kind of statement, the nearest. A gain or a unit must be this variable's alone."""
    alone = [signal for signal in signals if _scope(signal) == _scope(name)] in ([], [name])
    found: dict[str, tuple[int, str, Any]] = {}
    for other, value in leaves.items():
        key = other.removeprefix(f"{name}_") if other.startswith(f"{name}_") else _own(other)
        is_own = other in (f"{name}_{key}", f"{name}.{key}")
        nearness = len(other) if is_own else _nearness(name, other, signals)
        if nearness is None or other in signals:
            continue
        kind = meaning(key) or key
        if kind in _OF_THE_VALUES and not (is_own or (alone and _scope(other) == _scope(name))):
            continue
        found[other] = nearness, "step" if kind == "rate" else kind, (key, value)
    nearest = {kind: nearness for nearness, kind, _ in sorted(found.values(), key=lambda f: f[0])}
    return dict(field for nearness, kind, field in found.values() if nearness == nearest[kind])


def _spike2_step(name: str, leaves: Leaves) -> float | None:
    """Spike2 exports each channel as a struct, with its `interval` in seconds."""
    if _own(name) != "values" or f"{_scope(name)}interval" not in leaves:
        return None
    return float(f"{1000 * np.asarray(leaves[f'{_scope(name)}interval']).item():.12g}")


def _time_unit(clock: str, leaves: Leaves, fields: Mapping[str, Any]) -> str | None:
    beside = (leaves.get(f"{clock}_units"), leaves.get(f"{clock}.units"))
    hints = (_own(clock), *beside, field_for(fields, "time_unit"))
    return next(filter(None, (unit_in(hint) for hint in hints if isinstance(hint, str))), None)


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


def _columns(leaves: Leaves, selection: Selection) -> Columns:
    arrays = {k: v for k, v in leaves.items() if not isinstance(v, str) and v.size > 1}
    clocks = [name for name in arrays if _is_clock(name, arrays[name])]
    signals = [name for name in arrays if name not in clocks]
    signals = [name for name in signals if arrays[name].size >= SHORTEST] or signals
    name, warning = _choose(list(arrays), signals, selection.variable)

    columns, fields = from_matrix(arrays[name]), _fields_of(name, leaves, signals)
    if name == "rawdata" and columns.values.shape[1] == 6:  # the rat dataset's documented layout
        return replace(columns, names=["time (s)", *[""] * 5], note="the rat dataset's layout")
    step = _spike2_step(name, leaves)
    if columns.values.shape[1] == 1:
        title = leaves.get(f"{_scope(name)}title") if step else None
        columns = replace(columns, names=[title if isinstance(title, str) else _own(name)])
    warnings = (warning,) if warning else ()
    columns = replace(columns, step=step, note=f"variable {name}", fields=fields, warnings=warnings)
    fitting = [c for c in clocks if c != name and arrays[c].size == len(columns.values)]
    if step or not (own := _clocks_of(name, fitting, signals)):
        return columns
    return _with_clock(columns, own, leaves)


def read_matlab(path: Path, selection: Selection) -> Columns:
    return _columns(matlab_leaves(path), selection)


def read_npz(path: Path, selection: Selection) -> Columns:
    with np.load(path, allow_pickle=False) as archive:
        return _columns(leaves_of(archive), selection)
