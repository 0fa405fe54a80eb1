"""Which columns of a table are times, which are row numbers, and which are channels."""

import re
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..runtime.arrays import Array
from .columns import Columns, is_whole
from .names import is_time_name, kinship, split_unit, unit_in

# What pandas, R and Parquet call row numbers once they have been read and saved again.
_ROW_NAMES = re.compile(
    r"unnamed: [\d._]+|level_\d+|index|idx|__index_level_\d+__|\.\.\.\d+|row[ _.]?(names?|id)?",
    re.I,
)
_MOST_LEVELS = 20  # of a staircase that is a stimulus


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


def runs_like_time(column: Array) -> bool:
    """Nearly monotonic, so that a faulty clock is reported rather than fitted as a voltage."""
    column = column[np.isfinite(column)].astype(float)
    if len(column) < 3 or np.ptp(column) == 0:
        return False
    travel, changes = column[-1] - column[0], np.diff(column)
    onward = abs(travel) >= np.ptp(column) / 2 and np.mean(changes * travel < 0) < 0.02
    return bool(onward and np.count_nonzero(changes) > min(_MOST_LEVELS, len(column) / 2))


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
    if len(indices) == 1 and runs_like_time(values[:, 0]):
        raise InputError("Its only column runs one way, as times do. Save the voltages too.")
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
        raise InputError("Its columns hold only times or row numbers. Save the voltages too.")
    misnamed = [k for k in named if k not in clocks]  # such as T, for a temperature
    return Roles(clocks, sorted(rows), channels + misnamed)


def find_time(columns: Columns) -> tuple[int | None, list[int]]:
    """The time column, if any, and the channels. A column of row numbers is neither."""
    roles = find_roles(columns)
    return roles.clock_of(roles.channels[0], columns.names), roles.channels
