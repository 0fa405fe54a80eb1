"""A window of a series, at a coarser step."""

import math
from numbers import Real

import numpy as np

from ..errors import InputError
from ..runtime.arrays import Array
from ..settings import whole_ratio

STEP_TOLERANCE = 1e-3  # a 30 kHz step can only be written approximately


def is_finite(value: object) -> bool:
    return isinstance(value, Real) and math.isfinite(value)


def check_window(start: float | None, duration: float | None, scale: float) -> None:
    if duration is not None and not (is_finite(duration) and duration > 0):
        raise InputError(f"`duration` is {duration!r}. Give a positive number of ms.")
    if start is not None and not (is_finite(start) and start >= 0):
        raise InputError(f"`start` is {start!r}. Give the ms after the first sample.")
    if not is_finite(scale) or scale == 0:
        raise InputError(f"`scale` is {scale!r}. Give a finite number other than 0.")


def shortest_between(low: float, high: float) -> float:
    """The number with the fewest digits, for a user to type."""
    middle = float(low + high) / 2
    found = next((r for digits in range(17) if low <= (r := round(middle, digits)) <= high), middle)
    return int(found) if found.is_integer() else found


def duration_of(length: int, step: float) -> float:
    """A `duration` that gives so many values."""
    return shortest_between((length - 1 - 1e-7) * step, (length - 0.6) * step)


def start_at(time: float, step: float) -> float | None:
    """A `start` that gives the sample at this time."""
    return shortest_between(time - 1e-5 * step, time + 1e-5 * step) or None


def first_sample(start: float, step: float) -> int:
    return math.ceil(start / step - 1e-3)


def ends_before(last: float, start: float) -> InputError:
    return InputError(f"It ends at {last:g} ms, before {start:g}. Lower `start`.", start=None)


def lasts_only(held: float, start: float, duration: float) -> InputError:
    after = f" after {start:g}" if start else ""
    cure = {"duration": held} if held else {"start": None}
    return InputError(f"It lasts {held} ms{after}, not {duration:g}. Lower `duration`.", **cure)


def thin_and_cut(
    values: Array, step: float, obs_step: float, duration: float | None, start: float = 0
) -> Array:
    """Every k-th value, unfiltered, from the time `start` on, for `duration`."""
    if not (every := whole_ratio(obs_step, step, STEP_TOLERANCE)):
        raise InputError(
            f"Its step, {step:g} ms, cannot give {obs_step:g} ms. "
            f"Set `obs_step` to a multiple of {step:g}.",
            obs_step=float(f"{step * max(1, round(obs_step / step)):.7g}"),
        )
    if start and start > (last := (len(values) - 1) * step) + 1e-3 * step:
        raise ends_before(last, start)
    values = values[first_sample(start, step) :]
    values = values[::every]
    if duration is None:
        return values
    if duration > (len(values) + 1e-6) * obs_step:
        held = duration_of(len(values), obs_step) if len(values) > 1 else 0
        raise lasts_only(held, start, duration)
    return values[: int(duration / obs_step + 1e-6) + 1]


def _runs(holds: Array) -> Array:
    """Return a row for each run of true values: its first sample, and the first after it."""
    return np.flatnonzero(np.diff(np.r_[False, holds, False])).reshape(-1, 2)


def outline(times: Array, values: Array, most: int) -> tuple[Array, Array]:
    """Return the extremes of each short stretch, so that a picture loses no spike."""
    if len(values) <= most:
        return times, values
    firsts = np.linspace(0, len(values), most // 2, endpoint=False).astype(int)
    extremes = [pick.reduceat(values, firsts) for pick in (np.minimum, np.maximum)]
    return np.repeat(times[firsts], 2), np.column_stack(extremes).ravel()
