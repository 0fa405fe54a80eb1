"""Which channel is meant."""

from collections.abc import Sequence

from ..errors import Cures, InputError
from ._plausibility import doubt_about, doubt_about_label
from ._sweep import Channel, Sweep
from .names import PICOAMPERES, is_voltage

_NO_VOLTAGE = "Use a recording in current clamp, with its voltage."


def listed(channels: Sequence[Channel]) -> str:
    return ", ".join(described(channels, k) for k in range(len(channels)))


def described(channels: Sequence[Channel], index: int) -> str:
    name, unit = channels[index].name, channels[index].unit
    return f"{index + 1}{f' {name!r}' if name else ''}{f' ({unit})' if unit else ''}"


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


def _is_stimulus(channel: Channel) -> bool:
    """Unlike one in a unit that we do not know, this is surely no cell's voltage."""
    name = channel.name if channel.amplitude is None else ""
    by_name = doubt_about_label(name, "V" * bool(channel.unit), channel.is_command)
    return channel.unit in PICOAMPERES or bool(by_name)


def _of_its_own(sweep: Sweep) -> list[int]:
    """In a table that mixes sweeps, only some of the columns are this one's."""
    first = sweep.channels[sweep.first]
    return [k for k, c in enumerate(sweep.channels) if not sweep.is_mixed or c.cell == first.cell]


def _on_the_default(sweep: Sweep, index: int) -> str:
    """Return a warning if another channel than that one could be the cell's voltage."""
    if not any(k != index and not doubt_about(sweep.channels[k]) for k in _of_its_own(sweep)):
        return ""
    of_table = ", or if they are a table's sweeps, give their `currents`" * (sweep.count == 1)
    return (
        "it has several voltages, and one was taken by default: channel "
        f"{described(sweep.channels, index)}. Choose its `channel`{of_table}."
    )


def _the_voltage(sweep: Sweep) -> int:
    """Return the first channel if it can be a cell's voltage, or else the only one that can."""
    channels, first = sweep.channels, sweep.channels[sweep.first]
    if not _is_stimulus(first) and (is_voltage(first.unit) or not doubt_about(first)):
        return sweep.first
    own = _of_its_own(sweep)
    labelled = [k for k in own if is_voltage(channels[k].unit) and not _is_stimulus(channels[k])]
    found = labelled if len(labelled) == 1 else [k for k in own if not doubt_about(channels[k])]
    if len(found) == 1 or not (found or _is_stimulus(first)):
        return found[0] if found else sweep.first
    cause = f"Its channel {described(channels, sweep.first)} {doubt_about(first)}."
    cure = "Choose a `channel`." if found else _NO_VOLTAGE
    raise InputError(f"{cause} {cure}", **better_channel(channels))
