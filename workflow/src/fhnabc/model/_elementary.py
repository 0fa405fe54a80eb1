"""Elementary functions in float32 operations that every CPU can vectorise.

Their error is a few units in the last place. NaN and infinity come out as they do in NumPy.
"""

import math
from typing import Any

import numpy as np
from numpy import float32, int32

from ..runtime.compiled import inlined
from ..runtime.polynomials import approximate, polynomial
from .noise import _split

_EXP = approximate(lambda x: np.expm1(x) / x, 5, -0.35, 0.35)
_LOG = approximate(lambda x: np.log1p(x) / x, 8, math.sqrt(0.5) - 1, math.sqrt(2) - 1)
_SINE = approximate(lambda x2: np.sin(np.sqrt(x2)) / np.sqrt(x2), 4, 0, 1.6**2)
_TANH = approximate(lambda x2: np.tanh(np.sqrt(x2)) / np.sqrt(x2), 4, 0, 0.5**2)
_TINY = np.finfo(float32).tiny


def _in_parts(value: float) -> tuple[Any, Any, Any]:
    """Split a constant into short parts, whose products with a whole number are exact."""
    first = math.floor(value * 2**7) / 2**7
    second = math.floor((value - first) * 2**18) / 2**18
    return float32(first), float32(second), float32(value - first - second)


_LN_2, _PI = _in_parts(math.log(2)), _in_parts(math.pi)


@inlined
def greater(a: Any, b: Any) -> Any:
    return b if b > a else a


@inlined
def lesser(a: Any, b: Any) -> Any:
    return b if b < a else a


@inlined
def _less_multiple(x: Any, count: Any, parts: tuple) -> Any:
    return x - count * parts[0] - count * parts[1] - count * parts[2]


@inlined
def _power_of_two(exponent: Any) -> Any:
    return int32((exponent + 127) << 23).view(float32)


@inlined
def exp(x: Any) -> Any:
    """It is 0 below exp(-87), as arithmetic on smaller numbers is very slow."""
    within = lesser(float32(89), greater(float32(-87), x))
    count = np.rint(within * float32(1 / math.log(2)))
    rest, half = _less_multiple(within, count, _LN_2), int32(int32(count) >> 1)
    value = (float32(1) + rest * polynomial(_EXP, rest)) * _power_of_two(half)
    value *= _power_of_two(int32(int32(count) - half))  # in two factors, since 2^128 is no float32
    return value if x >= float32(-87) else float32(0) if x < 0 else x


@inlined
def log(x: Any) -> Any:
    """The noise has a shorter series, which is off by up to 12 units in the last place."""
    exponent, rest = _split(greater(x, _TINY))
    value = rest * polynomial(_LOG, rest) + float32(math.log(2)) * exponent
    beyond = float32(-np.inf) if x == 0 else float32(np.nan) if x < 0 else x
    return value if (x > 0) & (x < float32(np.inf)) else beyond


@inlined
def _sine_after(x: Any, half_turns: Any, whole: Any) -> Any:
    angle = _less_multiple(x, half_turns, _PI)
    value = angle * polynomial(_SINE, angle * angle)
    return value if np.floor(float32(0.5) * whole) == float32(0.5) * whole else -value


@inlined
def sin(x: Any) -> Any:
    half_turns = np.rint(x * float32(1 / math.pi))
    return _sine_after(x, half_turns, half_turns)


@inlined
def cos(x: Any) -> Any:
    whole = np.rint(x * float32(1 / math.pi) + float32(0.5))
    return _sine_after(x, whole - float32(0.5), whole)


@inlined
def tanh(x: Any) -> Any:
    far = float32(1) - float32(2) / (exp(float32(2) * x) + float32(1))
    return x * polynomial(_TANH, x * x) if abs(x) < float32(0.5) else far


@inlined
def power(x: Any, y: Any) -> Any:
    size, half = np.sqrt(abs(x)) if y == 0.5 else exp(y * log(abs(x))), float32(0.5) * y
    of_negative = size if np.floor(half) == half else -size if np.floor(y) == y else float32(np.nan)
    return float32(1) if y == 0 else of_negative if x < 0 else size


@inlined
def whole_power(x: Any, n: int) -> Any:
    """For a constant n, only its few products are left. A loop here would not be vectorised."""
    one, bits, x2 = float32(1), abs(n), x * x
    x4 = x2 * x2
    value = (x if bits & 1 else one) * (x2 if bits & 2 else one) * (x4 if bits & 4 else one)
    return power(x, float32(n)) if bits > 7 else value if n >= 0 else one / value
