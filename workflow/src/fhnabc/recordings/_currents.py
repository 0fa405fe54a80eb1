"""The current that was injected into a voltage channel's cell, in pA, or why it is unknown."""

import re
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..runtime.arrays import Array
from ._limits import excerpt
from ._pairing import currents_of
from ._sweep import Channel, Sweep
from .choosing import described
from .clocks import Timing, timing_of
from .names import _ALL_MILLISECONDS, PICOAMPERES, unit_in
from .options import Options
from .windows import elapsed

_COMMAND = re.compile("command|cmd", re.I)
_ZERO_ERROR, _GAIN_ERROR = 10, 0.05  # of a current's channel: in pA, and as a share
_WRONG_UNIT = 100  # times the command
_STRONG = 50_000  # pA, which few cells are ever given
_LAG_MS = 1.5  # by which an amplifier may follow its command
_SMOOTHING_MS = 20  # of a recording that has kept its noise


class Current(NamedTuple):
    values: Array | None
    origin: str  # how it is known, or why it is not
    warning: str = ""
    amplitude: float | None = None  # of a step whose times are unknown
    is_raw: bool = False

    @property
    def lacking(self) -> tuple[str, ...]:
        """The further warning for those who need a current, and a clean one."""
        if self.is_raw:
            return (f"the injected current is {self.origin}.",)
        if self.values is not None or self.warning:
            return ()
        cure = "State it with `currents` and `pulse`, or with `current_files`."
        cure = cure if self.amplitude is None else "Give its times as `pulse`."
        return (f"{unknown(self.origin).warning} {cure}",)


class Voltage(NamedTuple):
    channel: Channel  # as the file has it
    values: Array  # without any padding
    timing: Timing


def unknown(cause: str) -> Current:
    """Return no current, for a cause that the user would not expect."""
    return Current(None, cause, f"the injected current is unknown, as {cause}.")


def _first_time(channel: Channel) -> float:
    stamps, unit = channel.clock.times, unit_in(channel.clock.name)
    return (
        channel.clock.start if stamps is None or not unit else stamps[0] * _ALL_MILLISECONDS[unit]
    )


def _shares_clock(one: Channel, other: Channel) -> bool:
    a, b = one.clock, other.clock
    has_same_times = a.times is b.times or np.array_equal(a.times, b.times, equal_nan=True)  # type: ignore[arg-type]
    is_same = (a.step, a.stated, a.start) == (b.step, b.stated, b.start) and has_same_times
    return is_same and len(one.values) == len(other.values)


def _at_the_voltages_times(channel: Channel, voltage: Voltage, options: Options) -> Array:
    """A command is 0 before it begins and after it ends. A measurement must cover the sweep."""
    if _shares_clock(channel, voltage.channel):
        return channel.values[: len(voltage.values)]
    try:
        timing = timing_of(channel.clock, channel.values, options)
    except InputError:
        raise InputError("has times that cannot be read") from None
    own, wanted = (
        elapsed(timing, len(channel.values))[:],
        elapsed(voltage.timing, len(voltage.values))[:],
    )
    shift = _first_time(channel) - _first_time(voltage.channel)
    if not -own[-1] < shift < wanted[-1]:  # then it is a template, with a clock of its own
        shift = 0
    places = np.searchsorted(own + shift, wanted + 1e-3 * timing.step, side="right") - 1
    outside = (places < 0) | (wanted > own[-1] + shift + 0.999 * timing.step)
    if not channel.is_command and outside.sum() * voltage.timing.step > 2 * timing.step:
        raise InputError("does not last as long as the voltage")
    return np.where(outside & channel.is_command, 0, channel.values[np.maximum(places, 0)])


def from_channel(channel: Channel, called: str, voltage: Voltage, options: Options) -> Current:
    """`called` names the channel in messages."""
    from ._recorded_current import steps_and_ramps

    try:
        values = _at_the_voltages_times(channel, voltage, options)
    except InputError as error:
        return unknown(f"{called} {error.cause}")
    if (factor := PICOAMPERES[channel.unit]) != 1 or values.dtype.kind != "f":
        values = factor * values
    if not np.isfinite(largest := np.maximum(values.max(), -values.min())):
        return unknown(f"{called} has gaps")
    if largest and not 1e-3 < largest < 1e8:
        return unknown(f"{called} reaches {largest:.3g} pA, so that its unit must be wrong")
    is_strong = largest > _STRONG and channel.unit not in ("µA", "uA")  # as an oocyte's are
    warning = f"{called} reaches {largest:.3g} pA. Check its unit." * bool(is_strong)
    if channel.is_command or voltage.timing.uneven is not None:
        return Current(values, f"that of {called}", warning)
    if (shape := steps_and_ramps(values, voltage.values, voltage.timing.step)) is None:
        origin = f"that of {called}, with its noise and echoes, as it has no plain steps or ramps"
        return Current(values, origin, warning, is_raw=True)
    return Current(
        shape, f"that of {called}{', without its noise' * (shape is not values)}", warning
    )


