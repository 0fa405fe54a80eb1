"""The waveform that one output of an ABF file played in one sweep, in the output's unit."""

from collections.abc import Callable
from pathlib import Path, PureWindowsPath
from typing import Any

import numpy as np

from ...errors import InputError
from ...runtime.arrays import Array
from .._sweep import Selection
from ._axon_header import Output

_FROM_EPOCHS, _FROM_FILE = 1, 2
_STEP, _RAMP = 1, 2
# The share of an epoch's change that is reached, from the time in the period, its width and period.
_TRAINS: dict[int, Callable[[Array, int, int], Array]] = {
    3: lambda t, width, period: t < width,  # pulses
    4: lambda t, width, period: np.interp(t, [0, width, period], [0, 1, 0]),  # triangles
    5: lambda t, width, period: (1 - np.cos(2 * np.pi * t / period)) / 2,
    7: lambda t, width, period: (t < width) * np.where(t < width // 2, 1, -1),  # biphasic
}
_LISTED = ("digital", "level", "duration", "period", "width")  # each for all epochs, in turn
_FIRST_LISTED, _LISTED_HOLDING = 11, 8


def is_in_use(output: Output) -> bool:
    """One that never changes may hide an outside stimulator."""
    if not output.enabled or output.source != _FROM_EPOCHS:
        return bool(output.enabled and output.source)
    changes = (e["level"] != output.holding or e["level_step"] for e in output.epochs.values())
    return bool(output.user_lists) or any(changes)


def _epochs_in(output: Output, sweep: int, has_50_epochs: bool) -> list[dict[str, Any]]:
    epochs = {
        number: epoch | {key: epoch[key] + sweep * epoch[f"{key}_step"] for key in _LISTED[1:3]}
        for number, epoch in output.epochs.items()
    }
    for parameter, text, repeats in output.user_lists:
        if parameter < _FIRST_LISTED and parameter != _LISTED_HOLDING:
            continue  # it changes what happens between the sweeps
        per_kind = 50 if has_50_epochs or parameter >= _FIRST_LISTED + 50 else 10
        kind, number = divmod(parameter - _FIRST_LISTED, per_kind)
        try:
            if kind:
                values = [float(value) for value in text.split(",") if value.strip()]
                listed = values[sweep % len(values) if repeats else min(sweep, len(values) - 1)]
                epochs[number][dict(enumerate(_LISTED))[kind]] = listed
        except (ValueError, LookupError, ZeroDivisionError):
            raise InputError(
                f"its protocol has a user list, {text[:40]!r}, of a rare kind"
            ) from None
    return [epochs[number] for number in sorted(epochs)]


def _of_epoch(epoch: dict[str, Any], before: float, room: int) -> Array:
    duration, kind = int(epoch["duration"]), epoch["kind"]
    t, period = np.arange(min(duration, room)), int(epoch["period"])
    if kind == _STEP:
        return np.full(len(t), epoch["level"])
    if kind != _RAMP and not (kind in _TRAINS and period > 0):
        raise InputError("its protocol has an epoch of a rare kind")
    if kind == _RAMP:
        return before + (epoch["level"] - before) * t / max(duration - 1, 1)
    share = _TRAINS[kind](t % period, int(epoch["width"]), period)
    return before + (epoch["level"] - before) * share


def _from_epochs(output: Output, sweep: int, length: int, has_50_epochs: bool) -> Array:
    level = output.holding
    if output.keeps_level and sweep and output.epochs:
        level = _epochs_in(output, sweep - 1, has_50_epochs)[-1]["level"]
    wave, at = np.full(length, level), length // 64
    for epoch in _epochs_in(output, sweep, has_50_epochs):
        part, level = _of_epoch(epoch, level, length - at), epoch["level"]
        wave[at : (at := at + len(part))] = part
    wave[at:] = level if output.keeps_level else output.holding
    return wave


def _traces(output_file: str, beside: Path) -> list[Array]:
    import pyabf

    name = PureWindowsPath(output_file).name
    places = (beside.with_name(name or "?"), Path(output_file), Path(name))
    if (file := next(filter(Path.is_file, places), None)) is None:
        raise InputError(f"its stimulus file {name} does not lie beside it")
    try:
        stimulus = (pyabf.ATF if file.suffix.lower() == ".atf" else pyabf.ABF)(str(file))
        # Of several channels, only the recording computer knew which is played.
        traces = np.reshape(stimulus.data, (stimulus.sweepCount, stimulus.sweepPointCount))
    except Exception:  # pyABF has no errors of its own
        raise InputError(f"its stimulus file {name} is damaged, or has several channels") from None
    return list(traces)


def _from_file(output: Output, sweep: int, length: int, traces: list[Array]) -> Array:
    """`file_trace` is 0 for all traces in turn, -1 for all but the first, or else one's number."""
    chosen = (
        traces[-output.file_trace :]
        if output.file_trace < 1
        else traces[output.file_trace - 1 :][:1]
    )
    trace = chosen[:1] if len(chosen) == 1 else chosen[sweep : sweep + 1]
    if not trace or len(trace[0]) != length:
        raise InputError("its stimulus file has fewer traces than it has sweeps, or other lengths")
    return output.file_scale * trace[0].astype(float) + output.file_offset


def waveform(
    output: Output, sweep: int, length: int, has_50_epochs: bool, path: Path, selection: Selection
) -> Array:
    """`sweep` counts from 0. An InputError says why the waveform is unknown."""
    if output.alternates and (output.keeps_level or output.source != _FROM_EPOCHS):
        raise InputError("its outputs alternate in a rare way")
    if output.alternates and sweep % 2 != output.number:
        return np.full(length, output.holding)
    if output.source == _FROM_EPOCHS:
        return _from_epochs(output, sweep, length, has_50_epochs)
    if output.source != _FROM_FILE:
        raise InputError("its protocol has a waveform of a rare kind")
    return _from_file(output, sweep, length, selection._once(_traces, output.file, path))
