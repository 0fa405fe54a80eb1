"""Ordinary arithmetic in single precision, against NumPy in float64."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numba import njit

from fhnabc.model._single import SINGLE, double, single

SPECIAL = [0.0, 1.0, -1.0, np.inf, -np.inf, np.nan, 88.5, 89.5, 1e30, -1e30]


@njit(error_model="numpy")
def functions(value):
    x = single(value)
    return double((math.exp(x), np.log(x), math.tanh(x), x**3, x**-2, x**9, x**1.7, 2**x, x**0.5))


def references(x):
    with np.errstate(all="ignore"):
        found = [np.exp(x), np.log(x), np.tanh(x), x**3, x**-2.0, x**9, x**1.7, 2**x, np.sqrt(x)]
        return np.float32(found)


@njit
def waves(value):
    return double((math.sin(single(value)), np.cos(single(value))))


@given(st.floats(-60, 60, width=32).filter(lambda x: abs(x) > 1e-3))
def test_the_functions_are_numpys(x):
    found, expected = functions(x), references(np.float64(x))
    np.testing.assert_allclose(found[:5], expected[:5], rtol=1e-6, atol=1e-37)
    np.testing.assert_allclose(found[5:], expected[5:], rtol=2e-5)  # exp magnifies log's rounding


def test_the_logarithm_is_close_for_every_mantissa():
    """Random draws seldom meet the few places where its series is worst."""
    x = np.linspace(0.5, 2, 3001, dtype=np.float32)
    found = [functions(float(value))[1] for value in x]
    np.testing.assert_allclose(found, np.log(x.astype(float)), rtol=4e-7)


@pytest.mark.parametrize("x", SPECIAL)
def test_so_are_their_limits(x):
    defined = slice(None) if x != -np.inf else slice(6)  # C gives (-inf)^1.7 = inf, and we NaN
    np.testing.assert_allclose(functions(x)[defined], references(np.float64(x))[defined], rtol=2e-5)


@given(st.floats(-5000, 5000, width=32))
def test_sines_hold_over_many_turns(x):
    assert waves(x) == pytest.approx((math.sin(x), math.cos(x)), abs=4e-7)


def test_no_literal_or_branch_widens_a_number():
    def mixed(x):
        y = 2 * x + 0.1 - 1 / x + x % 2
        y += max(x, 0) * min(0.5, x) + abs(-x) + math.atan(x) + math.floor(x) + float(x)
        return (y if x > 1 and not math.isnan(x) else 0), -math.sqrt(x) * math.pi

    compiled = njit(mixed)
    call = njit(lambda x: double(compiled(single(x))))
    for x in 0.3, 2.5:
        assert call(x) == pytest.approx(mixed(x), rel=1e-6)
    assert list(compiled.nopython_signatures[0].return_type) == [SINGLE, SINGLE]
