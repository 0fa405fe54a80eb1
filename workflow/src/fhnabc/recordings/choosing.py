"""Which channel is meant, and which current goes with it."""

from collections.abc import Sequence

from ..errors import Cures, InputError
from ..runtime.arrays import Array
from ._plausibility import _is_in_picoamperes, doubt_about
from ._sweep import Channel, Sweep
from .names import PICOAMPERES, kinship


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
    voltage = sweep.channels[index]

    def distance(k: int) -> tuple[int, int, bool]:
        """Beside several cells, a current is numbered as its voltage is, or else follows it."""
        return -kinship(sweep.channels[k].name, voltage.name), abs(k - index), k < index

    nearest = sorted(range(len(sweep.channels)), key=distance)
    commands = [sweep.commands[k] for k in nearest if k in sweep.commands]
    own = [
        sweep.channels[k] for k in nearest if k != index and sweep.channels[k].cell == voltage.cell
    ]
    measured = (PICOAMPERES[c.unit] * c.values for c in own if c.unit in PICOAMPERES)
    fitting = (current for current in commands or measured if len(current) == len(voltage.values))
    return next(filter(_is_in_picoamperes, fitting), None)
