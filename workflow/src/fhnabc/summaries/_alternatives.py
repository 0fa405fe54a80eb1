"""The distances that the paper mentions without results: Wasserstein's, and autocorrelations.

The paper gives the autocorrelation function no weight. Here its absolute error counts relative to
the observed function's area, times alpha, as the errors of the spectrum and the density do.
"""

from collections.abc import Callable

import numpy as np

from ..runtime.arrays import Array
from ..runtime.compiled import compiled
from ._target import PathDistance, Target
from .density import density_error
from .moments import autocorrelations, centre
from .spectrum import observe_spectrum, spectrum_errors
from .structure import structure

LAGS = 25


@compiled
def _autocorrelations(paths: Array) -> Array:
    values, centred = np.empty((len(paths), LAGS)), np.empty_like(paths[0])
    for j in range(len(paths)):
        centre(paths[j], centred)
        autocorrelations(centred, values[j])
    return values


def _acf_error(target: Target) -> tuple[Callable[[Array], Array], float]:
    alpha = observe_spectrum(target.series, target.span).area
    observed = _autocorrelations(target.series[np.newaxis])
    weight = alpha / np.abs(observed).sum()
    return lambda paths: weight * np.abs(_autocorrelations(paths) - observed).sum(axis=1), alpha


def density_and_acf(target: Target) -> PathDistance:
    (acf_error, alpha), density = _acf_error(target), target.density

    def distances(paths: Array, threshold: float) -> Array:
        errors = acf_error(paths)
        for j in np.flatnonzero(errors < threshold):
            errors[j] += alpha * density_error(paths[j], density, target.least_bandwidth)
        return errors

    return distances


def structure_and_acf(target: Target) -> PathDistance:
    (acf_error, _), structural = _acf_error(target), structure(target)
    return lambda paths, threshold: structural(paths, threshold) + acf_error(paths)


def wasserstein(target: Target) -> PathDistance:
    """Take the 1-Wasserstein distance of the values in place of the density's IAE."""
    spectrum = observe_spectrum(target.series, target.span)
    observed = np.sort(target.series).astype(np.float32)

    def distances(paths: Array, threshold: float) -> Array:
        gaps = np.sort(paths, axis=1)
        gaps -= observed
        transport = spectrum.area * np.abs(gaps, out=gaps).mean(axis=1).astype(np.float64)
        spectral_part = np.zeros(len(paths))
        spectrum_errors(paths, transport < threshold, spectrum, spectral_part)
        return transport + spectral_part

    return distances
