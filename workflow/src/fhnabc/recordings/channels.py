"""What every format is read into: the channels of one sweep, each with its clock."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from ..errors import InputError
from ..runtime.arrays import Array
from .clocks import Clock
from .columns import Columns, is_whole
from .names import split_unit
from .roles import Roles, find_roles
from .statements import field_for, meaning, numbers_for, stated_steps


@dataclass(frozen=True, eq=False)
class Channel:
    name: str
    unit: str
    load: Callable[[], Array]  # a file may hold far more channels than memory does
    clock: Clock
    heading: str = ""  # its name and unit as a table has them

    @property
    def label(self) -> str:
        return f"{self.name} ({self.unit})".strip() if self.unit else self.name


@dataclass(frozen=True)
class Sweep:
    channels: list[Channel]
    note: str = ""  # which part of the file this is
    warnings: tuple[str, ...] = ()
    count: int = 1  # of the file's sweeps

    def __post_init__(self) -> None:
        if not self.channels:
            raise InputError("It holds no sampled signal. Save the voltage trace itself.")


def _calibration(columns: Columns, channels: list[int]) -> tuple[Array, Array, str, str]:
    """Each channel's gain and offset, a note if they apply, and a warning if they do not."""
    gains = numbers_for(columns.fields, "gain", 1)
    offsets = numbers_for(columns.fields, "offset", 0)
    as_stored = np.ones(len(channels)), np.zeros(len(channels))
    if set(gains) == {1} and set(offsets) == {0}:
        return *as_stored, "", ""
    says = " and ".join(
        f"{name} {', '.join(f'{number:g}' for number in numbers)}"
        for name, numbers in (("gain", gains), ("offset", offsets))
    )
    are_counts = all(is_whole(columns.values[:, k]) for k in channels)
    if are_counts and {len(gains), len(offsets)} <= {1, len(channels)} and 0 not in gains:
        return as_stored[0] * gains, as_stored[1] + offsets, f"counts with {says} applied", ""
    reason = "do not match its channels" if are_counts else "seem to have been applied already"
    warning = f"its {says} {reason}, so its values are used as they are. If not, set `scale`."
    return *as_stored, "", warning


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


def _calibrated(column: Array, gain: float, offset: float) -> Array:
    return column if (gain, offset) == (1, 0) else gain * column.astype(float) + offset


def sweep_of(columns: Columns) -> Sweep:
    roles = find_roles(columns)
    stated = (*columns.stated, *stated_steps(_fields(columns, roles.channels)))
    gains, offsets, calibrated, warning = _calibration(columns, roles.channels)
    units = np.ravel(field_for(columns.fields, "unit") or "").tolist()
    units = units if len(units) == len(roles.channels) else units[:1] * len(roles.channels)
    channels = []
    for k, gain, offset, stated_unit in zip(roles.channels, gains, offsets, units, strict=True):
        clock, rows = Clock(columns.step, stated), len(columns.values)
        if (time := roles.clock_of(k)) is not None:
            # Beside longer channels, a short one ends in empty cells.
            filled = np.isfinite(columns.values[:, time]) | np.isfinite(columns.values[:, k])
            rows -= int(np.argmax(filled[::-1]))
            clock = Clock(columns.step, stated, columns.values[:rows, time], columns.names[time])
        name, unit = split_unit(columns.names[k].removesuffix(f" ({stated_unit})"))
        load = partial(_calibrated, columns.values[:rows, k], gain, offset)
        channels.append(Channel(name, unit or str(stated_unit), load, clock, columns.names[k]))
    notes = (columns.note, "row numbers left out" if roles.rows else "", calibrated)
    warnings = (*columns.warnings, warning, _skipped_rows(columns, roles))
    return Sweep(
        channels, "; ".join(filter(None, notes)), tuple(filter(None, warnings)), columns.sweeps
    )
