"""The features of a sweep by which the neuron model is fitted, and the distance between them."""

import math
from typing import NamedTuple

import numpy as np

from ..runtime.arrays import Array
from ..runtime.compiled import compiled, vectorised
from ..series._observation import Observation
from ..summaries._spike_rule import SpikeRule
from ..summaries._target import PathDistance
from ._measures import charging_time, deflection, spike_shape
from ._spikes import Scale, mean_spike, offsets_of, spike_times
from ._stimulus import edges_of, levels_of, pieces_of

# The gap that costs about 1, for the root of a count, a mean voltage in mV, and the mean spike as
# a share of its height.
_COUNT_GAP, _VOLTAGE_GAP, _SPIKE_GAP = 0.15, 2.0, 0.02
# Of the voltage. In a sweep that fires it also holds the spikes' timing, which is partly chance.
_SILENT_WEIGHT, _FIRING_WEIGHT = 3.0, 0.5
_SPIKE_WEIGHT = 3.0
# For the logarithms of the latency, the first and last intervals, and their local variation.
_TIMING_GAPS, _TIMING_WEIGHTS = np.array([0.2, 0.2, 0.2, 0.5]), np.array([0.3, 0.1, 0.1, 0.05])
_SHORT_LATENCY, _LOW_VARIATION = 3, 0.01  # added, so that tiny values are alike
_NO_TIMING, _NO_SPIKE = 3.0, 50.0  # what it costs to lack a feature of the cell's
# For the deflection of a silent step, as a share; for the logarithms of its time constant, of the
# adaptation and of the spike's width; and for the threshold in mV.
_PROPERTY_GAPS = np.array([0.04, 0.12, 0.12, 0.04, 0.8])
_PROPERTY_WEIGHTS = np.array([0.5, 0.5, 0.3, 0.3, 0.3])
_LEAST_DEFLECTION = 3  # mV, below which those of a silent step are mostly noise
# For each sweep. A closer fit would take the scheme's error and the rig's noise for the cell's
# doing, and so give intervals that are too narrow.
CLOSE_ENOUGH = 0.35


class Ruler(NamedTuple):
    """How one sweep and its paths are measured. Times are in samples."""

    rule: SpikeRule
    onset: float  # at which the spikes are clipped off
    step: float
    pieces: Array
    strongest: tuple[int, int]  # the stretch of the highest current, whose spikes are timed
    offsets: Array  # of the mean spike, or none if it is not compared
    pulse: tuple[int, int]  # the first stretch after the rest
    weights: Array  # of the properties; 0 for those that this sweep does not show


def ruler_for(sweep: Observation, scale: Scale, with_spike: bool = False) -> Ruler:
    assert sweep.input is not None
    edges = edges_of(sweep.input, sweep.step)
    levels = levels_of(sweep.input, edges)
    k = int(np.argmax(levels >= levels.max() - 0.05 * np.ptp(levels)))
    offsets = offsets_of(scale, sweep.step)[: None if with_spike else 0]
    pieces, strongest = pieces_of(edges, sweep.step), (int(edges[k]), int(edges[k + 1]))
    pulse = (int(edges[1]), int(edges[2])) if len(edges) > 2 else strongest
    return Ruler(
        scale.rule, scale.onset, sweep.step, pieces, strongest, offsets, pulse, np.zeros(5)
    )


@vectorised
def _clipped_mean(y: Array, top: np.float32) -> float:
    total = np.float32(0)
    for i in range(len(y)):
        total += top if y[i] > top else y[i]
    return float(total) / len(y)


@compiled
def mean_voltages(y: Array, ruler: Ruler) -> Array:
    """Return the mean of each piece of the float32 y, with the spikes clipped off."""
    means, pieces = np.empty(len(ruler.pieces) - 1), ruler.pieces
    for k in range(len(means)):
        means[k] = _clipped_mean(y[pieces[k] : pieces[k + 1]], np.float32(ruler.onset))
    return means


@compiled
def _count_before(times: Array, end: int) -> int:
    count = 0
    while count < len(times) and times[count] < end:
        count += 1
    return count


