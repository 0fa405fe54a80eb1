"""Polynomials in float32, which vectorise where the functions that they stand for do not."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.polynomial import Chebyshev, Polynomial

from .arrays import Array
from .compiled import inlined


def approximate(function: Callable[[Array], Array], degree: int, *domain: float) -> tuple:
    """The coefficients, from the highest power down."""
    series = Chebyshev.interpolate(function, degree, domain).convert(kind=Polynomial)
    return tuple(series.coef[::-1].astype(np.float32))


@inlined
def polynomial(coefficients: tuple, x: Any) -> Any:
    value = coefficients[0]
    for k in range(1, len(coefficients)):
        value = value * x + coefficients[k]
    return value
