"""A neuron's spikes. Once their scale is known, one rule finds them in a sweep and in a path."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ..runtime.arrays import Array
from ..runtime.compiled import compiled
from ..summaries._spike_rule import SpikeRule, spans_of

_LEAST_RISE, _LOWEST_PEAK, _WIDEST = 20, -30, 30  # mV, mV and ms
_FLOOR, _LEVEL = 0.15, 0.35  # of the height, so that spikes may shrink and troughs rise in a train
_ONSET = 0.05  # of the steepest slope
BEFORE, AFTER = 2, 6  # the widths that a mean spike spans, around its rise


class Scale(NamedTuple):
    """The median spike of a cell, in mV and ms."""

    onset: float
    height: float  # above the onset
    width: float  # at half of that height

    @property
    def rule(self) -> SpikeRule:
        return SpikeRule(self.onset + _FLOOR * self.height, self.onset + _LEVEL * self.height)


def _measured(voltage: Array, step: float) -> list[Scale]:
    from scipy.signal import find_peaks

    reach, found = max(3, round(_WIDEST / 2 / step)), []
    peaks, _ = find_peaks(voltage, _LOWEST_PEAK, prominence=_LEAST_RISE, wlen=2 * reach)
    for peak in peaks[(peaks > reach) & (peaks < len(voltage) - reach)][:200]:
        before, after = voltage[peak - reach : peak + 1][::-1], voltage[peak : peak + reach]
        slopes = -np.diff(before)
        steepest = int(np.argmax(slopes[: 1 + np.argmax(before < before[0] - _LEAST_RISE) * 2]))
        onset = before[steepest + np.argmax(slopes[steepest:] < _ONSET * slopes[steepest])]
        half, width = (onset + before[0]) / 2, 0.0
        for side in (before, after):
            k = int(np.argmax(side < half))
            width += k - (half - side[k]) / (side[k - 1] - side[k]) if k else np.nan
        if width > 1.2:  # a single sample is an artefact
            found.append(Scale(onset, before[0] - onset, step * width))
    return found


def scale_of(sweeps: Iterable[tuple[Array, float]]) -> Scale | None:
    """Return the scale of the spikes in these voltages with their steps, if there are any."""
    found = [spike for voltage, step in sweeps for spike in _measured(voltage, step)]
    return Scale(*np.median(found, axis=0).tolist()) if found else None


@compiled
def spike_times(y: Array, rule: SpikeRule) -> Array:
    """Return when the float32 y rises through the rule's level, in samples and their fractions."""
    spans = spans_of(y, rule)
    times = np.empty(len(spans))
    for k in range(len(times)):
        i = spans[k, 0]
        times[k] = i - (y[i] - rule.level) / (y[i] - y[i - 1])
    return times


def offsets_of(scale: Scale, step: float) -> Array:
    """Return the samples of a mean spike, counted from its rise."""
    samples = scale.width / step
    return np.arange(-math.ceil(BEFORE * samples), math.ceil(AFTER * samples) + 1)


@compiled
def mean_spike(y: Array, times: Array, offsets: Array) -> Array:
    """Return the mean of the spikes that y holds whole, or NaN if there are none."""
    total, count = np.zeros(len(offsets)), 0
    for time in times:
        if time + offsets[0] >= 0 and time + offsets[-1] < len(y) - 1:
            first, share, count = int(time), time - int(time), count + 1
            for k in range(len(offsets)):
                i = first + offsets[k]
                total[k] += y[i] + share * (y[i + 1] - y[i])
    return total / count
