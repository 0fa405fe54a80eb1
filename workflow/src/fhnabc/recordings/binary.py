"""MATLAB, NumPy, Parquet and Axon files."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import InputError
from ..runtime.arrays import Array
from ..runtime.storage import read_table
from .columns import Columns, Selection, from_matrix
from .timing import is_time_name


def _optional(module: str) -> Any:
    try:
        return import_module(module)
    except ImportError as error:
        raise InputError(f"this format needs {module}. Install it: pip install {module}") from error


def _numeric_variables(group: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Array]]:
    """The fields of a struct are named with dots."""
    for name, value in sorted(group.items()):
        if name.startswith(("__", "#")):
            continue
        if isinstance(value, Mapping):
            yield from _numeric_variables(value, f"{prefix}{name}.")
        elif getattr(value, "attrs", {}).get("MATLAB_class") in (b"char", "char"):
            continue  # v7.3 stores text as integers
        elif getattr(value, "size", 0) > 1 and value.dtype.kind in "fiu":
            yield prefix + name, np.asarray(value)


def _matlab_variables(path: Path) -> dict[str, Array]:
    from scipy.io import loadmat

    with path.open("rb") as file:
        start = file.read(520)
    if b"\x89HDF" not in (start[:4], start[512:516]):
        return dict(_numeric_variables(loadmat(path, simplify_cells=True)))
    with _optional("h5py").File(path, "r") as group:  # v7.3
        return dict(_numeric_variables(group))


def read_matlab(path: Path, selection: Selection) -> Columns:
    variables = _matlab_variables(path)
    clocks = [name for name in variables if is_time_name(name.split(".")[-1])]
    signals = [name for name in variables if name not in clocks]
    name = selection.variable or (signals[0] if len(signals) == 1 else None)
    if name is None or name not in variables:
        found = ", ".join(variables) or "none"
        raise InputError(f"its numeric arrays are: {found}. Name the voltages with `variable`.")
    columns = from_matrix(variables[name], f"variable {name}")
    if name == "rawdata" and columns.values.shape[1] == 6:  # the rat dataset's documented layout
        return replace(columns, names=["time (s)", *[""] * 5], note="the rat dataset's layout")
    for clock in clocks:
        if clock != name and variables[clock].size == len(columns.values):
            values = np.column_stack([variables[clock].ravel(), columns.values])
            return replace(columns, values=values, names=[clock.split(".")[-1], *columns.names])
    return columns


def read_numpy(path: Path, _: Selection) -> Columns:
    array = np.load(path, mmap_mode="r", allow_pickle=False)
    if names := array.dtype.names:
        return Columns(np.column_stack([array[name] for name in names]).astype(float), list(names))
    return from_matrix(array)


def read_parquet_columns(path: Path, _: Selection) -> Columns:
    frame = read_table(path).to_pandas(use_threads=False, ignore_metadata=True)
    columns = {}
    for name, column in frame.items():
        if column.dtype.kind in "mM":
            columns["time (ms)"] = (column - column.iloc[0]) / np.timedelta64(1, "ms")
        elif column.dtype.kind in "fiu":
            columns[name] = column
    if not columns:
        raise InputError("it has no numeric column. Save the voltages as numbers.")
    return Columns(np.column_stack(list(columns.values())), list(columns))


def read_axon(path: Path, selection: Selection) -> Columns:
    abf = _optional("pyabf").ABF(str(path))
    sweep = 1 if selection.sweep is None else selection.sweep
    if not 1 <= sweep <= abf.sweepCount:
        raise InputError(f"it has no sweep {sweep}. Choose a `sweep` from 1 to {abf.sweepCount}.")
    channels = []
    for channel in abf.channelList:
        abf.setSweep(sweep - 1, channel)
        channels.append(abf.sweepY)
    names = [f"{name} ({unit})" for name, unit in zip(abf.adcNames, abf.adcUnits, strict=True)]
    note = f"sweep {sweep} of {abf.sweepCount}"
    return Columns(np.column_stack(channels), names, 1000 * abf.dataSecPerPoint, note)
