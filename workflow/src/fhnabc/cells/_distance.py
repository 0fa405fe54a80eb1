"""The features by which the cell model is fitted, and the distance between them."""

import math
from typing import NamedTuple

import numpy as np

from ..runtime.arrays import Array
from ..runtime.compiled import compiled, inlined, vectorised
from ..summaries._spike_rule import SpikeRule, Spikes, spans_of
from ..summaries._spikes import jitter
from ..summaries.moments import mean
from ..summaries.quantiles import _coded, _quantile

# The features in the order of their cost, each with an offset and a scale. Its gap is that between
# the logarithms of feature + offset, over the scale.
FITTED = {
    "sd": (0, 0.05),
    "jitter": (0, 0.02),
    "spike count": (0.5, 0.08),
    "spike height": (0, 0.015),
    "spike width": (0, 0.02),
    "spike regularity": (0.002, 0.3),
    "trough depth": (0, 0.06),
    "interquartile range": (0, 0.1),
    "spike shape": (0, 0.01),  # a gap already: that between the mean spikes, over the height
}
SD, JITTER, COUNT, HEIGHT, WIDTH, REGULARITY, TROUGH, RANGE, SHAPE = range(len(FITTED))
FAR = 1e6  # the distance of a path that lacks a feature
BEFORE, AFTER = 2, 6  # the mean spike's reach from its rise, in widths


class Cell(NamedTuple):
    """What paths are compared with. Times are in samples, and heights above the median."""

    level: float  # through which a spike rises
    before: int  # samples of the mean spike before its rise
    mean_spike: Array
    features: Array
    offsets: Array
    scales: Array


@vectorised
def _sd(y: Array, average: float) -> float:
    centre, total = np.float32(average), np.float32(0)
    for i in range(len(y)):
        total += (y[i] - centre) * (y[i] - centre)
    return math.sqrt(total / len(y))


@compiled
def median_of(y: Array) -> float:
    average = mean(y)
    sd = _sd(y, average)
    return _quantile(y, _coded(y, average, sd), 0.5) if 0 < sd < math.inf else math.nan


@compiled
def each_spike(y: Array, spans: Array, median: float) -> Array:
    """Return rows of the whole spikes' times of rise, widths, heights and next troughs' depths.

    Rise and width are at half of a spike's own height. The last has no trough.
    """
    whole = len(spans) - (len(spans) > 0 and spans[-1, 1] == len(y))
    found = np.zeros((4, whole))
    for k in range(whole):
        peak, trough = spans[k, 0], y[spans[k, 1]]
        for i in range(spans[k, 0], spans[k, 1]):
            peak = i if y[i] > y[peak] else peak
        for i in range(spans[k, 1], spans[k + 1, 0] if k + 1 < whole else 0):
            trough = min(trough, y[np.uint64(i)])
        half, up, down = (y[peak] + median) / 2, peak - 1, spans[k, 1]
        while up > 0 and y[up] > half:
            up -= 1
        while y[down - 1] <= half:
            down -= 1
        rise = up + (half - y[up]) / (y[up + 1] - y[up]) if y[up] <= half else 0.0
        fall = down - (half - y[down]) / (y[down - 1] - y[down])
        found[0, k], found[1, k] = rise, fall - rise
        found[2, k], found[3, k] = y[peak] - median, median - trough
    return found


@compiled
def mean_spike(y: Array, rises: Array, before: int, length: int) -> Array:
    """Average y around the `rises`, which lie between samples."""
    total, count = np.zeros(length), np.zeros(length)
    for rise in rises:
        first, share = int(rise) - before, rise - int(rise)
        for k in range(max(0, -first), min(length, len(y) - 1 - first)):
            i = np.uint64(first + k)
            total[k] += y[i] + share * (y[i + np.uint64(1)] - y[i])
            count[k] += 1
    return total / count


@inlined
def _squared_gap(cell: Cell, features: Array, k: int) -> float:
    """Soften a large gap in a lesser feature, so that one out of reach cannot spoil the spikes."""
    offset = cell.offsets[k]
    gap = math.log((features[k] + offset) / (cell.features[k] + offset)) / cell.scales[k]
    return (gap if COUNT <= k <= REGULARITY else math.asinh(gap)) ** 2


