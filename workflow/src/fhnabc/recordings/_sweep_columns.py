"""Tables that hold their sweeps side by side. The columns' headings tell which belong together."""

import math
import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from ..errors import InputError
from ._plausibility import doubt_about_label
from ._sweep import Channel, Selection, Sweep
from .names import PICOAMPERES, _step_in

_NUMBERED = re.compile(r"(?i)(?<![a-z])(?:trace|sweep|episode)[\s_#.]*(\d+)")
_SANPY, _SANPY_UNITS = re.compile(r"(mv|cmd)_(\d+)"), {"mv": "mV", "cmd": "pA"}


def _by_amplitude(channels: Sequence[Channel]) -> dict[int, Channel]:
    steps = (_step_in(c.heading) or _step_in(c.name) for c in channels)
    found = {k: step for k, step in enumerate(steps) if step}
    # "IN 0 pA" is a current, but "cell_0_pA" is a sweep if "cell_50_pA" stands beside it.
    sure = {
        found[k].before for k in found if channels[k].unit not in PICOAMPERES or found[k].size < 0
    }
    has_plain = any(step.before == "X" and step.size for step in found.values())
    signs = {"X.": -1 if has_plain else math.nan}  # R writes both -200 pA and +200 pA as X.200.pA
    return {
        k: replace(
            channels[k],
            unit=channels[k].unit * (channels[k].unit not in PICOAMPERES),
            cell=k,
            amplitude=signs.get(step.before, 1) * step.size,
        )
        for k, step in found.items()
        if step.before in sure
    }


def _by_number(channels: Sequence[Channel]) -> dict[int, Channel]:
    headed = {}
    for k, channel in enumerate(channels):
        if found := _SANPY.fullmatch(channel.name):
            unit, is_command = channel.unit or _SANPY_UNITS[found[1]], found[1] == "cmd"
            headed[k] = replace(channel, cell=int(found[2]), unit=unit, is_command=is_command)
        elif found := _NUMBERED.search(channel.name):
            headed[k] = replace(channel, cell=int(found[1]))
    units = defaultdict(list)
    for channel in headed.values():
        units[channel.cell].append(channel.unit)
    # "Trace 1 (mV)" beside "Trace 2 (pA)" is one sweep.
    return headed if len({tuple(sorted(own)) for own in units.values()}) == 1 else {}


def _by_place(channels: Sequence[Channel]) -> dict[int, Channel]:
    voltages = (k for k, c in enumerate(channels) if not doubt_about_label(c.name, c.unit))
    return {k: replace(channels[k], cell=k) for k in voltages}


def side_by_side(table: Sweep, each_voltage: bool) -> list[Sweep]:
    """Return the table with all its channels, and then each of its sweeps if it has any."""
    headed = _by_amplitude(table.channels) or _by_number(table.channels)
    if not headed and each_voltage:
        headed = _by_place(table.channels)
    groups: dict[Any, list[Channel]] = defaultdict(list)
    for channel in headed.values():
        groups[channel.cell].append(channel)
    if not groups:
        return [table]
    every = [headed.get(k, channel) for k, channel in enumerate(table.channels)]
    shared = [channel for k, channel in enumerate(every) if k not in headed]
    first = next(k for k, channel in headed.items() if channel.cell == min(groups))
    whole = replace(table, channels=every, count=len(groups), is_mixed=True, first=first)
    own = (replace(table, channels=groups[k] + shared, count=len(groups)) for k in sorted(groups))
    return [whole, *own]


def chosen(sweeps: list[Sweep], selection: Selection) -> Sweep:
    """Until a sweep is asked for, the channels keep the numbers of their columns."""
    if selection.sweep is None:
        return sweeps[0]
    if len(sweeps) == 1:
        raise InputError(
            "This format has no sweeps, and no heading names one. Drop `sweep`.", sweep=None
        )
    return sweeps[1 + selection.sweep_index(len(sweeps) - 1)]
