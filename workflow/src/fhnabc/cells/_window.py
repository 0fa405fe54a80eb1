"""Where a sweep fires steadily. Times are in samples, unless they are said to be in ms."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..errors import InputError
from ..model._interface import Stretch
from ..runtime.arrays import Array
from ..summaries._spike_rule import spans_of
from ._settings import FEWEST_SPIKES, check_spikes, spikes_in

_STEP_MS = 2  # a briefer change of the current is taken for an echo of a spike
_LEAST_STEP, _STANDS_OUT = 0.02, 8  # of the current's range, and times its usual change
_JUMP, _PAUSE = 1.7, 5  # ratios of successive intervals
_SETTLED = 0.15  # how far an interval may lie from the median, as a logarithm
_A_TRAIN = 10  # spikes
_MOST_WIDTHS = 20_000  # of a window, which bounds the cost of a fit


class _Train(NamedTuple):
    spikes: Array
    begin: int  # the current is constant from here
    end: int  # to here


def _without_steps(current: Array, step: float) -> list[tuple[int, int]]:
    """Return the stretches between the steps of a current. A ramp or noise has no steps."""
    lag = max(3, round(_STEP_MS / step))
    level = pd.Series(current).rolling(lag, center=True).median()
    change = (level.shift(-(lag // 2)) - level.shift(lag // 2)).abs()
    least = max(_LEAST_STEP * (level.max() - level.min()), _STANDS_OUT * change.median())
    edges = np.flatnonzero(np.diff(np.r_[True, change > least, True]))
    return list(zip(edges[::2], edges[1::2] - 1, strict=True))


def _without_pauses(spikes: Array) -> list[Array]:
    """Split where the interval jumps by more than it does in this cell's ordinary firing."""
    if len(spikes) < FEWEST_SPIKES:
        return [spikes]
    jumps = np.abs(np.diff(np.log(np.diff(spikes))))
    most = max(math.log(_JUMP), _STANDS_OUT * float(np.median(jumps)))
    if len(spikes) < _A_TRAIN:  # too few to show what is ordinary
        most = min(most, math.log(_PAUSE))
    breaks = 1 + np.flatnonzero(jumps > most)
    parts = [spikes[first : last + 1] for first, last in pairwise([0, *breaks, len(spikes)])]
    # Short bursts are the way in which this cell fires. One of them alone would hide that.
    return parts if max(map(len, parts)) >= min(_A_TRAIN, len(spikes) / 3) else [spikes]


def _trains(spikes: Array, stretches: list[tuple[int, int]]) -> Iterator[_Train]:
    for begin, end in stretches:
        for part in _without_pauses(spikes[(begin < spikes) & (spikes < end)]):
            yield _Train(part, begin, end)


def _settled(spikes: Array, longest: float) -> range:
    """Leave out the first spikes, and the last, after which the input may have ended."""
    count, intervals = len(spikes), np.diff(spikes)
    is_usual = np.abs(np.log(intervals / np.median(intervals))) < _SETTLED
    onset = max(1, min(count // 10, _A_TRAIN), int(np.argmax(is_usual)))
    first = min(onset, count // 3, count - FEWEST_SPIKES)
    end = min(count - (count >= _A_TRAIN), np.searchsorted(spikes, spikes[first] + longest))
    return range(first, max(end, first + FEWEST_SPIKES))


def _between_spikes(train: _Train, kept: range, step: float) -> tuple[float, float]:
    """Return a round start and duration in ms, which cut no spike in two."""
    spikes, intervals = train.spikes, np.diff(train.spikes)
    edges = np.r_[spikes[0] - intervals[0] / 2, spikes + np.r_[intervals, intervals[-1]] / 2]
    low, high = step * np.clip(edges[[kept.start, kept.stop]], train.begin, train.end)
    digits = -math.floor(math.log10(step * intervals.min() / 5))
    start, end = math.ceil(low * 10**digits), math.floor(high * 10**digits)
    return round(start / 10**digits, digits), round((end - start) / 10**digits, digits)


def steady_firing(values: Array, step: float, current: Array | None) -> Stretch:
    """Return the stretch with the most spikes that has no step of the current, and no pause."""
    _, found = spikes_in(values)
    check_spikes(values, found)
    spikes, ends = spans_of(found.series.astype(np.float32), found.rule).T
    whole = [(0, len(values) - 1)]
    stretches = whole if current is None else _without_steps(current, step) or whole
    train = max(_trains(spikes, stretches), key=lambda train: len(train.spikes))
    if (count := len(train.spikes)) < FEWEST_SPIKES + (train.begin > 0):  # one is the onset's
        raise InputError(
            f"The sweep has {len(spikes)} spikes, but too few in a row, without a pause or a step "
            "of the current. Choose another `sweep`, or set `start` and `duration`."
        )
    kept = _settled(train.spikes, _MOST_WIDTHS * np.median(ends - spikes))
    start, duration = _between_spikes(train, kept, step)
    guide = "the trace alone" if stretches == whole else "the injected current and the trace"
    reason = (
        f"Chose the longest stretch of steady firing by {guide}: `start` {start:.10g} `duration` "
        f"{duration:.10g}. It holds {len(kept)} of the sweep's {len(spikes)} spikes."
    )
    if stretches == whole and count < len(spikes) / 3:
        reason += " If the pauses are the cell's own, it bursts, and the fit shows only one burst."
    return Stretch(start, duration, reason)
