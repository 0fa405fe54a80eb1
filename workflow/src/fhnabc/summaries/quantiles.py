"""Exact quartiles without sorting the series: a search finds the few values that matter.

It counts 16-bit codes of the values, because counting vectorises and a histogram does not.
"""

import numpy as np

from ..runtime.arrays import Array
from ..runtime.compiled import compiled, inlined
from .moments import clip

_CODES = 2**15
_LONGEST_COUNT = 2**15 - 1
_FEW = 12  # values among which it is quicker to select than to search on
_BOLDNESS = 0.8  # of a cut: 0 bisects, and 1 interpolates, which can stall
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


@compiled
def _quantile(y: Array, codes: Array, probability: float) -> float:
    """R's default quantile, which interpolates between two order statistics."""
    position = probability * (len(y) - 1)
    rank = int(position)
    low, high, below, up_to = 0, _CODES, 0, len(y)  # codes from low to high - 1 hold both
    while up_to - below > _FEW and high - low > 1:
        share = 0.5 + _BOLDNESS * ((rank + 1 - below) / (up_to - below) - 0.5)
        cut = low + 1 + int(share * (high - low - 1))
        count = _count_below(codes, cut)
        if count <= rank:
            low, below = cut, count
        elif count > rank + 1:
            high, up_to = cut, count
        else:
            break

    values = _with_codes(y, codes, low, high, up_to - below)
    lower, upper = _select(values, rank - below), _select(values, rank - below + 1)
    return lower + (position - rank) * (upper - lower)


@compiled
def interquartile_range(y: Array, mean: float, sd: float) -> float:
    """For finite y with sd > 0. By Cantelli's inequality the quartiles lie within 2 sd."""
    real = y.dtype.type
    origin, scale = real(mean - 2 * sd), real(min(_CODES / (4 * sd), 1e30))
    codes = np.empty(len(y), np.int16)
    for i in range(len(y)):
        codes[i] = np.int32(clip((y[i] - origin) * scale, real(0), real(_CODES - 1)))
    return _quantile(y, codes, 0.75) - _quantile(y, codes, 0.25)
