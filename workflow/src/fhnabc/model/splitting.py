"""The stochastic FitzHugh-Nagumo model and its Strang splitting: the paper's Algorithm 2.

    dV = (V - V^3 - U) / epsilon dt
    dU = (gamma V - U + beta) dt + sigma dW

The drift splits into a linear SDE, with A = [[0, -1/epsilon], [gamma, -1]], and a nonlinear ODE.
Both have exact solutions. Read `strang_splitting` first: its comments give the algorithm's lines.
A fit runs the same scheme in its fast form, which is in lanes.py.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from ..priors import PARAMETERS
from ..runtime.arrays import Array
from ..runtime.compiled import compiled

_SERIES_TERMS = 18


@compiled
def linear_flow(theta: Array, step: float) -> tuple[tuple, tuple]:
    """E(step) as (e11, e12, e21, e22) and C(step) as (c11, c12, c22), for any sign of kappa.

    The paper's closed form of C cancels as kappa or the step nears 0. So sum the Taylor series of
    E' = A E and C' = A C + C A' + diag(0, sigma^2) over a short time t, and double t to `step`.
    """
    a12, a21, sigma = -1 / theta[0], theta[1], theta[3]
    doublings = max(0, math.frexp(4 * step * (1 + math.sqrt(abs(a12 * a21))))[1])
    t = step * 0.5**doublings

    e11, e12, e21, e22 = 1.0, 0.0, 0.0, 1.0
    c11, c12, c22 = 0.0, 0.0, 0.0
    for k in range(_SERIES_TERMS, 0, -1):  # Horner's rule
        h = t / k
        e11, e21 = 1 + h * a12 * e21, h * (a21 * e11 - e21)
        e12, e22 = h * a12 * e22, 1 + h * (a21 * e12 - e22)
        c11, c12, c22 = (
            h * 2 * a12 * c12,
            h * (a21 * c11 - c12 + a12 * c22),
            h * (2 * (a21 * c12 - c22) + sigma**2),
        )

    for _ in range(doublings):  # C(2t) = C + E C E' and E(2t) = E E
        c11, c12, c22 = (
            c11 + e11 * e11 * c11 + 2 * e11 * e12 * c12 + e12 * e12 * c22,
            c12 + e11 * e21 * c11 + (e11 * e22 + e12 * e21) * c12 + e12 * e22 * c22,
            c22 + e21 * e21 * c11 + 2 * e21 * e22 * c12 + e22 * e22 * c22,
        )
        trace, cross = e11 + e22, e12 * e21
        e11, e12, e21, e22 = e11 * e11 + cross, e12 * trace, e21 * trace, e22 * e22 + cross
    return (e11, e12, e21, e22), (c11, c12, c22)


@compiled
def cholesky(covariance: tuple) -> tuple[float, float, float]:
    """The lower factor (l11, l21, l22) of C. It is zero where sigma is."""
    c11, c12, c22 = covariance
    l11 = math.sqrt(c11)
    l21 = c12 / l11 if l11 > 0 else 0.0
    return l11, l21, math.sqrt(max(c22 - l21 * l21, 0.0))


@compiled
def nonlinear_flow(v: float, u: float, theta: Array, t: float) -> tuple[float, float]:
    """The paper's h(x; t): the solution of dV = (V - V^3) / epsilon dt, dU = beta dt."""
    decay = math.exp(-2 * t / theta[0])
    return v / math.sqrt(decay + v * v * (1 - decay)) if v else 0.0, u + theta[2] * t


@compiled
def strang_splitting(theta: Array, step: float, normals: Array) -> Array:
    """Algorithm 2: return V along a path that takes one step for each pair of standard normals."""
    (e11, e12, e21, e22), covariance = linear_flow(theta, step)  # line 1
    l11, l21, l22 = cholesky(covariance)
    voltage = np.zeros(len(normals) + 1)
    v, u = 0.0, 0.0  # line 2
    for i in range(len(normals)):
        xi1, xi2 = l11 * normals[i, 0], l21 * normals[i, 0] + l22 * normals[i, 1]  # line 4
        v, u = nonlinear_flow(v, u, theta, step / 2)  # line 5
        v, u = e11 * v + e12 * u + xi1, e21 * v + e22 * u + xi2  # line 6
        v, u = nonlinear_flow(v, u, theta, step / 2)  # line 7
        voltage[i + 1] = v
    return voltage


def as_theta(theta: ArrayLike) -> Array:
    values = np.array(theta, dtype=np.float64)
    if values.shape != (4,) or not np.isfinite(values).all() or values[0] <= 0 or values[3] < 0:
        raise InputError(
            f"theta is {theta!r}. Give four finite numbers ({', '.join(PARAMETERS)}), "
            "with epsilon > 0 and sigma >= 0."
        )
    return values


def simulate(theta: ArrayLike, duration: float = 200, step: float = 0.02, seed: int = 1) -> Array:
    """Simulate the voltage of the paper's model from (V, U) = (0, 0), by its Algorithm 2.

    Parameters
    ----------
    theta : array_like
        The parameters (epsilon, gamma, beta, sigma).
    duration, step : float
        The length of the path and the time between its values, in the model's unit of time.
    seed : int
        It alone decides the noise, whatever theta is.

    Returns
    -------
    numpy.ndarray
        V at the times 0, step, ..., duration.

    Examples
    --------
    >>> fhnabc.simulate((0.1, 1.5, 0.8, 0.3), duration=200, step=0.02).shape
    (10001,)
    """
    if not 0 < step <= duration < math.inf:
        raise InputError(f"step is {step} and duration {duration}. Choose 0 < step <= duration.")
    normals = np.random.default_rng(seed).standard_normal((int(duration / step + 1e-6), 2))
    return strang_splitting(as_theta(theta), float(step), normals)
