"""The evenly spaced window of a channel. Nothing is interpolated unasked, or across a gap."""

from dataclasses import dataclass
from typing import Any, NamedTuple, cast

import numpy as np

from ..errors import InputError
from ..runtime.arrays import Array
from ..series._window import (
    STEP_TOLERANCE,
    ends_before,
    first_sample,
    lasts_only,
    shortest_between,
    thin_and_cut,
)
from ..settings import whole_ratio
from ._limits import MOST_IN_WINDOW
from ._stamps import UnevenTimes, breaks, even_step
from .clocks import Timing
from .options import Options


class Window(NamedTuple):
    values: Array
    step: float
    start: float  # the time of its first value
    interpolated: bool = False


@dataclass(frozen=True)
class _EvenTimes:
    """It stands in for an array of times, which would take four times an ABF file's memory."""

    step: float
    length: int

    def __len__(self) -> int:
        return self.length

    def __array__(self, dtype: Any = None, copy: Any = None) -> Array:
        return self[:]

    def __getitem__(self, at: Any) -> Array:
        is_slice = isinstance(at, slice)
        return self.step * (np.arange(*at.indices(self.length)) if is_slice else at % self.length)

    def searchsorted(self, times: Array, side: str) -> Array:
        return np.clip(np.floor(times / self.step).astype(int) + 1, 0, self.length)


def elapsed(timing: Timing, length: int) -> Array:
    """Each sample's time in ms, from the first."""
    if timing.uneven is None and length > MOST_IN_WINDOW:
        return cast(Array, _EvenTimes(timing.step, length))
    if timing.uneven is None:
        return timing.step * np.arange(length)
    return timing.milliseconds * (timing.uneven.astype(float) - float(timing.uneven[0]))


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
    if count > MOST_IN_WINDOW:
        raise InputError(
            f"Resampling it would give {count:,} values. Check the time unit, or set `duration`.",
            duration=_rounded_down(MOST_IN_WINDOW / 2 * step),
        )
    distinct, which = np.unique(times, return_inverse=True)
    means = np.bincount(which, weights=values) / np.bincount(which)
    return np.interp(start + step * np.arange(count), distinct, means)


def _can_give(step: float, obs_step: float) -> bool:
    return bool(whole_ratio(obs_step, step, STEP_TOLERANCE))


def _thinned(
    values: Array, step: float, start: float, options: Options, usual: float, at: float = 0
) -> Window:
    """`at` is the time of the first of `values`."""
    obs_step = options.obs_step or (usual if _can_give(step, usual) else step)
    kept = thin_and_cut(values, step, obs_step, options.duration, start)
    return Window(kept, obs_step, at + step * first_sample(start, step))


def _step_within(timing: Timing, samples: slice) -> float | None:
    """Times with a gap may be even on one side of it."""
    if timing.uneven is None:
        return timing.step
    if timing.repeats_samples or len(times := timing.uneven[samples]) < 3:
        return None
    try:
        return float(f"{even_step(times) * timing.milliseconds:.9g}")
    except UnevenTimes:
        return None


def window_of(values: Array, timing: Timing, options: Options, usual: float) -> Window:
    """A finer recording is thinned to the step `usual` if it can be. With 0 none is."""
    start, asked = options.start or 0, options.obs_step

    def will_do(step: float) -> bool:
        return not (options.resample and asked) or _can_give(step, asked or step)

    if timing.uneven is None and will_do(timing.step):
        return _thinned(values, timing.step, start, options, usual)
    times = elapsed(timing, len(values))[:]
    samples = unbroken_window(times, start, options.duration, timing.step)
    if (step := _step_within(timing, samples)) and will_do(step):
        at = float(times[samples.start])
        return _thinned(values[samples], step, max(start - at, 0), options, usual, at)
    if not options.resample:
        intervals = np.diff(times[samples])
        raise InputError(
            f"Its times are uneven or repeated, from {intervals.min(initial=timing.step):.3g} to "
            f"{intervals.max(initial=0):.3g} ms apart. Set `resample` to interpolate them.",
            resample=True,
        )
    step = asked or max(float(f"{timing.step:.3g}"), usual)
    kept = resampled(times[samples], values[samples], step, start, options.duration)
    return Window(kept, step, start, interpolated=True)
