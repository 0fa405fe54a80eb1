"""Spikes, by one rule for the data and the paths, and the distance that also compares them."""

import math
from typing import NamedTuple

import numpy as np

from ..runtime.arrays import Array
from ..runtime.compiled import _compiled_only, compiled, inlined, vectorised
from ._target import PathDistance, Target
from .structure import structure_after

_STANDS_OUT = 6  # sds of the baseline: Gaussian noise does not get there
_BIMODAL = 0.6  # Sarle's coefficient is 1/3 for a Gaussian, 5/9 for a ramp and 2/3 for a sine
_STRETCHES = 10  # of the series. What lasts longer than one is a step, and no spike
_BLOCK = 64
# Of the count, height, width, regularity and jitter. With equal weights, the paper's distance wins
# fits whose spikes are half as high as a cell's.
_WEIGHTS = np.array([2, 4, 2, 1, 1])


class SpikeRule(NamedTuple):
    """A spike rises through `level`, and ends on falling half way back to `baseline`."""

    baseline: float
    level: float


@inlined
def _reaches(block: Array, level: np.float32) -> bool:
    reached = False
    for i in range(len(block)):
        reached |= block[i] > level
    return reached


@compiled
def _features(y: Array, rule: SpikeRule) -> tuple[float, float, float, float]:
    level, end = np.float32(rule.level), np.float32((rule.level + rule.baseline) / 2)
    count = above = first = last = 0
    peak, peaks, squares, spiking = level, 0.0, 0.0, False
    begin = 0
    while begin < len(y) and y[begin] > level:  # a spike whose rise was not seen does not count
        begin += 1
    for start in range(begin, len(y), _BLOCK):
        block = y[start : start + _BLOCK]
        if not (spiking or _reaches(block, level)):
            continue
        for i in range(len(block)):
            if block[i] > level:
                if not spiking:
                    squares += float(start + i - last) ** 2 if count else 0.0
                    first, last = (first if count else start + i), start + i
                    count, peak, spiking = count + 1, level, True
                above, peak = above + 1, max(peak, block[i])
            elif spiking and block[i] < end:
                peaks, spiking = peaks + peak, False
    peaks += peak if spiking else 0.0
    interval = (last - first) / (count - 1)
    variance = max(squares - (count - 1) * interval**2, 0.0) / (count - 2)
    variation = math.sqrt(variance) / interval if count > 2 else math.nan
    return float(count), peaks / count - rule.baseline, above / count, variation


@_compiled_only
def spike_features(paths: Array, rule: SpikeRule) -> Array:
    """For each float32 row: the count, the mean height above the baseline, the mean samples above
    the level, and the intervals' coefficient of variation. NaN where too few spikes define one.
    """
    features = np.empty((len(paths), 4))
    for j in range(len(paths)):
        for k, value in enumerate(_features(paths[j], rule)):  # a row at once compiles slowly
            features[j, k] = value
    return features


def _stand_out(series: Array, height: float) -> bool:
    """Whether the peaks rise above their own stretch, by more than its noise."""
    stretches = np.array_split(series, _STRETCHES)
    low, middle, top = np.transpose([np.quantile(part, [0.16, 0.5, 1]) for part in stretches])
    z = (series - series.mean()) / series.std()
    oscillates = (max(np.mean(z**3), 0) ** 2 + 1) / np.mean(z**4) > _BIMODAL
    above_noise = height > _STANDS_OUT * np.median(middle - low)
    return bool((oscillates or above_noise) and (top - middle).max() > height / 2)


def spike_rule(series: Array) -> SpikeRule:
    """Half way from the median to the highest value, or out of reach if the peaks are no spikes."""
    baseline = float(np.median(series))
    height = float(series.max()) - baseline
    rule = SpikeRule(baseline, baseline + height / 2)
    width = spike_features(series[np.newaxis].astype(np.float32), rule)[0, 2]
    is_brief, points_up = width < len(series) / _STRETCHES, height > np.ptp(series) / 4
    if is_brief and points_up and _stand_out(series, height):
        return rule
    return SpikeRule(baseline, baseline + max(1.5 * height, _STANDS_OUT * float(series.std())))


@vectorised
def jitter(y: Array) -> float:
    """The typical size of a second difference. Square roots keep the spikes from setting it."""
    total = y.dtype.type(0)
    for i in range(len(y) - 2):
        total += np.sqrt(abs(y[i + 2] - y[i + 1] - y[i + 1] + y[i]))
    return (total / (len(y) - 2)) ** 2


@compiled
def _compared(paths: Array, rule: SpikeRule, noisy: bool) -> Array:
    """The features on the scales on which they are compared. Jitter shows measurement noise."""
    features, compared = spike_features(paths, rule), np.zeros((len(paths), 5))
    for j in range(len(paths)):
        count, height, width, variation = features[j]
        compared[j, :4] = math.log(count + 1), math.log(height), math.log(width), variation
        if noisy:
            compared[j, 4] = math.log(jitter(paths[j]))
    return compared


def spikes(target: Target) -> PathDistance:
    """The paper's distance, plus alpha times the summed gaps between the spikes' features."""
    rule = spike_rule(target.series)
    observed = _compared(target.series[np.newaxis].astype(np.float32), rule, target.noisy)[0]
    defined, structural = np.isfinite(observed), structure_after(target)

    def distances(paths: Array, threshold: float) -> Array:
        gaps = (_WEIGHTS * np.abs(_compared(paths, rule, target.noisy) - observed))[:, defined]
        return structural(paths, np.where(np.isnan(gaps), 1, gaps).sum(axis=1), threshold)

    return distances
