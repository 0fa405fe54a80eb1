"""Exact quartiles without sorting the series: bisection finds the few values that matter.

It counts 16-bit codes of the values, because counting vectorises and a histogram does not.
"""

import numpy as np

from ..runtime.arrays import Array
from ..runtime.compiled import compiled, inlined
from .moments import clip

_CODES = 2**15
_LONGEST_COUNT = 2**15 - 1
_BLOCK = 64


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


@compiled
def _quantile(y: Array, codes: Array, probability: float) -> float:
    """R's default quantile, which interpolates between two order statistics."""
    position = probability * (len(y) - 1)
    rank = int(position)
    low, high, below, up_to = 0, _CODES, 0, len(y)  # codes from low to high - 1 hold both
    while up_to - below > 24 and high - low > 1:
        cut = (low + high) // 2
        count = _count_below(codes, cut)
        if count <= rank:
            low, below = cut, count
        elif count > rank + 1:
            high, up_to = cut, count
        else:
            break

    values, found = np.empty(up_to - below + 1, y.dtype), 0
    width = np.uint16(high - low)
    for start in range(0, len(y), _BLOCK):
        block, block_values = codes[start : start + _BLOCK], y[start : start + _BLOCK]
        hit = False
        for i in range(len(block)):
            hit |= np.uint16(block[i] - low) < width
        if hit:
            for i in range(len(block)):
                values[np.uint32(found)] = block_values[i]
                found += np.uint16(block[i] - low) < width
    lower = _select(values[:found], rank - below)
    upper = _select(values[:found], rank - below + 1)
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
