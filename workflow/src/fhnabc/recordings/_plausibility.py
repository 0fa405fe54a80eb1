"""Whether a channel can be a cell's voltage. Every format gets the same checks."""

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ..runtime.arrays import Array
from ..series._checks import runs_one_way
from ..series._clipping import describe_clipping
from ._limits import excerpt
from ._stamps import is_whole
from ._sweep import Channel
from .names import VOLTS, is_voltage

_STIMULUS = re.compile(
    r"stim(?!ulated)|command|cmd|trigger|\bttl|inject|\bv[_ -]?(com|hold)\b", re.I
)
_CURRENT = re.compile(r"(current|I[_ -]?(m|mem|mon|inj|app|hold)?)[_ -]?\d*", re.I)
_ON_CURRENT = re.compile(r"current(?![ _-]?clamp)", re.I)
_OUTSIDE_A_CELL = re.compile(r"lfp|e[cem]g|ecog|field|extra|electrical", re.I)
_CLEARLY = 3  # times as much
_LEVELS, _FEW_LEVELS = 50, 10
_LONG = 1_000_000  # values
_RESTING, _HIGHEST_SPIKE = (-0.12, -0.02), 0.2  # a cell's, in V
_UNMEASURABLE, _CONVERTER_RANGE = 1e-7, 11  # an amplifier's, in V


def _padding(values: Array) -> int:
    """Count the values that fill up a sweep which was stopped early."""
    if len(values) > 2 * _LONG:  # then the padding, and so much before it, must do
        is_filling = np.isnan(values) if np.isnan(values[-1]) else values == values[-1]
        values = values[-(int(np.argmin(is_filling[::-1])) + _LONG) :]
    marked = np.where(np.isnan(values), np.inf, values)
    firsts = np.flatnonzero(np.r_[True, marked[1:] != marked[:-1]])  # of each run of equal values
    lengths = np.diff(firsts, append=len(values))
    if (count := int(lengths[-1])) < _CLEARLY or len(lengths) == 1:
        return 0
    if np.isnan(values[-1]):
        return count + _padding(values[:-count])
    # A trace that dies away comes to rest by its smallest step. One that is padded jumps.
    steps = np.abs(np.diff(values[firsts].astype(float)))
    jumps = steps[-1] > _CLEARLY * np.fmin.reduce(steps)
    # It then stays longer than it ever has. Zero is the usual filling, and need only outlast zeros.
    earlier = lengths[:-1] if values[-1] else lengths[:-1][values[firsts[:-1]] == 0]
    return count if jumps and count > _CLEARLY * earlier.max(initial=0) else 0


def _known(values: Array, padding: int) -> Array:
    values = excerpt(values[: len(values) - padding]).astype(float)
    return values[np.isfinite(values)]


def _holds_levels(values: Array) -> bool:
    """A stimulus jumps between a few levels and stays. A voltage passes through all between."""
    levels = np.round((values - values.min()) / np.ptp(values) * _LEVELS).astype(int)
    few = np.count_nonzero(np.bincount(levels)) <= _FEW_LEVELS
    return bool(few and np.mean(np.abs(np.diff(levels)) > 1) < 0.05)


def doubt_about_label(name: str, unit: str, is_command: bool = False) -> str:
    if unit and not is_voltage(unit):
        return f"is in {unit}, so it is no voltage"
    if is_command:
        return "is a stimulus, such as the command of a voltage clamp, and not the cell's response"
    if _STIMULUS.search(name):
        return "looks like a stimulus, by its name"
    if _CURRENT.fullmatch(name) or (_ON_CURRENT.match(name) and not unit):
        return "is no voltage, by its name"
    return ""


def doubt_about(channel: Channel) -> str:
    """Why it may be no membrane potential, or nothing."""
    name = channel.name if channel.amplitude is None else ""  # as in "stim 50 pA"
    by_label = doubt_about_label(name, channel.unit, channel.is_command)
    return by_label or _doubt_about_values(_known(channel.values, _padding(channel.values)))


def _doubt_about_values(values: Array) -> str:
    if not len(values) or np.ptp(values) == 0:
        return "is constant" if len(values) else "is empty"
    if np.abs(values).max() < _UNMEASURABLE:
        return "looks like a current in amperes, by its size"
    if runs_one_way(values):
        return "runs one way"
    return "looks like a stimulus: it jumps between a few levels" if _holds_levels(values) else ""


def _unit_of_a_cell(values: Array, units: Mapping[str, float]) -> str:
    """Return the unit in which these would be the values of a cell, if there is one."""
    rest, largest = np.median(values), np.abs(values).max()
    for unit, volts in units.items():
        if _RESTING[0] < rest * volts < _RESTING[1] and largest * volts < _HIGHEST_SPIKE:
            return unit
    return ""


def likely_unit(values: Array) -> str:
    return _unit_of_a_cell(_known(values, 0), VOLTS)


def _other_unit(channel: Channel, values: Array) -> str:
    """Say what a voltage's values look like, if they contradict its unit."""
    if channel.unit not in VOLTS:
        return ""
    if unit := _unit_of_a_cell(values, VOLTS | {"V, divided by 1,000": 1e3}):
        is_right = VOLTS.get(unit) == VOLTS[channel.unit] or _OUTSIDE_A_CELL.search(channel.name)
        return "" if is_right else f"a cell's in {unit}"
    largest = np.abs(values).max()
    if is_whole(values) and largest * VOLTS[channel.unit] > 2 * _HIGHEST_SPIKE:
        return "a converter's counts"
    return "mV or µV" if largest * VOLTS[channel.unit] > _CONVERTER_RANGE else ""


def made_plausible(channel: Channel) -> tuple[Channel, list[str]]:
    """Return a voltage without its padding and without a wrong unit, and a warning for each."""
    if channel.unit not in (*VOLTS, "") or channel.is_command:
        return channel, []
    values, clock, warnings = channel.values, channel.clock, []
    known = _known(values, count := _padding(values))
    if _doubt_about_values(known):
        return channel, []  # a stimulus may well end in zeros
    if count:
        kind = "missing" if np.isnan(values[-count]) else "equal" if values[-count] else "zeros"
        warnings.append(
            f"the last {count:,} values are {kind}, like the padding of a sweep that was "
            "stopped early, so they are left out."
        )
        times = None if clock.times is None else clock.times[:-count]
        values, clock = values[:-count], replace(clock, times=times)
    if other := _other_unit(channel, known):
        warnings.append(
            f"the values from {np.nanmin(values):.3g} to {np.nanmax(values):.3g} are said to be "
            f"in {channel.unit}, but look like {other}. They are used as they are, without a "
            "unit. To have one, set `voltage_unit`."
        )
    if clipped := describe_clipping(known):
        warnings.append(clipped)
    unit = "" if other else channel.unit
    return replace(channel, unit=unit, load=values.view, clock=clock), warnings
