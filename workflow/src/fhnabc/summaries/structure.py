"""The paper's distance: IAE(spectra) + alpha IAE(densities), alpha being the observed area."""

from collections.abc import Callable

import numpy as np

from ..runtime.arrays import Array
from ..runtime.compiled import compiled
from .density import density_error
from .spectrum import ObservedSpectrum, area_gap, observe_spectrum, spectrum_errors
from .target import PathDistance, Target


@compiled
def _distances(
    paths: Array,
    spectrum: ObservedSpectrum,
    density: Array,
    least_bandwidth: float,
    other_part: Array,
    threshold: float,
) -> Array:
    """From cheap to dear: a path is dropped once a lower bound reaches the threshold."""
    spectral_part, rest = np.zeros(len(paths)), spectrum.area * other_part
    hopeful = np.zeros(len(paths), np.bool_)
    for j in range(len(paths)):
        if rest[j] < threshold:
            spectral_part[j] = area_gap(paths[j], spectrum)
        if spectral_part[j] + rest[j] < threshold:
            rest[j] += spectrum.area * density_error(paths[j], density, least_bandwidth)
            hopeful[j] = spectral_part[j] + rest[j] < threshold
    spectrum_errors(paths, hopeful, spectrum, spectral_part)
    return spectral_part + rest


def structure_after(target: Target) -> Callable[[Array, Array, float], Array]:
    """The distance plus alpha times another part, which is known first and may reject a path."""
    observed = observe_spectrum(target.series, target.span), target.density, target.least_bandwidth
    return lambda paths, other_part, threshold: _distances(paths, *observed, other_part, threshold)


def structure(target: Target) -> PathDistance:
    after = structure_after(target)
    return lambda paths, threshold: after(paths, np.zeros(len(paths)), threshold)
