"""The splitting scheme's exact likelihood.

The nonlinear flow acts on V alone and U enters linearly, so U is Gaussian given V, and a scalar
Kalman filter integrates it out. This assumes that V is observed without noise.
"""

import math

from numpy.typing import ArrayLike

from ..errors import InputError
from ..runtime.arrays import Array, as_series
from ..runtime.compiled import compiled
from .splitting import as_theta, linear_flow


@compiled
def kalman_filter(v: Array, theta: Array, step: float) -> float:
    (e11, e12, e21, e22), (c11, c12, c22) = linear_flow(theta, step)
    decay, drift = math.exp(-step / theta[0]), theta[2] * step / 2  # of a half step of the ODE
    u, u_variance = 0.0, 0.0
    total = 0.0
    for k in range(1, len(v)):
        room = 1 - (1 - decay) * v[k] ** 2
        if room <= 0 or decay == 0 or c11 == 0:  # the scheme cannot reach v[k]
            return -math.inf
        z = v[k] * math.sqrt(decay / room)  # V before the last half step
        log_jacobian = -step / (2 * theta[0]) - 1.5 * math.log(room)

        a1, a2 = v[k - 1] / math.sqrt(decay + (1 - decay) * v[k - 1] ** 2), u + drift
        surprise = z - (e11 * a1 + e12 * a2)
        variance = e12 * e12 * u_variance + c11
        covariance = e12 * e22 * u_variance + c12
        total += log_jacobian - (math.log(2 * math.pi * variance) + surprise**2 / variance) / 2

        u = e21 * a1 + e22 * a2 + covariance / variance * surprise + drift
        u_variance = e22 * e22 * u_variance + c22 - covariance**2 / variance
    return total


def log_likelihood(v: ArrayLike, theta: ArrayLike, step: float = 0.02) -> float:
    """Return the log density of v[1:], given v[0] and U = 0, under one splitting step per value.

    Parameters
    ----------
    v : array_like
        Voltages without measurement noise.
    theta : array_like
        The parameters (epsilon, gamma, beta, sigma).
    step : float
        The time between the values.

    Returns
    -------
    float
        The log likelihood, which is -inf where the scheme cannot reach a value.

    Examples
    --------
    >>> v = fhnabc.simulate((0.1, 1.5, 0.8, 0.3), duration=20)
    >>> true, other = (fhnabc.log_likelihood(v, (0.1, 1.5, 0.8, sigma)) for sigma in (0.3, 0.4))
    >>> true > other
    True
    """
    if not 0 < step < math.inf:
        raise InputError(f"`step` is {step}. Give the positive spacing of the values.")
    return kalman_filter(as_series(v, shortest=2), as_theta(theta), float(step))
