"""Summaries short enough to guide a proposal, as their differences from the observation's."""

from collections.abc import Callable

import numpy as np

from ..runtime.arrays import Array
from ._target import Target
from .canonical import canonical_summaries, summarise_rows
from .density import estimate_density
from .spectrum import estimate_spectrum, spectral_density

_BANDS = 6  # of each curve


def _band_starts(curve: Array) -> Array:
    """Return the starts of bands that hold equal shares of the curve's area."""
    areas = np.cumsum(curve)
    return np.unique(np.searchsorted(areas, areas[-1] * np.arange(_BANDS) / _BANDS))


def coarse_structure(target: Target) -> Callable[[Array], Array]:
    """The areas under the spectrum and the density, each in a few bands."""
    observed = spectral_density(target.series, target.span), target.density
    starts = list(map(_band_starts, observed))

    def areas(*curves: Array) -> Array:
        return np.concatenate(list(map(np.add.reduceat, curves, starts)))

    def of_path(y: Array) -> Array:
        return areas(estimate_spectrum(y, target.span), estimate_density(y, target.least_bandwidth))

    return lambda paths: np.array(list(map(of_path, paths))) - areas(*observed)


def coarse_canonical(target: Target) -> Callable[[Array], Array]:
    """All canonical summaries but the mean of a centred path, which is rounding error."""
    observed = canonical_summaries(target.series)
    return lambda paths: (summarise_rows(paths) - observed)[:, int(target.centred) :]


def guiding_summaries(summaries: str, target: Target) -> Callable[[Array], Array]:
    return (coarse_canonical if summaries == "canonical" else coarse_structure)(target)
