"""What is measured in the answer to one step. A recorded sweep and a simulated one are alike here.

The definitions are eFEL's, whose names are given in brackets. Places are in samples.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from ..runtime.arrays import Array
from ..runtime.compiled import compiled
from ..summaries._spike_rule import SpikeRule, spans_of

_GRID = 0.1  # ms, to which a spike is resampled
_TAKE_OFF = 10  # mV/ms
_SETTLED = 0.1  # the last share of the rest, and of the step, over which the voltage is averaged
_SKIPPED, _FLAT_TIME, _FLAT_SLOPE = 1, 70, 0.005  # ms, ms and mV/ms
_FEWEST_VALUES = 5
_SMOOTHED = 10  # ms, so that the lowest voltage of a sag is not that of the noise


@compiled
def _mean(y: Array, first: int, end: int) -> float:
    total = 0.0
    for i in range(first, end):
        total += y[i]
    return total / (end - first)


@compiled
def _baseline(y: Array, first: int) -> float:
    return _mean(y, first - math.ceil(_SETTLED * first), first + 1)


@compiled
def deflection(y: Array, first: int, end: int) -> float:
    """Return the voltage at the end of the step, less that before it."""
    return _mean(y, end - math.ceil(_SETTLED * (end - first)), end) - _baseline(y, first)


@compiled
def charging_time(y: Array, step: float, first: int, end: int, sign: float) -> float:
    """Fit an exponential from just after the step's start until the voltage is flat.

    An exponential obeys y(t) = y(0) + c t - (the integral of y) / tau, so the fit is linear.
    """
    start, middle = first + math.ceil(_SKIPPED / step), (first + end) // 2
    flat, ahead = start + 1, min(round(_FLAT_TIME / step), end - 1 - middle)
    while flat < middle and (
        sign * (y[flat + 1] - y[flat - 1]) > 2 * step * _FLAT_SLOPE
        or sign * (y[flat + ahead] - y[flat]) > ahead * step * _FLAT_SLOPE
    ):
        flat += 1
    n = flat - start
    if n < _FEWEST_VALUES:
        return np.nan
    area = s_v = s_a = s_tv = s_ta = s_av = s_aa = 0.0
    for k in range(n):
        t, v = k - (n - 1) / 2, y[start + k] - y[flat]
        a, area = area + v / 2, area + v
        s_v, s_a, s_tv, s_ta = s_v + v, s_a + a, s_tv + t * v, s_ta + t * a
        s_av, s_aa = s_av + a * v, s_aa + a * a
    s_tt = n * (n * n - 1.0) / 12
    covariance = s_av - s_a * s_v / n - s_ta * s_tv / s_tt
    variance = s_aa - s_a * s_a / n - s_ta * s_ta / s_tt
    return -step * variance / covariance if covariance < 0 < variance else np.nan


@compiled
def _peak_of(y: Array, span: Array) -> int:
    peak = span[0]
    for i in range(span[0], span[1]):
        peak = i if y[i] > y[peak] else peak
    return peak


@compiled
def _peak_times(y: Array, rule: SpikeRule) -> Array:
    """Each is the top of the parabola through a spike's highest sample and its neighbours."""
    spans = spans_of(y, rule)
    times = np.empty(len(spans))
    for k in range(len(spans)):
        i = _peak_of(y, spans[k])
        up, down = y[i] - y[i - 1], y[i] - y[min(i + 1, len(y) - 1)]
        times[k] = i + (up - down) / (2 * (up + down))
    return times


