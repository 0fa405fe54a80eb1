"""The evenly spaced window of a channel that the options ask for."""

from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..runtime.arrays import Array
from ..series._window import STEP_TOLERANCE, first_sample, thin_and_cut
from ..settings import whole_ratio
from .clocks import Timing
from .options import Options
from .resampling import resampled, unbroken_window
from .timing import UnevenTimes, even_step


class Window(NamedTuple):
    values: Array
    step: float
    start: float  # the time of its first value
    interpolated: bool = False


def elapsed(timing: Timing, length: int) -> Array:
    """Each sample's time in ms, from the first."""
    if timing.uneven is None:
        return timing.step * np.arange(length)
    return timing.milliseconds * (timing.uneven.astype(float) - float(timing.uneven[0]))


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
    times = elapsed(timing, len(values))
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
