"""A table of numbers as a sweep: which columns are times, row numbers and channels."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import zip_longest
from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError
from ..runtime.arrays import Array
from ._limits import check_samples
from ._metadata import (
    Calibration,
    StatedStep,
    calibrated,
    calibrations,
    field_for,
    meaning,
    per_channel,
    quantity,
    stated_steps,
)
from ._stamps import is_whole, runs_like_time
from ._sweep import Channel, Clock, Sweep
from .names import is_time_name, kinship, split_unit, unit_in

# What pandas, R and Parquet call row numbers once they have been read and saved again.
_ROW_NAMES = re.compile(
    r"unnamed: [\d._]+|level_\d+|index|idx|__index_level_\d+__|\.\.\.\d+|row[ _.]?(names?|id)?",
    re.I,
)


@dataclass(frozen=True)
class Columns:
    values: Array  # one row for each sample
    names: list[str]  # with their units; empty where the file gives none
    step: float | None = None  # in ms, where the format states it
    note: str = ""  # which part of the file this is
    fields: Mapping[str, Any] = field(default_factory=dict)  # what else the file says, such as fs
    stated: tuple[StatedStep, ...] = ()  # steps that it states in other ways
    warnings: tuple[str, ...] = ()
    sweeps: int = 1  # in the file
    commands: Mapping[int, Array] = field(default_factory=dict)  # currents in pA, by their voltage
    command_faults: Mapping[int, str] = field(default_factory=dict)


def from_matrix(matrix: Array, note: str = "") -> Columns:
    """Time runs along the longer side."""
    matrix = np.squeeze(matrix)
    if matrix.dtype.kind not in "fiu" or matrix.ndim > 2 or matrix.size == 0:
        raise InputError(
            f"It holds an array of {matrix.dtype} with shape {matrix.shape}. "
            "Save a vector or a matrix of real numbers."
        )
    matrix = np.atleast_2d(matrix)
    matrix = matrix.T if matrix.shape[0] < matrix.shape[1] else matrix
    return Columns(matrix, [""] * matrix.shape[1], note=note)


def text_columns(names: list[str], cells: Sequence[str] = ()) -> tuple[str, ...]:
    """The warning that such columns are no channels, with a cell of each."""
    held = [f", which holds {cell[:20]!r}" if cell else ", which is empty" for cell in cells]
    listed = "; ".join(
        f"{n[:40]!r}{h}" for n, h in zip_longest(names[:10], held[:10], fillvalue="")
    )
    return (f"columns without plain numbers are left out: {listed}.",) if names else ()


class Roles(NamedTuple):
    clocks: list[int]
    rows: list[int]
    channels: list[int]

    def clock_of(self, channel: int, names: list[str]) -> int | None:
        """The one that shares its suffix, or else the nearest on the side where clocks stand."""
        side = 1 if self.clocks and self.clocks[0] > self.channels[0] else -1

        def doubts(k: int) -> tuple[int, bool, bool, int]:
            repeats_one = k - 1 in self.clocks
            wrong_side = side * (k - channel) < 0
            return -kinship(names[k], names[channel]), repeats_one, wrong_side, abs(k - channel)

        return min(self.clocks, key=doubts, default=None)


def _could_number(column: Array) -> bool:
    """Row numbers may have been shuffled, or start again. A converter's counts repeat and waver."""
    distinct = len(np.unique(column)) > 0.95 * len(column)
    return is_whole(column) and bool(distinct or np.mean(column[1:] > column[:-1]) > 0.9)


def _labelled_rows(columns: Columns) -> list[int]:
    """Whole numbers that the header calls row numbers, or leaves unnamed at its start."""
    first_named = next((k for k, name in enumerate(columns.names) if name), 0)
    return [
        k
        for k, name in enumerate(columns.names)
        if (k < first_named or _ROW_NAMES.fullmatch(name)) and _could_number(columns.values[:, k])
    ]


def _likeliest_clock(columns: Columns, rising: list[int], rows: list[int]) -> int:
    """Row numbers are whole, usually one apart, and stand to the left of the times."""

    def doubts(k: int) -> tuple[bool, bool, bool, bool, int]:
        whole = is_whole(column := columns.values[:, k])
        follows_a_channel = not set(range(k)) <= {*rising, *rows}
        counts = whole and bool(np.all(np.diff(column) == 1))
        return not unit_in(columns.names[k]), counts, follows_a_channel, whole, -k if whole else k

    return min(rising, key=doubts)


