"""Summaries of how a path moves: the coefficients of its own equation of motion.

Eliminating U from the model leaves V'' = cubic(V) + (quadratic(V)) V' + noise, which is linear in
its coefficients. Least squares gives them with a bias, which the simulations share.
"""

import math
from collections.abc import Callable

import numpy as np
from numba import carray

from ..runtime.arrays import Array
from ..runtime.compiled import compiled, inlined, merged, vectorised
from ..runtime.intrinsics import on_stack
from ..summaries.canonical import summarise_rows
from ..summaries.moments import lagged_product

_TERMS = 7  # 1, x, x^2, x^3, and the last change of x, x^2 and x^3
_PER_SCALE = _TERMS + 5  # with those of the residuals
_MOST_SCALES, _FEWEST_VALUES = 3, 90
_PRODUCTS = _TERMS * (_TERMS + 1)
_BLOCK = 1024  # values that are summed in float32
_RIDGE = 1e-5  # above the rounding of a block's sums


@merged
def _add_rows(x: Array, products: Array, top: int, bottom: int) -> None:
    """The column after the terms is the second difference, which they are to explain."""
    sums = carray(on_stack(_PRODUCTS, np.float32), (_TERMS, _TERMS + 1))
    sums[:] = 0
    for i in range(len(x) - 2):
        before, now = x[i], x[i + 1]
        change = now - before
        powers = np.float32(1), now, now * now, now * now * now
        slopes = now + before, now * now + now * before + before * before
        terms = (*powers, change, change * slopes[0], change * slopes[1], x[i + 2] - now - change)
        for a in range(_TERMS):
            for b in range(_TERMS + 1):
                if top <= a < bottom and b >= a:
                    sums[a, b] += terms[a] * terms[b]
    for a in range(_TERMS):
        for b in range(_TERMS + 1):
            products[a, b] += sums[a, b]


@vectorised
def _add_products(x: Array, products: Array) -> None:
    """In three passes, as the sums of all rows at once would not fit the CPU's registers."""
    _add_rows(x, products, 0, 2)
    _add_rows(x, products, 2, 4)
    _add_rows(x, products, 4, _TERMS)


@compiled
def _solve(products: Array, coefficients: Array) -> None:
    """Gaussian elimination of the normal equations, given their upper triangle."""
    for a in range(_TERMS):
        products[a, a] *= 1 + _RIDGE
    for a in range(_TERMS):
        for b in range(a + 1, _TERMS):
            for c in range(b, _TERMS + 1):
                products[b, c] -= products[a, b] / products[a, a] * products[a, c]
    for a in range(_TERMS - 1, -1, -1):
        rest = products[a, _TERMS]
        for b in range(a + 1, _TERMS):
            rest -= products[a, b] * coefficients[b]
        coefficients[a] = rest / products[a, a]


@vectorised
def _fill_residuals(x: Array, coefficients: Array, residuals: Array) -> None:
    c0, c1, c2, c3, c4, c5, c6 = coefficients.astype(x.dtype)
    for i in range(len(residuals)):
        before, now = x[i], x[i + 1]
        slope = c4 + c5 * (now + before) + c6 * (now * now + now * before + before * before)
        force = c0 + now * (c1 + now * (c2 + now * c3))
        residuals[i] = (x[i + 2] - now) - (now - before) - force - slope * (now - before)


@vectorised
def _describe_residuals(r: Array, out: Array) -> None:
    """Their size and texture, from squares and from absolute values, where spikes weigh less."""
    squares = lagged_product(r, np.int64(0))
    out[0] = math.log(squares / len(r)) / 2
    for lag in (1, 2):
        out[lag] = lagged_product(r, np.int64(lag)) / squares
    size = change = r.dtype.type(0)
    for i in range(len(r) - 1):
        size += abs(r[i])
        change += abs(r[i + 1] - r[i])
    out[3], out[4] = math.log(size / (len(r) - 1)), change / size


@inlined  # or its sums round differently just after compiling than from the cache
def _fit_motion(x: Array, scratch: Array, out: Array) -> None:
    products, residuals = np.zeros((_TERMS, _TERMS + 1)), scratch[: len(x) - 2]
    for first in range(0, len(residuals), _BLOCK):
        _add_products(x[first : first + _BLOCK + 2], products)
    _solve(products, out[:_TERMS])
    _fill_residuals(x, out[:_TERMS], residuals)
    _describe_residuals(residuals, out[_TERMS:])


@vectorised
def _coarsened(x: Array, scratch: Array) -> Array:
    """Means of three values, in which the noise of a measurement weighs less. They replace x."""
    count = len(x) // 3
    for i in range(count):
        scratch[i] = (x[3 * i] + x[3 * i + 1] + x[3 * i + 2]) * x.dtype.type(1 / 3)
    for i in range(count):
        x[i] = scratch[i]
    return x[:count]


@compiled
def motion_rows(paths: Array, level: float, scales: int) -> Array:
    """The polynomials are in x = V - level, whose powers are less alike than those of V."""
    summaries = np.empty((len(paths), scales, _PER_SCALE))
    whole, scratch = np.empty_like(paths[0]), np.empty_like(paths[0])
    for j in range(len(paths)):
        x = whole
        for i in range(len(x)):
            x[i] = paths[j, i] - paths.dtype.type(level)
        for scale in range(scales):
            _fit_motion(x, scratch, summaries[j, scale])
            x = _coarsened(x, scratch)
    return summaries.reshape(len(paths), -1)


def refining_summaries(series: Array, centred: bool) -> Callable[[Array], Array]:
    """From float32 paths to these and the canonical summaries, minus those of the series."""
    level = float(series.mean())
    scales = sum(len(series) // 3**k >= _FEWEST_VALUES for k in range(_MOST_SCALES))

    def summarise(paths: Array) -> Array:
        canonical = summarise_rows(paths)[:, int(centred) :]  # a centred mean is rounding error
        return np.hstack([motion_rows(paths, level, scales), canonical])

    observed = summarise(series.astype(np.float32)[np.newaxis])
    return lambda paths: summarise(paths) - observed
