"""Exact quartiles without sorting the series: a search finds the few values that matter.

It counts 16-bit codes of the values, because counting vectorises and a histogram does not.
"""

import math

import numpy as np

from ..runtime.arrays import Array
from ..runtime.compiled import _compiled_only, compiled, inlined
from .moments import clip

_CODES = 2**15
_LONGEST_COUNT = 2**15 - 1
_FEW = 8  # values among which it is quicker to select than to search on
_COLUMNS = 256


@inlined
def _select(values: Array, rank: int) -> float:
    """The value of a given rank, by Hoare's selection. It reorders `values`."""
    left, right = 0, len(values) - 1
    while left < right:
        pivot, i, j = values[rank], left, right
        while i <= j:
            while values[i] < pivot:
                i += 1
            while values[j] > pivot:
                j -= 1
            if i <= j:
                values[i], values[j] = values[j], values[i]
                i, j = i + 1, j - 1
        left, right = (i if j < rank else left), (j if rank < i else right)
    return values[rank]


@inlined
def _count_below(codes: Array, cut: int) -> int:
    total, limit = 0, np.int16(cut)
    for start in range(0, len(codes), _LONGEST_COUNT):
        part, count = codes[start : start + _LONGEST_COUNT], np.int16(0)
        for i in range(len(part)):
            count = np.int16(count + np.int16(part[i] < limit))
        total += count
    return total


@inlined
def _with_codes(y: Array, codes: Array, low: int, high: int, count: int) -> Array:
    """The `count` values whose codes are from low to high - 1.

    Seen as a table, the codes have few columns with any such value, and only those are read.
    """
    start, width = np.int16(low), np.uint16(high - low)
    least = np.full(_COLUMNS, width)
    for first in range(0, len(y), _COLUMNS):
        row = codes[first : first + _COLUMNS]
        for k in range(len(row)):
            least[k] = min(least[k], np.uint16(row[k] - start))
    values, found = np.empty(count + 1, y.dtype), 0
    for k in range(_COLUMNS):
        if least[k] < width:
            for i in range(k, len(y), _COLUMNS):
                values[np.uint64(found)] = y[np.uint64(i)]
                found += np.uint16(codes[np.uint64(i)] - start) < width
    return values[:count]


@inlined
def _aim(wanted: float, among: int, length: int) -> float:
    """Where to cut, as a share of the range: past the interpolated place, towards the middle.

    A cut that falls just short of that place would leave most of the range.
    """
    share = wanted / among
    past = (1 + 0.3 * math.sqrt(among)) / among + 0.1 * among / length
    return min(share + past, 0.5) if share < 0.5 else max(share - past, 0.5)


@compiled
def _quantile(y: Array, codes: Array, probability: float) -> float:
    """R's default quantile, which interpolates between two order statistics."""
    position = probability * (len(y) - 1)
    rank, next_rank = int(position), math.ceil(position)
    low, high, below, up_to = 0, _CODES, 0, len(y)  # codes from low to high - 1 hold both
    while up_to - below > _FEW and high - low > 1:
        cut = low + 1 + int(_aim(rank + 1 - below, up_to - below, len(y)) * (high - low - 1))
        count = _count_below(codes, cut)
        step = 1 + 2 * (high - low) // (up_to - below)
        while rank < count <= next_rank:  # it parts the two, so move it towards the farther end
            cut = max(cut - step, low) if count - below > up_to - count else min(cut + step, high)
            count, step = _count_below(codes, cut), 2 * step
        if cut in (low, high):
            break
        if count <= rank:
            low, below = cut, count
        else:
            high, up_to = cut, count

    values = _with_codes(y, codes, low, high, up_to - below)
    lower, upper = _select(values, rank - below), _select(values, next_rank - below)
    return lower + (position - rank) * (upper - lower)


@inlined
def _coded(y: Array, mean: float, sd: float) -> Array:
    """By Cantelli's inequality the quartiles lie within 2 sd."""
    real = y.dtype.type
    origin, scale = real(mean - 2 * sd), real(min(_CODES / (4 * sd), 1e30))
    codes = np.empty(len(y), np.int16)
    for i in range(len(y)):
        codes[i] = np.int32(clip((y[i] - origin) * scale, real(0), real(_CODES - 1)))
    return codes


@_compiled_only
def interquartile_range(y: Array, mean: float, sd: float) -> float:
    """For finite y with sd > 0."""
    codes = _coded(y, mean, sd)
    return _quantile(y, codes, 0.75) - _quantile(y, codes, 0.25)
