"""The splitting scheme's exact likelihood, and the posterior that it gives.

The nonlinear flow acts on V alone and U enters linearly, so U is Gaussian given V, and a scalar
Kalman filter integrates it out. This assumes that V is observed without noise.
"""

import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import optimize, stats

from ..errors import InputError
from ..runtime.arrays import Array, as_series
from ..runtime.compiled import compiled
from ..sampler.priors import prior_from
from .splitting import PARAMETERS, as_theta, linear_flow


@compiled
def _filter(v: Array, theta: Array, step: float) -> float:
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
    """The log density of v[1:], given v[0] and U = 0, under one splitting step per value."""
    if not 0 < step < math.inf:
        raise InputError(f"`step` is {step}. Give the positive spacing of the values.")
    return _filter(as_series(v, shortest=2), as_theta(theta), float(step))


def _hessian(function: Callable[[Array], float], x: Array) -> Array:
    steps = np.diag(1e-4 * x)
    differences = [
        [sum(s * t * function(x + s * a + t * b) for s in (1, -1) for t in (1, -1)) for b in steps]
        for a in steps
    ]
    return np.array(differences) / (4 * np.outer(steps.diagonal(), steps.diagonal()))


def likelihood_posterior(
    v: ArrayLike,
    step: float,
    prior: str | Mapping[str, Any] = "uniform",
    draws: int = 20_000,
    seed: int = 1,
) -> pd.DataFrame:
    """Weighted particles, by importance sampling from a t distribution around the mode."""
    series, law, random = as_series(v), prior_from(prior), np.random.default_rng(seed)

    def log_posterior(theta: Array) -> float:
        row = theta[np.newaxis]
        if not law.allows(row)[0]:
            return -math.inf
        return _filter(series, np.ascontiguousarray(theta), float(step)) + law.log_density(row)[0]

    start = max(law.quantiles(random.random((500, len(PARAMETERS)))), key=log_posterior)
    options = {"xatol": 1e-7, "fatol": 1e-7, "maxfev": 10_000, "maxiter": 10_000}
    mode = optimize.minimize(
        lambda theta: -log_posterior(theta), start, method="Nelder-Mead", options=options
    ).x
    with np.errstate(invalid="ignore"):
        curvature = -_hessian(log_posterior, mode)
    if not np.isfinite(curvature).all() or np.linalg.eigvalsh(curvature).min() <= 0:
        raise InputError(f"The likelihood peaks at the prior's edge, near {mode}. Widen the prior.")

    proposal = stats.multivariate_t(mode, np.linalg.inv(curvature), df=5, seed=random)
    thetas = proposal.rvs(draws)
    log_weights = np.array([log_posterior(theta) for theta in thetas]) - proposal.logpdf(thetas)
    weights = np.exp(log_weights - log_weights.max())
    return pd.DataFrame(thetas, columns=PARAMETERS).assign(weight=weights / weights.sum())
