"""Which channel is meant, and whether it looks like a cell's voltage."""

import re
from collections.abc import Sequence

import numpy as np

from ..errors import Cures, InputError
from ..runtime.arrays import Array
from ..series._checks import runs_one_way
from .channels import Channel
from .names import is_voltage

_STIMULUS = re.compile(r"stim|command|cmd|trigger|\bttl|inject", re.I)
_CURRENT = re.compile(r"current(?![ _-]?clamp).*|I|Im|I_?mon", re.I)
_LEVELS, _FEW_LEVELS = 50, 10


def listed(channels: Sequence[Channel]) -> str:
    return ", ".join(described(channels, k) for k in range(len(channels)))


def described(channels: Sequence[Channel], index: int) -> str:
    name, unit = channels[index].name, channels[index].unit
    return f"{index + 1}{f' {name!r}' if name else ''}{f' ({unit})' if unit else ''}"


def _holds_levels(values: Array) -> bool:
    """A stimulus jumps between a few levels and stays. A voltage passes through all between."""
    levels = np.round((values - values.min()) / np.ptp(values) * _LEVELS).astype(int)
    few = np.count_nonzero(np.bincount(levels)) <= _FEW_LEVELS
    return bool(few and np.mean(np.abs(np.diff(levels)) > 1) < 0.05)


def doubt_about(channel: Channel) -> str:
    """Why it may be no membrane potential, or nothing."""
    if channel.unit and not is_voltage(channel.unit):
        return f"is in {channel.unit}, so it is no voltage"
    if _STIMULUS.search(channel.name):
        return "looks like a stimulus, by its name"
    if not channel.unit and _CURRENT.fullmatch(channel.name):
        return "is no voltage, by its name"
    values = np.asarray(channel.values, dtype=float)
    if not len(values := values[np.isfinite(values)]) or np.ptp(values) == 0:
        return "is constant or empty"
    if runs_one_way(values):
        return "runs one way"
    return "looks like a stimulus: it jumps between a few levels" if _holds_levels(values) else ""


def better_channel(channels: Sequence[Channel]) -> Cures:
    """The option that chooses the likeliest voltage, if there is one."""
    for k in sorted(range(len(channels)), key=lambda k: not channels[k].unit):
        if not doubt_about(channels[k]):
            name = channels[k].name
            is_handy = name and not name.isdecimal() and _called(channels, name) == [k]
            return {"channel": name if is_handy else k + 1}
    return {}


def _called(channels: Sequence[Channel], name: str) -> list[int]:
    """An exact name goes before one that differs in case or spaces."""

    def loosely(text: str) -> str:
        return "".join(text.casefold().split())

    for fold in (str, loosely):
        spellings = [map(fold, (c.name, c.label, c.heading)) for c in channels]
        if found := [k for k, known in enumerate(spellings) if name and fold(name) in known]:
            return found
    return []


def find_channel(channels: Sequence[Channel], wanted: int | str) -> int:
    if isinstance(wanted, str) and not wanted.strip().isdecimal():
        found = _called(channels, wanted)
    else:
        found = [int(wanted) - 1] if 1 <= int(wanted) <= len(channels) else []
    if len(found) == 1:
        return found[0]
    shown = wanted if str(wanted).isdecimal() else repr(wanted)
    raise InputError(
        f"It has {'more than one' if found else 'no'} channel {shown}. Its channels are "
        f"{listed(channels)}. Give a number or a name as `channel`.",
        **({"channel": found[0] + 1} if found else better_channel(channels) or {"channel": 1}),
    )
