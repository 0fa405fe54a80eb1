"""The canonical summaries: moments and autocorrelations of the series and of its differences."""

import numpy as np
from numpy.typing import ArrayLike

from ..runtime.arrays import Array, as_series
from ..runtime.compiled import compiled, vectorised
from ._target import PathDistance, Target
from .moments import autocorrelations, centre


@vectorised
def _nine_summaries(y: Array, x: Array, out: Array) -> None:
    """Mean, variance, skewness, kurtosis and five autocorrelations. `x` is scratch space."""
    n = len(y)
    out[0] = centre(y, x)
    second = third = fourth = y.dtype.type(0)
    for i in range(n):
        square = x[i] * x[i]
        second += square
        third += square * x[i]
        fourth += square * square
    out[1] = second / (n - 1)
    out[2] = (third / n) / (second / n) ** 1.5
    out[3] = (fourth / n) / (second / n) ** 2
    autocorrelations(x, out[4:9])


@compiled
def summarise_rows(paths: Array) -> Array:
    summaries = np.empty((len(paths), 18))
    scratch, differences = np.empty_like(paths[0]), np.empty_like(paths[0, 1:])
    for j in range(len(paths)):
        y = paths[j]
        for i in range(len(differences)):
            differences[i] = y[i + 1] - y[i]
        _nine_summaries(y, scratch, summaries[j, :9])
        _nine_summaries(differences, scratch[:-1], summaries[j, 9:])
    return summaries


def canonical_summaries(v: ArrayLike) -> Array:
    """Compute the 18 summaries with which the paper compares its own.

    Parameters
    ----------
    v : array_like
        The series.

    Returns
    -------
    numpy.ndarray
        The mean, variance, skewness, kurtosis and the autocorrelations at lags 1 to 5, and then the
        same nine of the series' differences.

    Examples
    --------
    >>> fhnabc.canonical_summaries([1, 3, 2, 5, 4, 7, 6, 8])[:2].tolist()
    [4.5, 6.0]
    """
    return summarise_rows(as_series(v)[np.newaxis])[0]


@compiled
def _distances(paths: Array, observed: Array, weights: Array) -> Array:
    summaries, distances = summarise_rows(paths), np.zeros(len(paths))
    for j in range(len(paths)):
        for k in range(len(observed)):
            distances[j] += ((summaries[j, k] - observed[k]) * weights[k]) ** 2
        distances[j] = np.sqrt(distances[j])
    return distances


def canonical(target: Target) -> PathDistance:
    """The Euclidean distance, in units of each summary's mean absolute deviation in the pilot."""
    observed = canonical_summaries(target.series)
    pilot = target.over_pilot(summarise_rows)
    pilot = pilot[np.isfinite(pilot).all(axis=1)]
    deviations = np.abs(pilot - pilot.mean(axis=0)).mean(axis=0) if len(pilot) else np.ones(18)
    weights = np.divide(1, deviations, out=np.zeros(18), where=deviations > 0)
    if target.centred:
        weights[0] = 0  # the mean of a centred path is rounding error
    return lambda paths, threshold: _distances(paths, observed, weights)
