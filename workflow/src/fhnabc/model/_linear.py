"""The exact step of a linear SDE, which is the half of a splitting scheme that takes the algebra.

Each public function has a plain form, and one that numba uses in a compiled `step` or `constants`.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numba import TypingError, types
from numba.extending import intrinsic, overload

from ..errors import InputError
from ..runtime.arrays import Array
from ..runtime.compiled import _INLINED, compiled, inlined
from ._single import SINGLE, double, kinds_in, put_together, taken_apart, tuple_like

_SERIES_TERMS = 14


def exact_transition(drift: Sequence[Any], diffusion: Sequence[Any], dt: float) -> tuple:
    """Work out the law of one step of the linear SDE dX = A X dt + B dW, for `exact_step`.

    Call it in a `Model`'s `constants`, which runs once for each path.

    Parameters
    ----------
    drift : tuple of tuples
        The rows of the square matrix A.
    diffusion : tuple, or tuple of tuples
        Each variable's own noise, which is the diagonal of B. Or else the rows of B.
    dt : float
        The length of the step.

    Returns
    -------
    tuple of float
        The entries of exp(A dt), and then those of the lower Cholesky factor of the covariance.

    Examples
    --------
    >>> transition = fhnabc.exact_transition(((-1,),), (1,), math.log(2))
    >>> [round(value, 4) for value in transition]
    [0.5, 0.6124]
    """
    a, b = np.array(drift, float), np.array(diffusion, float)
    if a.ndim != 2 or b.ndim not in (1, 2) or not a.shape[0] == a.shape[1] == len(b):
        raise InputError(
            f"`drift` has the shape {a.shape}, and `diffusion` {b.shape}. For n variables, give n "
            "rows of n numbers, and n numbers or rows."
        )
    return tuple(_transition(a, np.diag(b) if b.ndim == 1 else b, float(dt)).tolist())


def exact_step(transition: tuple, x: Sequence[float], z: Sequence[float]) -> tuple:
    """Take one exact step of a linear SDE, in a `Model`'s `step`.

    Parameters
    ----------
    transition : tuple
        The result of `exact_transition`.
    x : tuple of float
        The n variables.
    z : tuple of float
        n standard normal values. Over a step, noise reaches even the variables that have none.

    Returns
    -------
    tuple of float
        The variables after the step.

    Examples
    --------
    >>> transition = fhnabc.exact_transition(((0, 1), (-1, 0)), (0, 0.5), math.pi)
    >>> [round(value, 6) + 0 for value in fhnabc.exact_step(transition, (1, 2), (0, 0))]
    [-1.0, -2.0]
    """
    if len(z) != len(x) or len(transition) != _size(len(x)):
        raise InputError(
            f"`exact_step` was given {len(x)} variables and {len(z)} normal values. Give as many "
            "of both as the transition's `drift` has rows. The model's `noises` is the length of z."
        )
    return tuple(sum(a * b for a, b in terms) for terms in _terms(transition, x, z))


def _size(n: int) -> int:
    return n * n + n * (n + 1) // 2


def _terms(transition: Sequence[Any], x: Sequence[Any], z: Sequence[Any]) -> list[list[tuple]]:
    """Return the pairs whose products add up to each new variable."""
    n = len(x)
    flow, factor = iter(transition[: n * n]), iter(transition[n * n :])
    return [
        [(next(factor), v) for v in z[: i + 1]] + [(next(flow), v) for v in x] for i in range(n)
    ]


@inlined
def _multiply(a: Array, b: Array, out: Array) -> None:
    for i in range(len(a)):
        for j in range(len(a)):
            out[i, j] = 0
            for k in range(a.shape[1]):
                out[i, j] += a[i, k] * b[k, j]


@compiled
def _transition(a: Array, b: Array, dt: float) -> Array:
    """As `splitting.linear_flow`: sum the series of E and C over a short time, and double it."""
    n, work = len(a), np.zeros((5, len(a), len(a)))
    e, c, q, left, right = work[0], work[1], work[2], work[3], work[4]
    largest = 0.0
    for value in a.flat:
        largest = max(largest, abs(value))
    doublings = max(0, math.frexp(4 * n * largest * dt)[1])
    _multiply(b, b.T, q)
    for k in range(_SERIES_TERMS + 1, 0, -1):  # Horner's rule
        h = dt * 0.5**doublings / k
        _multiply(a, e, left)
        _multiply(a, c, right)
        for i in range(n):
            for j in range(n):
                e[i, j] = (i == j) + h * left[i, j]
                c[i, j] = h * (right[i, j] + right[j, i] + q[i, j])
    for _ in range(doublings):  # C(2t) = C + E C E' and E(2t) = E E
        _multiply(e, c, left)
        _multiply(left, e.T, right)
        _multiply(e, e, left)
        for i in range(n):
            for j in range(n):
                e[i, j], c[i, j] = left[i, j], c[i, j] + right[i, j]

    entries, place = np.empty(n * n + n * (n + 1) // 2), n * n
    for i in range(n):  # Cholesky's factor replaces C. It is 0 where no noise arrives
        for j in range(n):
            entries[n * i + j] = e[i, j]
        for j in range(i + 1):
            rest = c[i, j]
            for k in range(j):
                rest -= c[i, k] * c[j, k]
            if j == i:
                c[i, i] = 0.0 if rest < 1e-14 * c[i, i] else math.sqrt(rest)
            else:
                c[i, j] = rest / c[j, j] if c[j, j] else 0.0
            entries[place], place = c[i, j], place + 1
    return entries


@overload(exact_transition, strict=False)
def _compiled_transition(drift: Any, diffusion: Any, dt: Any) -> Any:
    if not (isinstance(drift, types.BaseTuple) and isinstance(diffusion, types.BaseTuple)):
        raise InputError("Give `exact_transition` tuples, and not lists or arrays.")
    like = (0.0,) * _size(len(drift))
    as_matrix = inlined(lambda b: b if b.ndim == 2 else np.diag(b))
    return lambda drift, diffusion, dt: tuple_like(
        like,
        _transition(np.array(double(drift)), as_matrix(np.array(double(diffusion))), double(dt)),
    )


@intrinsic
def _unrolled_step(_typing: Any, transition: Any, x: Any, z: Any) -> Any:
    if len(z) != len(x) or len(transition) != _size(len(x)):
        raise TypingError("`exact_step` needs as many variables and normals as `drift` has rows.")
    kinds = transition, x, z
    real = SINGLE if any(SINGLE in kinds_in(kind) for kind in kinds) else types.float64

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        def total(terms: list[tuple]) -> Any:
            value, *others = (builder.fmul(a, b) for a, b in terms)
            for other in others:
                value = builder.fadd(value, other)
            return value

        pairs = zip(kinds, arguments, strict=True)
        numbers = (list(taken_apart(context, builder, *pair, real)) for pair in pairs)
        return put_together(context, builder, signature.return_type, map(total, _terms(*numbers)))

    return types.UniTuple(real, len(x))(*kinds), generate


@overload(exact_step, jit_options=_INLINED, strict=False)
def _compiled_step(transition: Any, x: Any, z: Any) -> Any:
    return lambda transition, x, z: _unrolled_step(transition, x, z)
