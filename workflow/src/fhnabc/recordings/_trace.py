"""One channel of one sweep, checked and timed, before any window is cut from it."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ..errors import Cures, InputError
from ..series._checks import runs_one_way
from ._currents import Current, Voltage, injected_current
from ._limits import excerpt
from ._plausibility import doubt_about, made_plausible
from ._sweep import Channel, Sweep
from .choosing import _on_the_default, _the_voltage, better_channel, described, find_channel
from .clocks import timing_of
from .formats import reporting_damage
from .names import PICOAMPERES, VOLTS, _plain_unit
from .options import Options


@dataclass(frozen=True)
class Trace:
    file: Path
    sweep: Sweep
    called: str  # the channel, as messages name it
    voltage: Voltage
    unit: str
    current: Current
    doubt: str  # why it may be no cell's voltage
    better: Cures  # the option that chooses a likelier channel
    remarks: tuple[str, ...]  # on its padding, its unit and its spikes
    place: str = ""  # such as "sweep 2 of 17", in its file
    sweeps: int = 1  # of the cell
    by_default: str = ""  # a warning, if nobody chose it among several voltages


def with_remarks(error: InputError, remarks: tuple[str, ...]) -> InputError:
    """They may explain the error, as padding explains a sweep that is too short."""
    noted = "".join(f" Note that {remark}" for remark in remarks)
    return InputError(error.cause + noted, **error.cures)


def _index(sweep: Sweep, wanted: int | str | None, finds_voltage: bool) -> int:
    if wanted is None:
        return _the_voltage(sweep) if finds_voltage else sweep.first
    home = sweep.elsewhere.get(str(wanted))
    if home and all(channel.name != wanted for channel in sweep.channels):
        raise InputError(
            f"Its channel {wanted!r} is in sweep {home}. Choose that `sweep`.", sweep=home
        )
    return find_channel(sweep.channels, wanted)


def _in_unit(channel: Channel, stated: str | None) -> Channel:
    """The user's unit replaces one that is missing, unknown or contradicted by the values."""
    if not stated or VOLTS.get(channel.unit) == VOLTS[stated]:
        return channel
    if channel.unit in PICOAMPERES or made_plausible(channel)[0].unit in VOLTS:
        raise InputError(
            f"It gives its values in {channel.unit}, not {stated}. Drop `voltage_unit`.",
            voltage_unit=None,
        )
    return replace(channel, unit=_plain_unit(stated), load=channel.values.view)


def trace_of(file: Path, sweep: Sweep, options: Options, finds_voltage: bool) -> Trace:
    with reporting_damage(file):
        index = _index(sweep, options.channel, finds_voltage)
        stored = _in_unit(sweep.channels[index], options.voltage_unit)
        called, doubt = f"channel {described(sweep.channels, index)}", doubt_about(stored)
        better = better_channel(sweep.channels) if doubt else {}
        is_default = finds_voltage and options.channel is None and not doubt
        by_default = _on_the_default(sweep, index) if is_default else ""
    channel, remarks = made_plausible(stored)
    if (is_empty := np.isnan(channel.values).all()) or runs_one_way(excerpt(channel.values)):
        cause = "is empty" if is_empty else "only rises or only falls, as times do"
        cure = "Choose another `channel`." if better else "Save the voltages too."
        raise InputError(f"Its {called} {cause}. {cure}", **better)
    try:
        voltage = Voltage(stored, channel.values, timing_of(channel.clock, channel.values, options))
    except InputError as error:
        raise with_remarks(error, tuple(remarks)) from None
    with reporting_damage(file):
        current = injected_current(sweep, index, voltage, options)
    doubt = doubt and f"{called} {doubt}."
    facts = called, voltage, channel.unit, current, doubt, better, tuple(remarks)
    return Trace(file, sweep, *facts, by_default=by_default)
