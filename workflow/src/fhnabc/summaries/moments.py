"""Vectorised sums over one series, in its own precision."""

import numpy as np

from ..runtime.arrays import Array
from ..runtime.compiled import inlined, vectorised


@inlined
def clip(x: float, low: float, high: float) -> float:
    """Vectorises better than `min` and `max`."""
    x = x if x > low else low
    return x if x < high else high


@vectorised
def mean(y: Array) -> float:
    pivot, total = y[len(y) // 2], y.dtype.type(0)  # sums about a typical value lose less
    for i in range(len(y)):
        total += y[i] - pivot
    return pivot + total / len(y)


@vectorised
def centre(y: Array, out: Array) -> float:
    """Write y minus its mean to `out`, and return the mean."""
    average = y.dtype.type(mean(y))
    for i in range(len(y)):
        out[i] = y[i] - average
    return average


@vectorised
def centre_rows(paths: Array) -> None:
    for j in range(len(paths)):
        y = paths[j]
        average = y.dtype.type(mean(y))
        for i in range(len(y)):
            y[i] -= average


@vectorised
def lagged_product(y: Array, lag: int | np.int64) -> float:
    later = y[lag:]
    total = y.dtype.type(0)
    for i in range(len(later)):
        total += y[i] * later[i]
    return np.float64(total)


@vectorised
def autocorrelations(centred: Array, out: Array) -> None:
    """R's `acf` at lags 1 to len(out)."""
    squares = lagged_product(centred, np.int64(0))
    for k in range(len(out)):
        out[k] = lagged_product(centred, k + 1) / squares


@vectorised
def absolute_error(a: Array, b: Array) -> float:
    total = 0.0
    for i in range(len(a)):
        total += abs(a[i] - b[i])
    return total
