"""Where a sweep fires steadily. Times are in samples, unless they are said to be in ms."""

import math
from contextlib import suppress
from itertools import pairwise

import numpy as np
import pandas as pd

from ..errors import InputError
from ..model._interface import Stretch
from ..runtime.arrays import Array, in_groups
from ..series._checks import Origin, check_values
from ..series._window import _runs
from ..summaries._spike_rule import SpikeRule, spans_of
from ._settings import FEWEST_SPIKES, check_spikes, spikes_in

_STEP_MS, _ECHO_MS = 2, 50  # the time that a step takes, and in which the spikes' echoes even out
_LEAST_STEP = 0.05  # of the current's range
_STANDS_OUT = 8  # times the usual change, of the current or of the interval
_JUMP, _PAUSE = 1.7, 5  # ratios of successive intervals
_SETTLED = 0.15  # how far an interval may lie from the median, as a logarithm
_LONG_TRAIN = 10  # spikes, which are enough to show what is ordinary
_MOST_WIDTHS = 20_000  # of a window, which bounds the cost of a fit
_SAME_LEVEL = 10  # pA
_REBOUND_MS = 1000  # firing that lasts longer after a negative step is the cell's own
_PART, _PARTS_TRIED = 2_000_000, 3  # of a sweep that is more than twice as long


def _runs_of(holds: Array) -> list[range]:
    return [range(first, end) for first, end in _runs(holds)]


def _without_steps(current: Array, step: float) -> list[range]:
    """Return the stretches between the steps of a current. A ramp or noise has no steps."""
    if (current == current[0]).all():
        return [range(len(current))]
    level, lag = pd.Series(current), max(1, round(_STEP_MS / step / 2))
    least = _LEAST_STEP * (level.max() - level.min())
    if np.mean(np.abs(np.diff(current, 2)) > 1e-4 * least) > 0.2:  # it may echo each spike
        level = level.rolling(max(1, round(_ECHO_MS / step)), 1, center=True).median()
    change = (level.shift(-lag) - level.shift(lag)).abs()
    return _runs_of(~(change > max(least, _STANDS_OUT * change.median())))


def _without_pauses(spikes: Array) -> list[Array]:
    """Split where the interval jumps by more than it does in this cell's ordinary firing."""
    if len(spikes) < FEWEST_SPIKES:
        return [spikes]
    jumps = np.abs(np.diff(np.log(np.diff(spikes))))
    most = max(math.log(_JUMP), _STANDS_OUT * float(np.median(jumps)))
    is_break = jumps > most
    if len(spikes) < _LONG_TRAIN:  # too few to show what is ordinary
        is_pause = np.diff(spikes) > _PAUSE * np.median(np.diff(spikes))
        is_break |= (jumps > math.log(_PAUSE)) | is_pause[1:] | is_pause[:-1]
    breaks = 1 + np.flatnonzero(is_break)
    parts = [spikes[first : last + 1] for first, last in pairwise([0, *breaks, len(spikes)])]
    # Short bursts are the way in which this cell fires. One of them alone would hide that.
    return parts if max(map(len, parts)) >= min(_LONG_TRAIN, len(spikes) / 3) else [spikes]


