"""The invariant density, as R before 4.4 gives it: `density(y, n = 1000, from = -5, to = 5)`."""

import math

import numpy as np
from numpy.typing import ArrayLike

from ..runtime.arrays import Array, as_series
from ..runtime.compiled import compiled, vectorised
from .moments import absolute_error, clip, mean
from .quantiles import interquartile_range

EDGE, POINTS = 5.0, 1000
GRID = np.linspace(-EDGE, EDGE, POINTS)
GRID_STEP = 2 * EDGE / (POINTS - 1)
_BINS = 1024
_REACH = 7.0  # in bandwidths: the Gaussian has 3e-12 of its mass beyond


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


@compiled
def _bin_linearly(y: Array, low: float, width: float) -> Array:
    """Share each value between its two nearest bins. Mass outside them is dropped."""
    real = y.dtype.type
    origin, scale = real(low - width), real(1 / width)  # one spare bin on the left
    left, share = np.empty(len(y), np.uint16), np.empty_like(y)
    for i in range(len(y)):
        position = clip((y[i] - origin) * scale, real(0), real(_BINS + 1))
        left[i] = np.int32(position)
        share[i] = position - real(np.int32(position))
    tally = np.zeros(_BINS + 2, np.complex128)  # a count and a sum of shares, in one addition
    quarter = len(y) // 4  # neighbours in time share a bin and would wait for each other
    for offset in range(quarter):
        for part in range(4):
            i = np.uint64(offset + part * quarter)
            tally[left[i]] += complex(1.0, share[i])
    for i in range(4 * quarter, len(y)):
        tally[left[i]] += complex(1.0, share[i])
    mass = np.empty(_BINS)
    for k in range(_BINS):
        mass[k] = tally[k + 1].real - tally[k + 1].imag + tally[k].imag
    return mass


@compiled
def _blur(mass: Array, spacing: float) -> Array:
    """Convolve with exp(-x^2 / 2), sampled at `spacing`."""
    reach = int(min(_REACH / spacing, _BINS - 1))
    first, last = 0, _BINS
    while first < last and mass[first] == 0:
        first += 1
    while first < last and mass[last - 1] == 0:
        last -= 1
    occupied = mass[first:last]
    padded = np.zeros(_BINS + 2 * reach)
    kernel = np.empty(2 * reach + 1)
    for lag in range(reach + 1):
        kernel[reach - lag] = kernel[reach + lag] = math.exp(-0.5 * (lag * spacing) ** 2)
    for lag in range(len(kernel)):
        shifted, weight = padded[first + lag :], kernel[lag]
        for k in range(len(occupied)):
            shifted[k] += weight * occupied[k]
    return padded[reach : reach + _BINS]


@compiled
def estimate_density(y: Array, least_bandwidth: float = 0.0) -> Array:
    density = np.empty(POINTS)
    bw = bandwidth(y)
    if math.isnan(bw):
        density[:] = math.nan
        return density
    bw = max(bw, least_bandwidth)
    low, extent = -EDGE - 4 * bw, 2 * EDGE + 8 * bw
    width = extent / (_BINS - 1)
    # R samples the kernel slightly finer than the bins, and does not renormalise it.
    smooth = _blur(_bin_linearly(y, low, width), 2 * extent / (2 * _BINS - 1) / bw)
    height, start, stride = (
        1 / (len(y) * bw * math.sqrt(2 * math.pi)),
        4 * bw / width,
        GRID_STEP / width,
    )
    for i in range(POINTS):
        position = start + i * stride
        k = np.uint32(min(int(position), _BINS - 2))
        density[i] = height * (smooth[k] + (position - k) * (smooth[k + 1] - smooth[k]))
    return density


def invariant_density(v: ArrayLike) -> Array:
    """The kernel density estimate of v at 1000 points from -5 to 5."""
    return estimate_density(as_series(v), 0.0)


@compiled
def density_error(y: Array, observed: Array, least_bandwidth: float = 0.0) -> float:
    """The integrated absolute error between the density of y and the observed one."""
    return GRID_STEP * absolute_error(estimate_density(y, least_bandwidth), observed)