def find_roles(columns: Columns) -> Roles:
    indices, values = range(len(columns.names)), columns.values
    why = "".join(f" Note that {warning}" for warning in columns.warnings if warning)
    cure = f"{why} Save the voltages too, as plain numbers such as -25.5."
    if len(indices) == 1 and runs_like_time(values[:, 0]):
        raise InputError(f"Its only column of numbers runs one way, as times do.{cure}")
    if len(indices) == 1 or columns.step or len(values) < 2:
        return Roles([], [], list(indices))
    rows = _labelled_rows(columns)
    named = [k for k in indices if is_time_name(columns.names[k])]
    clocks = [k for k in named if runs_like_time(values[:, k])] or named
    unknown = [k for k in indices if k not in rows + named and not split_unit(columns.names[k])[1]]
    rising = [k for k in unknown if runs_like_time(values[:, k])]
    if rising and not clocks:
        clocks = [_likeliest_clock(columns, rising, rows)]
    for k in rising:
        if k not in clocks and is_whole(values[:, k]) and np.median(np.diff(values[:, k])):
            rows.append(k)
    if not (channels := [k for k in indices if k not in rows + clocks + named]):
        raise InputError(f"Its columns hold only times or row numbers.{cure}")
    misnamed = [k for k in named if k not in clocks]  # such as T, for a temperature
    return Roles(clocks, sorted(rows), channels + misnamed)


def _skipped_rows(columns: Columns, roles: Roles) -> str:
    if roles.clocks or not roles.rows:
        return ""
    strides = np.diff(columns.values[:, roles.rows[-1]].astype(float))
    if not len(odd := np.flatnonzero(strides != np.median(strides))):
        return ""
    return (
        f"its row numbers jump at sample {odd[0] + 2}, so rows may be missing there. "
        "If they are, keep a stretch without gaps, with `start` and `duration`."
    )


def _fields(columns: Columns, channels: list[int]) -> dict[str, object]:
    """A table may state its rate in a column that never changes."""
    named = [k for k in channels if meaning(columns.names[k]) in ("step", "rate")]
    constant = [k for k in named if len(np.unique(columns.values[:, k])) == 1]
    return {columns.names[k]: columns.values[0, k] for k in constant} | dict(columns.fields)


def _clock(columns: Columns, roles: Roles, k: int, stated: tuple[StatedStep, ...]) -> Clock:
    if (time := roles.clock_of(k, columns.names)) is None:
        return Clock(columns.step, stated)
    # Beside longer channels, a short one ends in empty cells.
    filled = np.isfinite(columns.values[:, time]) | np.isfinite(columns.values[:, k])
    times, name = columns.values[: len(filled) - np.argmax(filled[::-1]), time], columns.names[time]
    if not unit_in(name):
        units = per_channel(field_for(columns.fields, "unit"), [time], len(columns.names)) or [""]
        hint = f"{field_for(columns.fields, 'time_unit')} {units[0]}"
        name = f"{name} {unit_in(hint) or ''}"
    return Clock(None, stated, times, name)


def _conversion(column: Array, stated: Calibration | None) -> tuple[Calibration, str, str]:
    """What is applied, a note if that is anything, and a warning if it is not what is stated."""
    cure = "so the values are used as they are. If they need a factor, set `scale`."
    if stated is None:
        return Calibration(), "", f"the file's gain or offset is unclear, {cure}"
    if stated and not is_whole(column):
        return Calibration(), "", f"the file's {stated} seem to have been applied already, {cure}"
    return stated, f"counts with {stated} applied" if stated else "", ""


def _texts(columns: Columns, wanted: str, channels: list[int]) -> list[str]:
    found = per_channel(field_for(columns.fields, wanted), channels, len(columns.names))
    return [text.strip() if isinstance(text, str) else "" for text in found or [""] * len(channels)]


def sweep_of(columns: Columns) -> Sweep:
    check_samples(len(columns.values))
    roles = find_roles(columns)
    stated = (*columns.stated, *stated_steps(_fields(columns, roles.channels)))
    missing, _ = quantity(field_for(columns.fields, "missing"))
    channels = []
    for k, calibration, stated_name, stated_unit in zip(
        roles.channels,
        calibrations(columns.fields, roles.channels, len(columns.names)),
        _texts(columns, "names", roles.channels),
        _texts(columns, "unit", roles.channels),
        strict=True,
    ):
        clock, heading = _clock(columns, roles, k, stated), columns.names[k] or stated_name
        column = columns.values[: None if clock.times is None else len(clock.times), k]
        applied, note, warning = _conversion(column, calibration)
        name, unit = split_unit(heading.removesuffix(f" ({stated_unit})"))
        unit = applied.unit or unit or ("" if unit_in(stated_unit) and clock.name else stated_unit)
        load = partial(calibrated, column, applied, missing)
        channels.append(Channel(name, unit, load, clock, heading, note, warning))
    note = "; ".join(filter(None, (columns.note, "row numbers left out" if roles.rows else "")))
    warnings = (*columns.warnings, _skipped_rows(columns, roles))
    commands, faults = columns.commands, columns.command_faults
    return Sweep(channels, note, warnings, columns.sweeps, commands=commands, command_faults=faults)
