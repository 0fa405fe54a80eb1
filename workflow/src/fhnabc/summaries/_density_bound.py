"""A lower bound on the density's error, from a histogram of the path.

Two densities differ by at least as much as their masses do in the cells between some cuts. The
histogram brackets the bandwidth and the mass below each cut, for under half the density's cost.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy import float32
from scipy.special import ndtr

from ..runtime.arrays import Array
from ..runtime.compiled import compiled, inlined, vectorised
from ..runtime.polynomials import approximate, polynomial
from .density import GRID, GRID_STEP
from .moments import clip

_SHARES = np.arange(1, 16) / 16  # of the observed mass below each cut
_BINS, _WIDTH = 2048, GRID_STEP / 4  # around 0, which lies midway between two points of the grid
_ANYWHERE, _QUARTILES = 1.01, np.array([0.25, 0.75])  # a bin's width with rounding, in bins
_WIDEST = 0.3  # a bandwidth with which no mass from those bins leaves the grid
_TAIL = 3.2  # in sds. Beyond it, the normal probability is taken as constant
_ODD_PART = approximate(lambda z2: (ndtr(np.sqrt(z2)) - 0.5) / np.sqrt(z2), 4, 0, _TAIL**2)


class Cuts(NamedTuple):
    places: Array  # each midway between two points of the grid
    masses: Array  # of the observed density, below each place
    total: float


def cuts_of(density: Array) -> Cuts:
    below = np.cumsum(density) * GRID_STEP
    points = np.unique(np.searchsorted(below[:-1], _SHARES))
    return Cuts(GRID[points] + GRID_STEP / 2, below[points], below[-1])


@compiled
def _histogram(y: Array) -> Array:
    """The outermost two bins also take all that lies beyond them."""
    codes, counts = np.empty(len(y), np.uint16), np.zeros(_BINS, np.int32)
    for i in range(len(y)):
        position = y[i] * float32(1 / _WIDTH) + float32(_BINS / 2)
        codes[i] = np.int32(clip(position, float32(0), float32(_BINS - 1)))
    for code in codes:
        counts[code] += 1
    return counts


@vectorised
def _bandwidths(counts: Array, below: Array) -> tuple[float, float]:
    """The least and the most that Silverman's rule gives, with each value anywhere in its bin."""
    n, total, squares = below[-1], 0.0, 0.0
    for k in range(_BINS):
        moment = counts[k] * np.float64(np.int32(k))
        total, squares = total + moment, squares + moment * np.int32(k)
    sd, ranks = math.sqrt(max(squares - total**2 / n, 0) / (n - 1)), (n - 1) * _QUARTILES
    low, high = np.searchsorted(below, ranks), np.searchsorted(below, ranks + 2)
    least = min(sd - _ANYWHERE / 2, (low[1] - high[0] - _ANYWHERE) / 1.34)
    most = min(sd + _ANYWHERE / 2, (high[1] - low[0] + _ANYWHERE) / 1.34)
    if least <= 0:  # a spread of 0 falls back on the sd, and an sd of 0 on anything
        most = sd + _ANYWHERE / 2 if sd > _ANYWHERE / 2 else math.inf
    return 0.9 * _WIDTH * n**-0.2 * least, 0.9 * _WIDTH * n**-0.2 * most


@inlined
def _most_below(narrow: float, wide: float) -> Array:
    """For the bins around a cut, the most that a value there can add to the mass below the cut.

    Binning and interpolation each add 0 to step² / 4 to the kernel's variance, and the sum over the
    grid takes step² / 12 away.
    """
    sharp = float32(_WIDTH / math.sqrt(narrow**2 - GRID_STEP**2 / 12))
    blunt = float32(_WIDTH / math.sqrt(wide**2 + 5 * GRID_STEP**2 / 12))
    reach = int(_TAIL / blunt) + 2
    shares = np.empty(2 * reach, float32)
    for k in range(len(shares)):
        gap = float32(np.int32(reach - k))
        z = clip(max(gap * sharp, gap * blunt), float32(-_TAIL), float32(_TAIL))
        shares[k] = float32(0.5) + z * polynomial(_ODD_PART, z * z)
    return shares


@vectorised
def _masses(counts: Array, shares: Array, mirrored: Array) -> tuple[float, float]:
    least = most = float32(0)
    for k in range(len(counts)):
        least += float32(counts[k]) * (float32(1) - mirrored[k])
        most += float32(counts[k]) * shares[k]
    return np.float64(least), np.float64(most)


@compiled
def least_error(y: Array, cuts: Cuts, least_bandwidth: float, most_bandwidth: float) -> float:
    """The density of y has at least this error, with Silverman's bandwidth kept to those limits."""
    if not len(cuts.places):
        return 0.0
    counts = _histogram(y)
    below = np.cumsum(counts)
    narrow, wide = _bandwidths(counts, below)
    narrow = clip(narrow, least_bandwidth, most_bandwidth)
    wide = clip(wide, least_bandwidth, most_bandwidth)
    # A kernel that is narrower than the grid's step falls between its points.
    if counts[0] or counts[-1] or narrow < GRID_STEP or wide > _WIDEST:
        return 0.0
    shares = _most_below(narrow, wide)
    # The polynomial, R's excess mass and the beat between its bins and its grid move a mass by
    # 0.0021 at most. Binning also skews the kernel, which adds up to the second term.
    margin = 0.0025 + 0.012 * (GRID_STEP / narrow) ** 3
    mirrored, gap, moved = shares[::-1].copy(), 0.0, 0.0
    for k in range(len(cuts.places)):
        first = _BINS // 2 + round(cuts.places[k] / _WIDTH) - len(shares) // 2
        if first > 0 and first + len(shares) <= _BINS:
            least, most = _masses(counts[first : first + len(shares)], shares, mirrored)
            beyond = below[first - 1] / len(y) - cuts.masses[k]
            # The gap between the masses starts at 0, and moves only where a cut forces it to.
            forced = clip(gap, beyond + least / len(y) - margin, beyond + most / len(y) + margin)
            gap, moved = forced, moved + abs(forced - gap)
    return moved + max(0.0, abs(1 - cuts.total - gap) - margin)  # the grid's end is a last cut
