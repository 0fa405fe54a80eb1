"""The features of spikes, and the distance that compares them beside the paper's summaries."""

import math

import numpy as np

from ..runtime.arrays import Array
from ..runtime.compiled import _compiled_only, compiled, vectorised
from ._spike_rule import SpikeRule, find_spikes, spans_of
from ._target import PathDistance, Target
from .structure import structure_after

# Of the count, height, width, regularity and jitter. With equal weights, the paper's distance wins
# fits whose spikes are half as high as a cell's.
_WEIGHTS = np.array([2, 4, 2, 1, 1])


@compiled
def _features(y: Array, rule: SpikeRule) -> tuple[float, float, float, float]:
    spans, level = spans_of(y, rule), np.float32(rule.level)
    count, above, peaks, squares = len(spans), 0, 0.0, 0.0
    for k in range(count):
        peak = level
        for value in y[spans[k, 0] : spans[k, 1]]:
            above, peak = above + (value > level), max(peak, value)
        peaks += peak
        squares += float(spans[k, 0] - spans[k - 1, 0]) ** 2 if k else 0.0
    variation = math.nan
    if count > 2:
        interval = (spans[-1, 0] - spans[0, 0]) / (count - 1)
        variance = max(squares - (count - 1) * interval**2, 0.0) / (count - 2)
        variation = math.sqrt(variance) / interval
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


def spike_rule(series: Array) -> SpikeRule:
    """Return the rule that `find_spikes` chooses for this series."""
    return find_spikes(series).rule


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
    series, rule, *_ = find_spikes(target.series)
    observed = _compared(series[np.newaxis].astype(np.float32), rule, target.noisy)[0]
    defined, structural = np.isfinite(observed), structure_after(target)

    def distances(paths: Array, threshold: float) -> Array:
        gaps = (_WEIGHTS * np.abs(_compared(paths, rule, target.noisy) - observed))[:, defined]
        return structural(paths, np.where(np.isnan(gaps), 1, gaps).sum(axis=1), threshold)

    return distances
