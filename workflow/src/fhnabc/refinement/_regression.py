"""The regressions of refinement. A row of `gaps` is a simulation's summaries minus the data's."""

from typing import NamedTuple

import numpy as np

from ..runtime.arrays import Array

_TAMED_BEYOND = 3  # median absolute deviations
_RIDGE = 1e-6  # of each column's sum of squares, as some summaries nearly repeat others


def _inverse_products(centred: Array) -> Array:
    products = centred.T @ centred
    return np.linalg.inv(products + np.diag(_RIDGE * products.diagonal() + 1e-100))


def slopes(x: Array, y: Array) -> Array:
    """Of the least-squares fit of y on x and a constant."""
    centred = x - x.mean(axis=0)
    return _inverse_products(centred) @ (centred.T @ (y - y.mean(axis=0)))


def adjusted(x: Array, y: Array) -> Array:
    """What y would have been at x = 0, which is the data (Beaumont, Zhang and Balding 2002)."""
    return y - x @ slopes(x, y)


def precision(rows: Array) -> Array:
    """The inverse of their covariance."""
    return (len(rows) - 1) * _inverse_products(rows - rows.mean(axis=0))


def squared_lengths(points: Array, spread: Array) -> Array:
    """Mahalanobis's, in the covariance of the rows of `spread`."""
    return np.sum(points @ precision(spread) * points, axis=1)


def nearest(distances: Array, count: int) -> Array:
    return np.argsort(distances, kind="stable")[:count]


class LearnedSummaries(NamedTuple):
    """Predictions of the parameters' logarithms (Fearnhead and Prangle 2012)."""

    units: Array
    slopes: Array

    def tamed(self, gaps: Array) -> Array:
        return np.arcsinh(gaps / self.units)

    def __call__(self, gaps: Array) -> Array:
        """Each simulation's prediction, minus the data's."""
        return self.tamed(gaps) @ self.slopes


def learn(gaps: Array, logs: Array, count: int) -> tuple[LearnedSummaries, Array]:
    """The summaries, from the `count` simulations most like the data, and the distances in them.

    The others are at an infinite distance. They include paths of other kinds, such as silent ones,
    which the same straight line cannot serve.
    """
    deviations = np.median(np.abs(gaps - np.median(gaps, axis=0)), axis=0)
    units = _TAMED_BEYOND * np.where(deviations > 0, deviations, np.inf)
    tamed = np.arcsinh(gaps / units)
    near = nearest(np.sum(tamed**2, axis=1), count)
    learned = LearnedSummaries(units, slopes(tamed[near], logs[near]))
    predicted, distances = learned(gaps[near]), np.full(len(gaps), np.inf)
    distances[near] = np.sqrt(squared_lengths(predicted, logs[near] - predicted))
    return learned, distances
