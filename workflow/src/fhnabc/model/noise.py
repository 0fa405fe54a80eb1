"""Gaussian noise for many paths at once, in float32 operations that every CPU can vectorise.

Each path has its own xoshiro128+ generator (Blackman and Vigna). Box-Muller turns two of its
words into two normal values, with polynomials for the logarithm, sine and cosine.
"""

import math
from typing import Any

import numpy as np
from numpy import float32, int32, uint32

from ..runtime.arrays import Array
from ..runtime.compiled import inlined
from ..runtime.intrinsics import multiply_add
from ..runtime.polynomials import approximate, polynomial
from ..runtime.streams import NOISE_WORDS, word

LANES = 32  # paths side by side in the innermost loop
TILE = 32  # values of each at a time, which stay in the first-level cache
NOISE_SIZE = 2 * TILE * LANES


_LOG = approximate(lambda x: -2 * np.log1p(x) / x, 6, math.sqrt(0.5) - 1, math.sqrt(2) - 1)
_SINE = approximate(lambda x2: np.sin(np.sqrt(x2)) / np.sqrt(x2), 3, 0, (math.pi / 2) ** 2)
_COSINE = approximate(lambda x2: np.cos(np.sqrt(x2)), 4, 0, (math.pi / 2) ** 2)
_SQRT_HALF_BITS = int(float32(math.sqrt(0.5)).view(int32))


@inlined
def _split(u: Any) -> tuple[Any, Any]:
    """Return the exponent and the small x for which u is 2^exponent (1 + x)."""
    bits = float32(u).view(int32)
    exponent = int32(int32(bits - _SQRT_HALF_BITS) >> 23)
    return float32(exponent), int32(bits - (exponent << 23)).view(float32) - float32(1)


@inlined
def _minus_two_log(u: Any) -> Any:
    exponent, x = _split(u)
    return multiply_add(x, polynomial(_LOG, x), float32(-2 * math.log(2)) * exponent)


@inlined
def _radius(bits: Any) -> Any:
    u = float32(int32(bits >> 1)) * float32(2.0**-31) + float32(2.0**-32)
    return np.sqrt(_minus_two_log(u))  # up to 6.66


@inlined
def _direction(bits: Any) -> tuple[Any, Any]:
    """The angle covers the right half of the circle, and the spare top bit mirrors it."""
    angle = float32(int32(bits << 1)) * float32(math.pi * 2.0**-32)
    cosine = polynomial(_COSINE, angle * angle)
    cosine = uint32(float32(cosine).view(uint32) ^ (bits & 0x80000000)).view(float32)
    return cosine, angle * polynomial(_SINE, angle * angle)


@inlined
def _xoshiro(a: Any, b: Any, c: Any, d: Any) -> tuple[Any, Any, Any, Any]:
    c, d = uint32(c ^ a), uint32(d ^ b)
    return uint32(a ^ d), uint32(b ^ c), uint32(c ^ (b << 9)), uint32((d << 11) | (d >> 21))


@inlined
def seed_lane(generators: Array, lane: int, key: Any) -> None:
    """`generators` holds four 32-bit words per lane."""
    for k in range(NOISE_WORDS):
        generators[2 * k, lane] = uint32(word(key, k))
        generators[2 * k + 1, lane] = uint32(word(key, k) >> np.uint64(32))


@inlined
def _next_words(g: Array, lane: int) -> tuple[Any, Any]:
    a, b, c, d = g[0, lane], g[1, lane], g[2, lane], g[3, lane]
    first = uint32(a + d)
    a, b, c, d = _xoshiro(a, b, c, d)
    g[0, lane], g[1, lane], g[2, lane], g[3, lane] = _xoshiro(a, b, c, d)
    return first, uint32(a + d)


@inlined
def _normals(first: Any, second: Any) -> tuple[Any, Any]:
    radius, (cosine, sine) = _radius(first), _direction(second)
    return radius * cosine, radius * sine


@inlined
def next_normals(generators: Array, lane: int) -> tuple[Any, Any]:
    """The lane's next two standard normal values."""
    return _normals(*_next_words(generators, lane))


@inlined
def fill_normals(generators: Array, noise: Array) -> None:
    """Each lane's next 2 x TILE standard normal values."""
    for t in range(TILE):
        for lane in range(noise.shape[2]):
            noise[0, t, lane], noise[1, t, lane] = next_normals(generators, lane)
