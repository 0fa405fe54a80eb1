"""What every format is read into: the channels of one sweep, each with its clock."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property, partial

import numpy as np

from ..errors import InputError
from ..runtime.arrays import Array
from ._metadata import StatedStep, field_for, meaning, quantity, stated_steps
from .calibration import Calibration, calibrated, calibrations, per_channel
from .clocks import Clock
from .columns import Columns, is_whole
from .names import split_unit, unit_in
from .roles import Roles, find_roles


@dataclass(frozen=True, eq=False)
class Channel:
    name: str
    unit: str
    load: Callable[[], Array]  # a file may hold far more channels than memory does
    clock: Clock
    heading: str = ""  # its name and unit as a table has them
    note: str = ""  # on how its values are converted
    warning: str = ""

    @cached_property
    def values(self) -> Array:
        return self.load()

    @property
    def label(self) -> str:
        return f"{self.name} ({self.unit})".strip() if self.unit else self.name


@dataclass(frozen=True)
class Sweep:
    channels: list[Channel]
    note: str = ""  # which part of the file this is
    warnings: tuple[str, ...] = ()
    count: int = 1  # of the file's sweeps
    elsewhere: Mapping[str, int] = field(default_factory=dict)  # channels of other sweeps only
    commands: Mapping[int, Array] = field(default_factory=dict)  # as in `Columns`

    def __post_init__(self) -> None:
        if not self.channels:
            raise InputError("It holds no sampled signal. Save the voltage trace itself.")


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
    return Sweep(channels, note, warnings, columns.sweeps, commands=columns.commands)