def offset_between(command: Array, recorded: Array, step: float) -> float | None:
    """Return by how much the recording lies above the command, or None if their shapes differ."""
    from scipy import ndimage

    gap, lag = recorded - command, 2 * round(_LAG_MS / step) + 1
    offset = float(np.median(gap[command == command[0]]))
    # Beside an edge of either, the other may have any value that it has nearby.
    for one, other in ((command + offset, recorded), (recorded, command + offset)):
        low, high = ndimage.minimum_filter1d(other, lag), ndimage.maximum_filter1d(other, lag)
        slack = _ZERO_ERROR + _GAIN_ERROR * np.abs(one - one[0])
        if np.any((one < low - slack) | (one > high + slack)):
            return None
    return offset


def _compared(command: Current, recorded: Current, called: str, step: float) -> Current:
    """The command is exact, and the recording shows what the amplifier made of it."""
    if command.values is None or recorded.values is None:
        return recorded if command.values is None else command
    wave, shape = command.values, recorded.values
    if recorded.is_raw:
        from scipy import ndimage

        width = max(1, round(_SMOOTHING_MS / step))
        wave, shape = (ndimage.uniform_filter1d(one.astype(float), width) for one in (wave, shape))
    if (offset := offset_between(wave, shape, step)) is None:
        # Such a channel may be unplugged, or another cell's.
        is_apart = (
            recorded.is_raw and not np.cov(wave, shape)[0, 1] > wave.std() * shape.std() / 2 > 0
        )
        if is_apart or not _ZERO_ERROR < np.ptp(shape) < _WRONG_UNIT * (np.ptp(wave) or np.inf):
            return command._replace(
                warning=f"the command is used, though the current recorded in {called} does not "
                "follow it. Make sure that it reached the cell."
            )
        return recorded._replace(
            warning=f"the command and the current recorded in {called} disagree. The recorded "
            "one is used."
        )
    if abs(offset) < _ZERO_ERROR:
        return command._replace(origin=f"{command.origin}, which {called} confirms")
    held = f"{command.origin}, plus a holding current of {offset:.0f} pA that {called} shows"
    return Current(command.values + round(offset), held)


def with_doubts(current: Current, voltage: Array) -> Current:
    """Add a warning if the voltage goes against the current."""
    if current.values is None or current.warning:
        return current
    wave, voltage = excerpt(current.values), excerpt(voltage)
    low, high = (
        voltage[np.abs(wave - end) <= np.ptp(wave) / 10] for end in (wave.min(), wave.max())
    )
    if (
        min(len(low), len(high)) > 200
        and np.quantile(high, 0.75) < np.quantile(low, 0.25) - np.ptp(voltage) / 25
    ):
        return current._replace(warning="the voltage falls as the current rises. Check its sign.")
    return current


def _with_bias(current: Current, bias: float) -> Current:
    if current.values is None or not bias:
        return current
    if not abs(bias) < 1e8:
        return unknown(f"its bias current of {bias:.3g} pA cannot be right")
    origin = f"{current.origin}, plus a bias of {bias:.4g} pA"
    return current._replace(values=current.values + bias, origin=origin)


def injected_current(sweep: Sweep, index: int, voltage: Voltage, options: Options) -> Current:
    channels = sweep.channels
    if channels[index].unit in PICOAMPERES:
        return Current(None, "this channel is a current itself")

    def is_command(k: int) -> bool:
        return channels[k].is_command or bool(_COMMAND.search(channels[k].name))

    commanded = list(filter(is_command, currents_of(channels, index, is_strict=False)))
    has_command = bool(sweep.commands or sweep.command_faults or commanded)
    measured = [k for k in currents_of(channels, index, has_command) if not is_command(k)]

    def called(k: int) -> str:
        return f"channel {described(channels, k)}"

    def first_known(candidates: list[int]) -> tuple[int, Current]:
        tried = []
        for k in candidates:
            tried += [(k, from_channel(channels[k], called(k), voltage, options))]
            if tried[-1][1].values is not None:
                return tried[-1]
        return tried[0]

    command = Current(
        None, "the file has no command that changes, and no channel in pA for this voltage"
    )
    if index in sweep.commands:
        command = Current(sweep.commands[index][: len(voltage.values)], "the protocol's")
    elif index in sweep.command_faults:
        command = unknown(sweep.command_faults[index])
    elif commanded:
        command = _with_bias(first_known(commanded)[1], voltage.channel.bias)
    if not measured:
        return command
    k, recorded = first_known(measured)
    return _compared(command, recorded, called(k), voltage.timing.step)
