"""The posterior under the splitting scheme's exact likelihood."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import optimize, stats

from fhnabc.errors import InputError
from fhnabc.model._likelihood import kalman_filter
from fhnabc.priors import PARAMETERS, prior_from
from fhnabc.runtime.arrays import Array, as_series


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
        return (
            kalman_filter(series, np.ascontiguousarray(theta), float(step))
            + law.log_density(row)[0]
        )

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
