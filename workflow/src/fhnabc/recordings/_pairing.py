"""Which of a sweep's currents may be those of one voltage's cell."""

import re

from ._plausibility import doubt_about_label
from ._sweep import Channel
from .names import PICOAMPERES, kinship


def _cell_in(name: str) -> str:
    """Return the pre of Vpre and of I_pre, and the 2 of Im 2."""
    found = re.fullmatch(r"(?i)(?:voltage|current|[vi]m?)[\s_]*(\w*)", name)
    return found[1].lower() if found and not re.fullmatch(r"IN[\s_]*\d+", name) else ""


def currents_of(channels: list[Channel], index: int, is_strict: bool) -> list[int]:
    """Return the likeliest first. If `is_strict`, leave out any that is nearer to another voltage.

    Otherwise the repeats of one stimulus may share it.
    """
    own = channels[index]
    near = [k for k, channel in enumerate(channels) if channel.cell in (own.cell, None)]
    currents = [k for k in near if channels[k].unit in PICOAMPERES and k != index]
    alike = (k for k in near if channels[k].unit == own.unit)
    voltages = [k for k in alike if k == index or not doubt_about_label(channels[k].name, own.unit)]
    follow = not currents or currents[0] > voltages[0]  # currents stand after their voltages

    def doubts(voltage: int, current: int) -> tuple[bool, int, int, bool]:
        names = channels[voltage].name, channels[current].name
        are_named_alike = _cell_in(names[0]) == _cell_in(names[1]) != ""
        wrong_side = (current > voltage) != follow
        return not are_named_alike, -kinship(*names), abs(current - voltage), wrong_side

    def is_anothers(current: int) -> bool:
        nearest = min(voltages, key=lambda voltage: doubts(voltage, current))
        mine, its = _cell_in(own.name), _cell_in(channels[current].name)
        is_named = not doubts(nearest, current)[0]
        is_numbered_apart = mine.isdecimal() and its.isdecimal() and int(mine) != int(its)
        return is_numbered_apart or (nearest != index and (is_strict or is_named))

    return sorted((k for k in currents if not is_anothers(k)), key=lambda k: doubts(index, k))
