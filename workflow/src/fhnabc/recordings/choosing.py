"""Which channel is meant, and which current goes with it."""

from collections.abc import Sequence

from ..errors import Cures, InputError
from ..runtime.arrays import Array
from ._plausibility import doubt_about
from ._sweep import Channel, Sweep
from .names import PICOAMPERES, VOLTS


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


def _injected_current(sweep: Sweep, index: int) -> Array | None:
    """Return it in pA, at the samples of this channel. A command goes before a measurement."""
    units = [channel.unit for channel in sweep.channels]
    cells, currents = ([k for k, u in enumerate(units) if u in of] for of in (VOLTS, PICOAMPERES))
    # Several cells have their currents in the same order, or else each just after its voltage.
    paired, after = index in cells and len(cells) == len(currents), index + 0.25
    place = currents[cells.index(index)] if paired else after
    nearest = sorted(set(currents) - {index}, key=lambda k: abs(k - place))
    commands = [sweep.commands[k] for k in sorted(sweep.commands, key=lambda k: abs(k - after))]
    measured = (PICOAMPERES[units[k]] * sweep.channels[k].values for k in nearest)
    length = len(sweep.channels[index].values)
    return next((current for current in commands or measured if len(current) == length), None)
