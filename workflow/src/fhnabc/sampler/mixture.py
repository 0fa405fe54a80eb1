"""The proposal of a later iteration: choose a particle by its weight, then perturb it."""

import math

import numpy as np

from ..errors import SamplerStopped
from ..runtime.arrays import Array
from ..runtime.compiled import compiled, inlined
from ..runtime.streams import normal, uniform
from .population import Population
from .priors import Prior, Proposals

_MOST_REDRAWS = 100_000


@inlined
def _within_cuts(point: Array, cuts: Array) -> bool:
    within = True
    for k in range(len(cuts)):
        slack = cuts[k, len(point)]
        for a in range(len(point)):
            slack += cuts[k, a] * point[a]
        within &= slack > 0
    return within


@compiled
def _perturb(
    keys: Array, cumulative: Array, centres: Array, factors: Array, bounds: Array, cuts: Array
) -> tuple[Array, Array, bool]:
    """Lines 17 to 19 of Algorithm 1. The last result says whether every key found a theta."""
    size = centres.shape[1]
    thetas, redraws = np.empty((len(keys), size)), np.zeros((len(keys), 2), np.int64)
    z = np.empty(size)
    for j in range(len(keys)):
        for attempt in range(_MOST_REDRAWS):
            position = attempt * (1 + 2 * size)
            ancestor = np.searchsorted(cumulative, uniform(keys[j], position) * cumulative[-1])
            inside = True
            for a in range(size):
                z[a] = normal(keys[j], position + 1 + 2 * a)
                value = centres[ancestor, a]
                for b in range(a + 1):
                    value += factors[ancestor, a, b] * z[b]
                thetas[j, a] = value
                inside &= bounds[0, a] < value < bounds[1, a]
            if inside and _within_cuts(thetas[j], cuts):
                break
            redraws[j, 1 if inside else 0] += 1
        else:
            return thetas, redraws, False
    return thetas, redraws, True


@compiled
def _log_mixture(thetas: Array, centres: Array, inverse_factors: Array, offsets: Array) -> Array:
    size = centres.shape[1]
    result, terms = np.empty(len(thetas)), np.empty(len(centres))
    for j in range(len(thetas)):
        largest = -math.inf
        for m in range(len(centres)):
            squares = 0.0
            for a in range(size):
                z = 0.0
                for b in range(a + 1):
                    z += inverse_factors[m, a, b] * (thetas[j, b] - centres[m, b])
                squares += z * z
            terms[m] = offsets[m] - squares / 2
            largest = max(largest, terms[m])
        total = 0.0
        for m in range(len(centres)):
            total += math.exp(terms[m] - largest)
        result[j] = largest + math.log(total)
    return result


def _cholesky(covariances: Array) -> Array:
    try:
        factors = np.linalg.cholesky(covariances)
        pivots, variances = np.einsum("jaa->ja", factors), np.einsum("jaa->ja", covariances)
        if np.all(pivots**2 > 1e-12 * variances):
            return factors
    except np.linalg.LinAlgError:
        pass
    raise SamplerStopped(
        "the kernel's covariance is singular, as too few distinct particles carry weight. "
        "Raise `particles` or `percentile`."
    )


class GaussianMixture:
    """One Gaussian around each particle, redrawn until it falls where the prior has mass."""

    def __init__(self, previous: Population, covariances: Array, prior: Prior) -> None:
        self.prior, self.support = prior, prior.support
        self.centres = prior.coordinates(previous.thetas)
        self.cumulative = np.cumsum(previous.weights)
        self.factors = _cholesky(covariances)
        self.inverse_factors = np.linalg.inv(self.factors)
        half_log_determinants = np.log(np.einsum("jaa->ja", self.factors)).sum(axis=1)
        with np.errstate(divide="ignore"):  # a weight may have underflowed to 0
            self.offsets = np.log(previous.weights) - half_log_determinants

    def draw(self, keys: Array) -> Proposals:
        points, redraws, found = _perturb(
            keys, self.cumulative, self.centres, self.factors, *self.support
        )
        if not found:
            raise SamplerStopped("the kernel almost never lands inside the prior. Widen the prior.")
        return Proposals(self.prior.thetas_at(points), redraws)

    def log_density(self, thetas: Array) -> Array:
        """Up to a constant."""
        points = self.prior.coordinates(thetas)
        return _log_mixture(points, self.centres, self.inverse_factors, self.offsets)
