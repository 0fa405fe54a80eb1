"""The invariant density, as R before 4.4 gives it: `density(y, n = 1000, from = -5, to = 5)`."""

import math

import numpy as np
from numpy.typing import ArrayLike

from ..runtime.arrays import Array, as_series
from ..runtime.compiled import compiled, inlined, merged, vectorised
from .moments import absolute_error, clip, mean
from .quantiles import interquartile_range

EDGE, POINTS = 5.0, 1000
GRID = np.linspace(-EDGE, EDGE, POINTS)
GRID_STEP = 2 * EDGE / (POINTS - 1)
_WHOLE = 32  # a loop over a multiple of this many bins is all vector code
_LAGS = 8  # of the kernel at a time
REACH = 7.0  # in bandwidths: the Gaussian has 3e-12 of its mass beyond
BINS = 1024
_UNIT_BITS, _SUM_BITS = 20, 46  # after a position's point, and of the sum of a stretch's positions
_STRETCH = 2**15
_INEXACT = 2 ** (23 - _UNIT_BITS)  # below this position, a float32 has more bits after the point


@vectorised
def bandwidth(y: Array) -> float:
    """Silverman's rule, with R's fallbacks. NaN if y is not finite."""
    average = y.dtype.type(mean(y))
    squares = y.dtype.type(0)
    for i in range(len(y)):
        squares += (y[i] - average) * (y[i] - average)
    sd = math.sqrt(squares / (len(y) - 1))
    if not math.isfinite(sd):
        return math.nan
    spread = min(sd, interquartile_range(y, np.float64(average), sd) / 1.34) if sd else 0.0
    return 0.9 * (spread or sd or abs(y[0]) or 1.0) * len(y) ** -0.2


@inlined
def _in_turn(offset: int, part: int, quarter: int) -> np.uint64:
    """Neighbours in time share a bin and would wait for each other, so four parts take turns."""
    return np.uint64(offset + part * quarter)


