"""A column of times: whether it is one, whether it is evenly spaced, and where it has gaps."""

import math

import numpy as np
import pandas as pd

from ..errors import InputError
from ..runtime.arrays import Array
from ._limits import excerpt

_MOST_LEVELS = 20  # of a staircase that is a stimulus


class UnevenTimes(InputError):
    """Rounding does not explain the scatter of the time stamps."""


def is_whole(column: Array) -> bool:
    known = column[np.isfinite(column)]
    return len(known) > 0 and bool(np.all(known == np.round(known)))


def runs_like_time(column: Array) -> bool:
    """Nearly monotonic, so that a faulty clock is reported rather than fitted as a voltage."""
    column = excerpt(column)
    column = column[np.isfinite(column)].astype(float)
    if len(column) < 3 or np.ptp(column) == 0:
        return False
    travel, changes = column[-1] - column[0], np.diff(column)[column[1:] != column[:-1]]
    onward = abs(travel) >= np.ptp(column) / 2 and np.mean(changes * travel < 0) < 0.02
    return bool(onward and len(changes) > min(_MOST_LEVELS, len(column) / 2))


def _resolution(times: Array) -> float:
    """The rounding of the stamps, taken from the largest, which have the fewest decimals."""
    largest = np.abs(times).max()
    top = times[np.abs(times) >= 10 ** math.floor(math.log10(largest))].astype(float)
    top = top if len(top) > 10 else times[-max(10, len(times) // 2) :].astype(float)
    for power in range(math.floor(math.log10(largest)), math.floor(math.log10(largest)) - 9, -1):
        if np.allclose(top / 10.0**power, np.round(top / 10.0**power), rtol=0, atol=1e-4):
            return 10.0**power
    return float(2 * np.spacing(largest))


def _mostly_rises(times: Array) -> bool:
    return bool(np.sum(times[1:] > times[:-1]) > np.sum(times[1:] < times[:-1]))


def even_step(times: Array) -> float:
    """The spacing of evenly spaced, perhaps rounded, time stamps."""
    if len(missing := np.flatnonzero(~np.isfinite(times))):
        raise InputError(f"The time of its sample {missing[0] + 1} is missing. Repair that row.")
    if len(times) < 3 or not _mostly_rises(times):
        raise InputError("Its times are too few, or do not rise. Repair the time column.")
    position = np.arange(len(times)) - (len(times) - 1) / 2
    elapsed = times.astype(float) - float(times[0])
    step = float(np.sum(position * elapsed) / np.sum(position**2))
    scatter, rounding = np.ptp(elapsed - step * position), _resolution(times)
    # Rounding explains scatter, except where one lost or repeated sample would look the same.
    coarse = rounding + max(0.1 * step, 0.05 * rounding)
    allowed = coarse if rounding > 1.5 * step else min(1.1 * rounding, 0.85 * step)
    if scatter > max(allowed, 0.02 * step) or step <= 0:
        gaps = np.diff(elapsed)
        worst = int(np.argmax(np.abs(gaps - step)))
        raise UnevenTimes(
            f"Its times are uneven: sample {worst + 2} comes {gaps[worst]:.6g} after the one "
            f"before, and the usual step is {np.median(gaps[gaps > 0]):.6g}."
        )
    shortest = (float(f"{step:.{digits}e}") for digits in range(17))
    return next(s for s in shortest if abs(s - step) <= 2 * scatter / len(times) + 1e-9 * step)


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
