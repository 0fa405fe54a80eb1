"""The choices of `kernel`: from the previous population to the next iteration's proposal."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..errors import SamplerStopped
from ..runtime.arrays import Array
from .guided import GUIDED, sis
from .kernels import KERNELS, standard
from .log_prior import in_logs
from .mixture import GaussianMixture
from .population import Population
from .priors import Prior

PROPOSALS = (*KERNELS, "log", "sis", *GUIDED)


def proposal_after(
    previous: Population,
    threshold: float,
    iteration: int,
    kernel: str,
    prior: Prior,
    gaps_of: Callable[[Array], Array],
) -> GaussianMixture:
    """`gaps_of` gives particles' short summaries less the data's. Only guided kernels call it."""
    prior = in_logs(prior) if kernel == "log" else prior
    points = replace(previous, thetas=prior.coordinates(previous.thetas))
    with np.errstate(invalid="ignore", divide="ignore"):  # the mixture refuses NaN
        if kernel in KERNELS or kernel == "log":
            covariances = KERNELS.get(kernel, standard)(points, threshold)
            return GaussianMixture(previous, covariances, prior)
        if kernel == "sis":
            weights, centres, covariances = sis(points, threshold)
        elif np.isfinite(gaps := gaps_of(previous.thetas)).all():
            weights, centres, covariances = GUIDED[kernel](points, threshold, gaps, iteration)
        else:
            raise SamplerStopped("a particle's summaries are not finite. Choose `kernel` olcm.")
    guides = Population(threshold, prior.thetas_at(centres), weights=weights)
    return GaussianMixture(guides, covariances, prior)