@compiled
def _timing(times: Array, ruler: Ruler) -> Array:
    (first, end), found = ruler.strongest, np.full(4, np.nan)
    t = times[_count_before(times, first) : _count_before(times, end)]
    if len(t):
        found[0] = math.log((t[0] - first) * ruler.step + _SHORT_LATENCY)
    if len(t) > 1:
        found[1], found[2] = math.log(t[1] - t[0]), math.log(t[-1] - t[-2])
    if len(t) > 4:
        variation = 0.0
        for k in range(2, len(t) - 1):
            variation += abs(t[k + 1] - 2 * t[k] + t[k - 1]) / (t[k + 1] - t[k - 1])
        found[3] = math.log(variation / (len(t) - 3) + _LOW_VARIATION)
    return found


@compiled
def _properties(y: Array, timing: Array, ruler: Ruler) -> Array:
    """Return those that have a weight, in the order of their gaps."""
    (first, end), found = ruler.pulse, np.full(5, np.nan)
    if ruler.weights[0]:
        moved = deflection(y, first, end)
        found[0] = math.log(abs(moved))
        found[1] = math.log(charging_time(y, ruler.step, first, end, np.sign(moved)))
    found[2] = timing[2] - timing[1]
    if ruler.weights[3]:
        threshold, width, _ = spike_shape(y, ruler.step, ruler.rule)
        found[3], found[4] = math.log(width), threshold
    return found


@compiled
def _features(y: Array, ruler: Ruler) -> tuple[Array, Array, Array, Array, Array]:
    """Return the roots of 1 + the spikes until each piece's end, and the other features."""
    times, roots = spike_times(y, ruler.rule), np.empty(len(ruler.pieces) - 1)
    for k in range(len(roots)):
        roots[k] = math.sqrt(1 + _count_before(times, ruler.pieces[k + 1]))
    spike = mean_spike(y, times, ruler.offsets) if len(ruler.offsets) else np.empty(0)
    timing = _timing(times, ruler)
    return roots, mean_voltages(y, ruler), timing, spike, _properties(y, timing, ruler)


@compiled
def _softened(gap: float) -> float:
    """Square a small gap but not a large one, so that no hopeless feature rules the fit."""
    return math.sqrt(1 + gap * gap) - 1


@compiled
def _distances(paths: Array, ruler: Ruler, cell: tuple, height: float) -> Array:
    distances, pieces = np.empty(len(paths)), len(ruler.pieces) - 1
    of_voltage = _FIRING_WEIGHT if cell[0][-1] > 1 else _SILENT_WEIGHT
    for j in range(len(paths)):
        roots, means, timing, spike, properties = _features(paths[j], ruler)
        total = _softened((roots[-1] - cell[0][-1]) / _COUNT_GAP)
        for k in range(pieces):
            total += _softened((roots[k] - cell[0][k]) / _COUNT_GAP) / pieces
            total += of_voltage * math.asinh((means[k] - cell[1][k]) / _VOLTAGE_GAP) ** 2 / pieces
        for k in range(len(timing)):
            if not math.isnan(cell[2][k]):
                gap = (timing[k] - cell[2][k]) / _TIMING_GAPS[k]
                total += _TIMING_WEIGHTS[k] * (_NO_TIMING if gap != gap else math.log1p(gap**2))
        for k in range(len(properties)):
            if ruler.weights[k] and not math.isnan(cell[4][k]):
                gap = (properties[k] - cell[4][k]) / _PROPERTY_GAPS[k]
                total += ruler.weights[k] * (2 * _NO_TIMING if gap != gap else math.log1p(gap**2))
        squares = 0.0
        for k in range(len(spike)):
            squares += (spike[k] - cell[3][k]) ** 2 / len(spike)
        gap = math.sqrt(squares) / (_SPIKE_GAP * height)
        distances[j] = total + (_NO_SPIKE if gap != gap else _SPIKE_WEIGHT * _softened(gap))
    return distances


def distance_from(
    sweep: Observation, scale: Scale, with_spike: bool, is_strongest: bool
) -> PathDistance:
    ruler, y = ruler_for(sweep, scale, with_spike), sweep.values.astype(np.float32)
    first, end = ruler.pulse
    is_silent = first > 0 and not np.any(spike_times(y, scale.rule) < end)
    is_passive = is_silent and abs(deflection(y, first, end)) > _LEAST_DEFLECTION
    is_shown = np.array([is_passive, is_passive, is_strongest, with_spike, with_spike])
    ruler = ruler._replace(weights=_PROPERTY_WEIGHTS * is_shown)
    cell = _features(y, ruler)
    return lambda paths, _threshold: _distances(paths, ruler, cell, scale.height)