@compiled
def _bin_in_floats(y: Array, origin: float, scale: float) -> Array:
    real, quarter = y.dtype.type, len(y) // 4
    counts, shares = np.zeros(BINS + 2), np.zeros(BINS + 2)
    for turn in range(len(y)):
        i = _in_turn(turn // 4, turn % 4, quarter) if turn < 4 * quarter else np.uint64(turn)
        position = clip((y[i] - origin) * scale, real(0), real(BINS + 1))
        counts[int(position)] += 1
        shares[int(position)] += position - int(position)
    for k in range(BINS):
        shares[k] += counts[k + 1] - shares[k + 1]
    return shares[:BINS]


@inlined
def _add_in_integers(y: Array, origin: float, scale: float, mass: Array) -> bool:
    """One addition both counts a float32 value and sums its position. False if that would round."""
    unit, quarter = np.float32(2**_UNIT_BITS), len(y) // 4
    positions, tally = np.empty(len(y), np.uint32), np.zeros(BINS + 2, np.int64)
    factor, end = scale * unit, np.float32(BINS + 1) * unit
    for i in range(len(y)):
        positions[i] = np.int32(clip((y[i] - origin) * factor, np.float32(0), end))
    for offset in range(quarter):
        for part in range(4):
            position = positions[_in_turn(offset, part, quarter)]
            tally[np.uint64(position >> _UNIT_BITS)] += position + 2**_SUM_BITS
    for position in positions[4 * quarter :]:
        tally[np.uint64(position >> _UNIT_BITS)] += position + 2**_SUM_BITS
    for k in range(BINS):
        left, right = tally[k], tally[k + 1]
        counted = (k + 2) * (right >> _SUM_BITS) - k * (left >> _SUM_BITS)
        mass[k] += counted + (left % 2**_SUM_BITS - right % 2**_SUM_BITS) * 2.0**-_UNIT_BITS
    return not tally[:_INEXACT].any()


@compiled
def bin_linearly(y: Array, low: float, width: float) -> Array:
    """Share each value between its two nearest bins. Mass outside them is dropped.

    Position 0 is a spare bin on the left, and position BINS + 1 is one on the right.
    """
    origin, scale = y.dtype.type(low - width), y.dtype.type(1 / width)
    if isinstance(origin, np.float32):
        mass, exact = np.zeros(BINS), True
        for start in range(0, len(y), _STRETCH):
            exact &= _add_in_integers(y[start : start + _STRETCH], origin, scale, mass)
        if exact:
            return mass
    return _bin_in_floats(y, origin, scale)


@compiled
def _blur(mass: Array, spacing: float) -> tuple[Array, int, int]:
    """Convolve with exp(-x^2 / 2), sampled at `spacing`. Also gives the range that is not 0."""
    reach = int(min(REACH / spacing, BINS - 1))
    first, last = 0, BINS
    while first < last and mass[first] == 0:
        first += 1
    while first < last and mass[last - 1] == 0:
        last -= 1
    padded, kernel = np.zeros(BINS + 2 * reach + _LAGS), np.zeros(2 * reach + _LAGS)
    for k in range(first, last):
        padded[np.uint64(_LAGS + reach + k)] = mass[np.uint64(k)]
    for lag in range(reach + 1):
        kernel[reach - lag] = kernel[reach + lag] = math.exp(-0.5 * (lag * spacing) ** 2)
    first = max(first - reach, 0) // _WHOLE * _WHOLE
    last = min(-(-(last + reach) // _WHOLE) * _WHOLE, BINS)
    smooth = np.zeros(BINS)
    reached = smooth[first:last]
    for lag in range(0, 2 * reach + 1, _LAGS):
        shifted, weights = padded[first + 2 * reach - lag :], kernel[lag:]
        for k in range(len(reached)):
            total = reached[k]
            for j in range(_LAGS):
                total += weights[j] * shifted[np.uint64(k + _LAGS - j)]
            reached[k] = total
    return smooth, first, last


@merged
def bandwidth_from(y: Array, least_bandwidth: float) -> float:
    bw = bandwidth(y)
    return least_bandwidth if bw < least_bandwidth else bw


@compiled
def density_at(y: Array, bw: float) -> Array:
    """The estimate at a given bandwidth."""
    density = np.zeros(POINTS)
    if math.isnan(bw):
        density[:] = math.nan
        return density
    low, extent = -EDGE - 4 * bw, 2 * EDGE + 8 * bw
    width = extent / (BINS - 1)
    # R samples the kernel slightly finer than the bins, and does not renormalise it.
    smooth, first, last = _blur(bin_linearly(y, low, width), 2 * extent / (2 * BINS - 1) / bw)
    height, start, stride = (
        1 / (len(y) * bw * math.sqrt(2 * math.pi)),
        4 * bw / width,
        GRID_STEP / width,
    )
    begin, end = int((first - 1 - start) / stride), int((last - start) / stride) + 1
    for i in range(max(begin, 0), min(end, POINTS)):
        position = start + i * stride
        k = np.uint32(min(int(position), BINS - 2))
        density[i] = height * (smooth[k] + (position - k) * (smooth[k + 1] - smooth[k]))
    return density


@compiled
def estimate_density(y: Array, least_bandwidth: float = 0.0) -> Array:
    return density_at(y, bandwidth_from(y, least_bandwidth))


def invariant_density(v: ArrayLike) -> Array:
    """Estimate the density of a series' values, as R's `density` did before version 4.4.

    Parameters
    ----------
    v : array_like
        The series.

    Returns
    -------
    numpy.ndarray
        The density at 1000 evenly spaced points from -5 to 5.

    Examples
    --------
    >>> density = fhnabc.invariant_density(fhnabc.simulate((0.1, 1.5, 0.8, 0.3)))
    >>> round(float(density.sum() * 10 / 999), 2)
    1.0
    """
    return estimate_density(as_series(v), 0.0)


@merged
def error_at(y: Array, bw: float, observed: Array) -> float:
    return GRID_STEP * absolute_error(density_at(y, bw), observed)


@compiled
def density_error(y: Array, observed: Array, least_bandwidth: float = 0.0) -> float:
    """The integrated absolute error between the density of y and the observed one."""
    return error_at(y, bandwidth_from(y, least_bandwidth), observed)
