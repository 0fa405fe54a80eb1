"""The paper's distance: IAE(spectra) + alpha IAE(densities), alpha being the observed area."""

import numpy as np

from ..runtime.arrays import Array
from ..runtime.compiled import compiled
from .density import density_error, invariant_density
from .spectrum import ObservedSpectrum, area_gap, observe_spectrum, spectrum_errors
from .target import PathDistance, Target


@compiled
def _distances(paths: Array, spectrum: ObservedSpectrum, density: Array, threshold: float) -> Array:
    """From cheap to dear: a path is dropped once a lower bound reaches the threshold."""
    spectral_part, density_part = np.empty(len(paths)), np.zeros(len(paths))
    hopeful = np.zeros(len(paths), np.bool_)
    for j in range(len(paths)):
        spectral_part[j] = area_gap(paths[j], spectrum)
        if spectral_part[j] < threshold:
            density_part[j] = spectrum.area * density_error(paths[j], density)
            hopeful[j] = spectral_part[j] + density_part[j] < threshold
    spectrum_errors(paths, hopeful, spectrum, spectral_part)
    return spectral_part + density_part


def structure(target: Target) -> PathDistance:
    spectrum = observe_spectrum(target.series, target.span)
    density = invariant_density(target.series)
    return lambda paths, threshold: _distances(paths, spectrum, density, threshold)
