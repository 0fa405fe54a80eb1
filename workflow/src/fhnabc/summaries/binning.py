"""Linear binning, with which a kernel density estimate starts.

Position 0 is a spare bin on the left, and position BINS + 1 is one on the right.
"""

import numpy as np

from ..runtime.arrays import Array
from ..runtime.compiled import compiled, inlined
from .moments import clip

BINS = 1024
_UNIT_BITS, _SUM_BITS = 20, 46  # after a position's point, and of the sum of a stretch's positions
_STRETCH = 2**15
_INEXACT = 2 ** (23 - _UNIT_BITS)  # below this position, a float32 has more bits after the point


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
    """Share each value between its two nearest bins. Mass outside them is dropped."""
    origin, scale = y.dtype.type(low - width), y.dtype.type(1 / width)
    if isinstance(origin, np.float32):
        mass, exact = np.zeros(BINS), True
        for start in range(0, len(y), _STRETCH):
            exact &= _add_in_integers(y[start : start + _STRETCH], origin, scale, mass)
        if exact:
            return mass
    return _bin_in_floats(y, origin, scale)