@compiled
def spike_shape(y: Array, step: float, rule: SpikeRule) -> tuple[float, float, float]:
    """Return the mean threshold, width and height of the spikes that y holds whole.

    The threshold is where the upstroke begins to rise faster than 10 mV/ms. The width is taken
    half way from there to the peak.
    """
    spans, count, thresholds, widths, heights = spans_of(y, rule), 0, 0.0, 0.0, 0.0
    for k in range(len(spans)):
        begin, peak = spans[k, 0], _peak_of(y, spans[k])
        while begin > 1 and y[begin] - y[begin - 2] > 2 * step * _TAKE_OFF:
            begin -= 1
        half, up, down = (y[begin] + y[peak]) / 2, peak, peak
        while y[up] > half:
            up -= 1
        while down < len(y) and y[down] > half:
            down += 1
        if begin < spans[k, 0] and up < peak < down < len(y):
            rise = up + (half - y[up]) / (y[up + 1] - y[up])
            fall = down - (half - y[down]) / (y[down - 1] - y[down])
            count, thresholds, widths = count + 1, thresholds + y[begin], widths + fall - rise
            heights += y[peak] - y[begin]
    if not count:
        return np.nan, np.nan, np.nan
    return thresholds / count, step * widths / count, heights / count


@dataclass(frozen=True, eq=False)
class StepResponse:
    """A measure is NaN where the sweep does not allow it."""

    voltage: Array  # float32
    step: float
    first: int  # of the step's samples
    end: int
    size: float  # in pA above the holding current
    rule: SpikeRule

    @cached_property
    def spikes(self) -> Array:
        times = _peak_times(self.voltage, self.rule)
        return times[(times >= self.first) & (times < self.end)]

    @cached_property
    def _shape(self) -> tuple[float, float, float]:
        grid = np.arange(0, self.end - 1, _GRID / self.step)
        resampled = np.interp(grid[grid >= self.first], np.arange(len(self.voltage)), self.voltage)
        return spike_shape(resampled.astype(np.float32), _GRID, self.rule)

    @property
    def _is_passive(self) -> bool:
        return bool(self.size) and not len(self.spikes)

    def rate(self) -> float:
        """In Hz: the spikes in the step [spike_count_stimint], over its length."""
        return 1000 * len(self.spikes) / (self.step * (self.end - self.first))

    def resistance(self) -> float:
        """In MΩ [ohmic_input_resistance_vb_ssse]."""
        moved = deflection(self.voltage, self.first, self.end)
        return 1000 * moved / self.size if self._is_passive else np.nan

    def time_constant(self) -> float:
        """In ms [time_constant]."""
        found = charging_time(self.voltage, self.step, self.first, self.end, np.sign(self.size))
        return found if self._is_passive else np.nan

    def adaptation(self) -> float:
        """The last interval over the first [all_ISI_values]."""
        intervals = np.diff(self.spikes)
        return intervals[-1] / intervals[0] if len(intervals) > 1 else np.nan

    def threshold(self) -> float:
        """In mV: the mean over the step's spikes [AP_begin_voltage]."""
        return self._shape[0]

    def width(self) -> float:
        """In ms: the mean over the step's spikes [AP_duration_half_width]."""
        return self._shape[1]

    def height(self) -> float:
        """In mV above the threshold: the mean over the step's spikes [AP_amplitude]."""
        return self._shape[2]

    def trough(self) -> float:
        """In mV: the mean of the lowest voltages between spikes [min_voltage_between_spikes]."""
        lows = [self.voltage[a:b].min() for a, b in pairwise(self.spikes.astype(int))]
        return float(np.mean(lows)) if lows else np.nan

    def rest(self) -> float:
        """In mV, just before the step [voltage_base]."""
        return _baseline(self.voltage, self.first)

    def sag(self) -> float:
        """The share of a negative step's deepest fall that is gone by its end [sag_ratio1]."""
        during = self.voltage[self.first : self.end]
        count = min(math.ceil(_SMOOTHED / self.step), len(during))
        fall = np.convolve(during, np.full(count, 1 / count), "valid").min() - self.rest()
        is_shown = self._is_passive and max(self.size, fall) < 0
        return 1 - deflection(self.voltage, self.first, self.end) / fall if is_shown else np.nan
