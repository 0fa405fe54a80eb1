"""Where a sweep fires steadily. Times are in samples, unless they are said to be in ms."""

import math
from itertools import pairwise

import numpy as np
import pandas as pd

from ..errors import InputError
from ..model._interface import Stretch
from ..runtime.arrays import Array
from ..series._checks import Origin, check_values
from ..summaries._spike_rule import spans_of
from ._settings import FEWEST_SPIKES, check_spikes, spikes_in

_STEP_MS, _ECHO_MS = 2, 50  # the time that a step takes, and in which the spikes' echoes even out
_LEAST_STEP = 0.05  # of the current's range
_STANDS_OUT = 8  # times the usual change, of the current or of the interval
_JUMP, _PAUSE = 1.7, 5  # ratios of successive intervals
_SETTLED = 0.15  # how far an interval may lie from the median, as a logarithm
_LONG_TRAIN = 10  # spikes, which are enough to show what is ordinary
_MOST_WIDTHS = 20_000  # of a window, which bounds the cost of a fit


def _runs_of(holds: Array) -> list[range]:
    edges = np.flatnonzero(np.diff(np.r_[False, holds, False]))
    return list(map(range, edges[::2], edges[1::2]))


def _without_steps(current: Array, step: float) -> list[range]:
    """Return the stretches between the steps of a current. A ramp or noise has no steps."""
    level, lag = pd.Series(current), max(1, round(_STEP_MS / step / 2))
    least = _LEAST_STEP * (level.max() - level.min())
    if np.mean(np.diff(current) != 0) > 0.01:  # it is measured, and may echo each spike
        level = level.rolling(max(1, round(_ECHO_MS / step)), 1, center=True).median()
    change = (level.shift(-lag) - level.shift(lag)).abs()
    return _runs_of(~(change > max(least, _STANDS_OUT * change.median())))


def _without_pauses(spikes: Array) -> list[Array]:
    """Split where the interval jumps by more than it does in this cell's ordinary firing."""
    if len(spikes) < FEWEST_SPIKES:
        return [spikes]
    jumps = np.abs(np.diff(np.log(np.diff(spikes))))
    most = max(math.log(_JUMP), _STANDS_OUT * float(np.median(jumps)))
    if len(spikes) < _LONG_TRAIN:  # too few to show what is ordinary
        most = min(most, math.log(_PAUSE))
    breaks = 1 + np.flatnonzero(jumps > most)
    parts = [spikes[first : last + 1] for first, last in pairwise([0, *breaks, len(spikes)])]
    # Short bursts are the way in which this cell fires. One of them alone would hide that.
    return parts if max(map(len, parts)) >= min(_LONG_TRAIN, len(spikes) / 3) else [spikes]


def _settled(train: Array, held_until: float, longest: float) -> range:
    """Leave out the first spikes, and the last if the input may have ended just after it."""
    if (count := len(train)) <= FEWEST_SPIKES:
        return range(0)
    intervals = np.diff(train)
    end = count - int(held_until < train[-1] + intervals[-1] / 2)
    is_usual = np.abs(np.log(intervals / np.median(intervals))) < _SETTLED
    onset = max(min(count // 10, _LONG_TRAIN), int(np.argmax([*is_usual, True])))
    first = max(1, min(onset, count // 3, end - FEWEST_SPIKES))
    most = max(np.searchsorted(train, train[first] + longest), first + FEWEST_SPIKES)
    return range(first, min(end, most))


def _between_spikes(times: Array, kept: range) -> tuple[float, float]:
    """Return a round start and duration, which cut no spike in two. All are in ms."""
    intervals = np.diff(times)
    midway = times + np.r_[intervals, intervals[-1]] / 2
    digits = -math.floor(math.log10(intervals.min() / 5))
    start = math.ceil(midway[kept[0] - 1] * 10**digits)
    length = math.floor(midway[kept[-1]] * 10**digits) - start
    return round(start / 10**digits, digits), round(length / 10**digits, digits)


def steady_firing(values: Array, step: float, current: Array | None, origin: Origin) -> Stretch:
    """Return the stretch with the most spikes that has no step of the current, and no pause."""
    known = max(_runs_of(np.isfinite(values)), key=len, default=range(len(values)))
    check_values(values := values[known], step, origin)
    check_spikes(values, found := spikes_in(values)[1])
    spikes, ends = spans_of(found.series.astype(np.float32), found.rule).T
    stretches = [range(len(values))] if current is None else _without_steps(current[known], step)
    trains = [
        (train, stretch)
        for stretch in stretches
        for train in _without_pauses(spikes[(stretch[0] <= spikes) & (spikes < stretch.stop)])
    ]
    train, stretch = max(trains, key=lambda pair: len(pair[0]))
    # With no step to go by, only firing up to the sweep's end shows that the input lasted.
    has_steps = len(stretches) > 1
    lasts = has_steps or stretch[-1] - train[-1] < np.diff(train).max(initial=0)
    kept = _settled(train, stretch[-1] * lasts, _MOST_WIDTHS * np.median(ends - spikes))
    guide = "the injected current and the trace" if has_steps else "the trace alone"
    if len(kept) < FEWEST_SPIKES:
        raise InputError(
            f"The sweep has {len(spikes)} spikes, but by {guide} too few of them fire steadily. "
            "Choose another `sweep`, or set `start` and `duration`."
        )
    start, duration = _between_spikes(step * (known.start + train), kept)
    reason = (
        f"Chose the longest stretch of steady firing by {guide}: `start` {start:.10g} `duration` "
        f"{duration:.10g}. It holds {len(kept)} of the sweep's {len(spikes)} spikes."
    )
    if not has_steps and len(train) < len(spikes) / 3:
        reason += " If the pauses are the cell's own, it bursts, and the fit shows only one burst."
    return Stretch(start, duration, reason)
