"""An even series from uneven times. Nothing is interpolated unasked, or across a gap."""

import numpy as np
import pandas as pd

from ..errors import InputError
from ..runtime.arrays import Array
from ..series._window import ends_before, lasts_only, shortest_between

_MOST_VALUES = 20_000_000


def _noise(intervals: Array) -> float:
    """Stamps that are nearer than this are one stamp."""
    return 1e-6 * float(np.quantile(intervals[intervals > 0], 0.9, method="lower"))


def usual_step(times: Array) -> float:
    intervals = np.diff(times.astype(float))
    return float(f"{np.median(intervals[intervals > _noise(intervals)]):.6g}")


def _running_median(steps: Array, width: int) -> Array:
    """By pandas, as the median filter of SciPy 1.15.0 can crash."""
    padded = pd.Series(np.pad(steps, width // 2, mode="reflect"))
    return padded.rolling(width).median().to_numpy()[width - 1 :]


def _longest_allowed(steps: Array) -> Array:
    """On a grid, one lost sample is a gap. A solver's steps scatter, and may grow tenfold."""
    middle, long, longer = np.quantile(steps, [0.5, 0.75, 0.9], method="lower")
    if np.mean(np.abs(steps / middle - 1) < 0.02) > 0.5:
        return 1.5 * np.maximum(middle, _running_median(steps, 21))  # or a new rate
    nearby = np.pad(_running_median(steps, 3), 2, mode="reflect")
    usual = np.maximum(np.maximum(nearby[:-4], nearby[4:]), longer)
    return min(1.5 * (longer / long) ** 3, 10) * usual


def breaks(times: Array) -> Array:
    """For each interval: does time go back there, or jump further than its steps explain?"""
    intervals = np.diff(times)
    noise = _noise(intervals)
    found, onward = intervals < -noise, intervals > noise
    if onward.sum() > 2:
        found[onward] = intervals[onward] > _longest_allowed(intervals[onward])
    return found


def _window(times: Array, start: float, duration: float | None, slack: float) -> slice:
    """The samples that span the window. Times that go back count from their first pass."""
    reached = np.maximum.accumulate(times)
    if start > reached[-1]:
        raise ends_before(reached[-1], start)
    passed = int(np.searchsorted(reached, start + slack, side="right"))
    first = int(np.searchsorted(reached, reached[passed - 1]))
    if duration is None:
        return slice(first, len(times))
    if start + duration > reached[-1] + slack:
        raise lasts_only(_rounded_down(reached[-1] - start), start, duration)
    return slice(first, int(np.searchsorted(reached, start + duration - slack)) + 1)


def _rounded_down(length: float) -> float:
    return shortest_between(length * (1 - 1e-5), length * (1 + 1e-12))


def unbroken_window(times: Array, start: float, duration: float | None, step: float) -> slice:
    """The samples of the window, if it holds no gap. `times` are in ms, from 0."""
    window = _window(times, start, duration, slack=1e-3 * step)
    gaps = np.flatnonzero(breaks(times))
    if not len(inside := gaps[(gaps >= window.start) & (gaps < window.stop - 1)]):
        return window
    reached = np.maximum.accumulate(times)
    firsts, lasts = np.r_[window.start, inside + 1], np.r_[inside, window.stop - 1]
    begins = np.maximum(times[firsts], start)
    ends = np.minimum(times[lasts], start + (duration or np.inf))
    lengths = np.where(times[firsts] == reached[firsts], ends - begins, 0)
    best, k = int(np.argmax(lengths)), inside[0]
    cause = (
        f"Its times are uneven: sample {k + 2} comes {times[k + 1] - times[k]:.6g} ms after the "
        f"one before, at {times[k]:g} ms, and the usual step is {step:g}. That is a gap, which is "
        "never interpolated. Keep a stretch without gaps, with `start` and `duration`."
    )
    if lengths[best] < 2 * step:
        raise InputError(cause)
    begin = shortest_between(begins[best] - 1e-5 * step, begins[best] + 1e-4 * step)
    moved = {"start": begin} if best else {}
    raise InputError(cause, **moved, duration=_rounded_down(ends[best] - begin))


def resampled(
    times: Array, values: Array, step: float, start: float, duration: float | None
) -> Array:
    """Linear interpolation. The values of a repeated time are averaged."""
    count = int((times[-1] - start if duration is None else duration) / step + 1e-6) + 1
    if count > _MOST_VALUES:
        raise InputError(
            f"Resampling it would give {count:,} values. Check the time unit, or set `duration`.",
            duration=_rounded_down(_MOST_VALUES / 2 * step),
        )
    distinct, which = np.unique(times, return_inverse=True)
    means = np.bincount(which, weights=values) / np.bincount(which)
    return np.interp(start + step * np.arange(count), distinct, means)
