"""The paper's distance with the 1-Wasserstein distance of the values for the density's IAE."""

import numpy as np

from ..runtime.arrays import Array
from .spectrum import observe_spectrum, spectrum_errors
from .target import PathDistance, Target


def wasserstein(target: Target) -> PathDistance:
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