@compiled
def measure(y: Array, cell: Cell, most: float, features: Array) -> float:
    """Fill in y's features, and return the sum of their squared gaps. Stop once it passes `most`.

    The sum is NaN for a path that lacks a feature, as one with under three spikes does.
    """
    average = mean(y)
    features[SD], features[JITTER] = _sd(y, average), jitter(y)
    total = _squared_gap(cell, features, SD) + _squared_gap(cell, features, JITTER)
    if total > most or not 0 < features[SD] < math.inf:
        return total

    codes = _coded(y, average, features[SD])
    median = _quantile(y, codes, 0.5)
    spans = spans_of(y, SpikeRule(median, median + cell.level))
    features[COUNT] = len(spans)
    total += _squared_gap(cell, features, COUNT)
    if total > most:
        return total

    spikes = each_spike(y, spans, median)
    count = spikes.shape[1]
    if count < 3:
        return math.nan
    rises, interval, squares = spikes[0], (spikes[0, -1] - spikes[0, 0]) / (count - 1), 0.0
    features[HEIGHT], features[WIDTH], features[TROUGH] = 0, 0, 0
    for k in range(count):
        features[WIDTH] += spikes[1, k] / count
        features[HEIGHT] += spikes[2, k] / count
        if k:
            features[TROUGH] += spikes[3, k - 1] / (count - 1)
            squares += (rises[k] - rises[k - 1] - interval) ** 2
    features[REGULARITY] = math.sqrt(squares / (count - 2)) / interval
    for k in range(HEIGHT, TROUGH + 1):
        total += _squared_gap(cell, features, k)
    if total > most:
        return total

    features[RANGE] = _quantile(y, codes, 0.75) - _quantile(y, codes, 0.25)
    shape, squares = mean_spike(y, rises, cell.before, len(cell.mean_spike)), 0.0
    for k in range(len(shape)):
        squares += (shape[k] - median - cell.mean_spike[k]) ** 2
    features[SHAPE] = math.sqrt(squares / len(shape)) / cell.features[HEIGHT]
    return total + _squared_gap(cell, features, RANGE) + (features[SHAPE] / cell.scales[SHAPE]) ** 2


@compiled
def distances(paths: Array, cell: Cell, threshold: float) -> Array:
    """Return each path's root mean square gap. It is exact only below the `threshold`."""
    size = len(cell.features)
    found, features = np.empty(len(paths)), np.empty(size)
    for j in range(len(paths)):
        total = measure(paths[j], cell, 1.000001 * size * threshold**2, features)
        found[j] = math.sqrt(total / size) if total < math.inf else FAR
    return found


def cell_of(found: Spikes) -> Cell:
    """Measure an observed series that has at least three whole spikes."""
    y, (median, level) = found.series.astype(np.float32), found.rule
    rises, widths, *_ = each_spike(y, spans_of(y, found.rule), median)
    before, after = (math.ceil(reach * widths.mean()) for reach in (BEFORE, AFTER))
    shape = mean_spike(y, rises, before, before + after + 1) - median
    offsets, scales = np.array(list(FITTED.values()), float).T.copy()
    cell = Cell(level - median, before, shape, np.ones(len(FITTED)), offsets, scales)
    measure(y, cell, np.inf, features := np.zeros(len(FITTED)))
    # A trough can lie above the median, where the cell mostly rests, and so have no logarithm.
    for k in (TROUGH, RANGE):
        offsets[k] = features[HEIGHT] * (features[k] <= 0)
    # In a short series these are partly chance, and must not be forced.
    scales[JITTER] = max(scales[JITTER], 2 / math.sqrt(len(y)))
    scales[COUNT] = max(scales[COUNT], 1 / len(rises))
    scales[REGULARITY] = max(scales[REGULARITY], 1.5 / math.sqrt(len(rises)))
    return cell._replace(features=features)