def _is_rebound(train: Array, stretch: range, spikes: Array, current: Array, step: float) -> bool:
    """Whether the cell fires only because a negative step has ended."""
    middle, before = current[stretch[len(stretch) // 2]], current[: stretch.start][::-1]
    if not len(train) or not len(others := before[np.abs(before - middle) > _SAME_LEVEL]):
        return False
    holding = 0 if abs(current[-1]) < _SAME_LEVEL else current[0]  # it may begin with its step
    is_released = others[0] < middle < max(holding, current[0]) + _SAME_LEVEL
    fires_at_rest = np.any(current[spikes[spikes < stretch.start]] < middle + _SAME_LEVEL)
    return is_released and not fires_at_rest and step * (train[-1] - stretch.start) < _REBOUND_MS


def _settled(train: Array, held_until: float, longest: float) -> range:
    """Leave out the first spikes, and the last if the input may have ended just after it."""
    if (count := len(train)) < FEWEST_SPIKES:
        return range(0)
    intervals = np.diff(train)
    end = count - int(held_until < train[-1] + intervals[-1] / 2)
    if end <= FEWEST_SPIKES and np.ptp(np.log(intervals[-FEWEST_SPIKES + 1 :])) < _SETTLED:
        return range(count - FEWEST_SPIKES, count)  # none can be spared, and they are regular
    is_usual = np.abs(np.log(intervals / np.median(intervals))) < _SETTLED
    onset = max(min(count // 10, _LONG_TRAIN), int(np.argmax([*is_usual, True])))
    first = max(1, min(onset, count // 3, end - FEWEST_SPIKES))
    most = max(np.searchsorted(train, train[first] + longest), first + FEWEST_SPIKES)
    return range(first, min(end, most))


def _window_around(spans: Array, train: Array, ends: Array, kept: range) -> tuple[float, float]:
    """Return a round start and duration within those `ends`, which cut no spike. All are in ms.

    They lie half an interval of the train from its spikes, or midway to a nearer one outside it.
    """
    rises, falls = np.pad(spans.T, ((0, 0), (1, 1)), constant_values=(-np.inf, np.inf))
    first, last = np.searchsorted(rises, train[[kept[0], kept[-1]]])
    intervals = np.pad(np.diff(train), 1, "edge")
    before = (
        max(rises[first - 1], rises[first] - intervals[0]) if kept[0] == 0 else rises[first - 1]
    )
    room = min(intervals[kept[-1] + 1], rises[last + 1] - rises[last])
    start, end = before + (rises[first] - before) / 2, rises[last] + room / 2
    # After a broad spike, midway would still be within it.
    start = max(start, rises[first] - 0.8 * (rises[first] - falls[first - 1]), ends[0])
    end = min(max(end, falls[last] + min(room, rises[last + 1] - falls[last]) / 5), ends[1])
    leeway = min(intervals.min() / 5, rises[first] - start, end - falls[last])
    digits = -math.floor(math.log10(leeway))
    start = math.ceil(start * 10**digits)
    length = math.floor(end * 10**digits) - start
    return round(start / 10**digits, digits), round(length / 10**digits, digits)


def _steady_spikes(spans: Array, train: Array, stretch: range, has_steps: bool) -> range:
    # With no step to go by, only firing up to the sweep's end shows that the input lasted.
    lasts = has_steps or stretch[-1] - train[-1] < np.diff(train).max(initial=0)
    kept = _settled(train, stretch[-1] * lasts, _MOST_WIDTHS * np.median(np.diff(spans)))
    rises, ends = spans[np.searchsorted(spans[:, 0], train)].T
    cut_first, whole = np.sum(2 * rises - ends <= stretch[0]), np.sum(ends < stretch[-1])
    return range(max(kept.start, cut_first), min(kept.stop, whole))


def _within(
    part: slice, values: Array, step: float, current: Array | None, origin: Origin
) -> Stretch:
    whose = "the sweep's" if len(values[part]) == len(values) else "that part's"
    known = max(_runs_of(np.isfinite(values[part])), key=len, default=range(len(values[part])))
    part = slice(part.start + known.start, part.start + known.stop)
    check_values(values := values[part].astype(float), step, origin)
    check_spikes(values, found := spikes_in(values)[1], step, origin)
    if current is None and origin.amplitude < 0:
        raise InputError(
            "The sweep's step is negative, so its spikes may be a rebound. Give the step's times "
            "as `pulse`, or set `start` and `duration`."
        )
    spikes = (spans := spans_of(found.series.astype(np.float32), found.rule))[:, 0]
    current = np.zeros(len(values)) if current is None else current[part]
    stretches = _without_steps(current, step)
    trains = [
        (train, s)
        for s in stretches
        for train in _without_pauses(spikes[slice(*np.searchsorted(spikes, [s.start, s.stop]))])
    ]
    trains.sort(key=lambda pair: -len(pair[0]))
    train, stretch = next(pair for pair in trains if not _is_rebound(*pair, spikes, current, step))
    has_steps = len(stretches) > 1
    kept = _steady_spikes(spans, train, stretch, has_steps) if len(train) else range(0)
    guide = "the injected current and the trace" if has_steps else "the trace alone"
    if len(kept) < FEWEST_SPIKES:
        cause = f"by {guide} too few of them fire steadily"
        if len(trains[0][0]) > max(len(train), len(spikes) / 2):
            cause = "they are a rebound after a negative step"
        raise InputError(
            f"The sweep has {len(spikes)} spikes, but {cause}. "
            "Choose another `sweep`, or set `start` and `duration`."
        )
    low, high = np.quantile(current[train[kept[0]] : train[kept[-1]]], [0.05, 0.95])
    edges = np.array([stretch[0], stretch[-1]])
    spans, train, edges = (step * (part.start + samples) for samples in (spans, train, edges))
    start, duration = _window_around(spans, train, edges, kept)
    reason = (
        f"Chose the longest stretch of steady firing by {guide}: `start` {start:.10g} `duration` "
        f"{duration:.10g}. It holds {len(kept)} of {whose} {len(spikes)} spikes."
    )
    if not has_steps and len(train) < len(spikes) / 3:
        reason += " If the pauses are the cell's own, it bursts, and the fit shows only one burst."
    if high - low > max(_SAME_LEVEL, _LEAST_STEP * abs(high)):
        reason += (
            f" The current varies there from {low:.0f} to {high:.0f} pA, but the model assumes a "
            "constant one."
        )
    return Stretch(start, duration, reason)


def _rough_count(values: Array) -> int:
    values = values[np.isfinite(values)].astype(np.float32)
    if not len(values):
        return 0
    low, middle = np.quantile(values[::10], [0.16, 0.5]).tolist()
    if (height := float(values.max()) - middle) <= _STANDS_OUT * (middle - low):
        return 0
    return len(spans_of(values, SpikeRule(middle, middle + height / 2)))


def steady_firing(values: Array, step: float, current: Array | None, origin: Origin) -> Stretch:
    """Return the stretch with the most spikes that has no step of the current, and no pause.

    Of a very long sweep, only the parts with the most spikes are searched.
    """
    if len(values) <= 2 * _PART:
        return _within(slice(0, len(values)), values, step, current, origin)
    parts = sorted(in_groups(len(values), _PART), key=lambda part: -_rough_count(values[part]))
    for part in parts[:_PARTS_TRIED]:
        with suppress(InputError):
            found = _within(part, values, step, current, origin)
            first, last = step * part.start, step * min(part.stop, len(values))
            searched = (
                f"The sweep is long, so its part from {first:.10g} to {last:.10g} ms was searched."
            )
            return found._replace(reason=f"{searched} {found.reason}")
    return _within(parts[0], values, step, current, origin)
