"""The paper's distance: IAE(spectra) + alpha IAE(densities), alpha being the observed area."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..runtime.arrays import Array, as_series
from ..runtime.compiled import compiled, merged
from ._density_bound import Cuts, cuts_of, least_error
from ._target import PathDistance, Target
from .density import GRID_STEP, bandwidth, bandwidth_from, error_at
from .spectrum import (
    ObservedSpectrum,
    SpectrumQueue,
    area_gap,
    empty_queue,
    enqueue,
    flush,
    observe_spectrum,
)


class Observed(NamedTuple):
    spectrum: ObservedSpectrum
    density: Array
    cuts: Cuts
    least_bandwidth: float


def observe(target: Target) -> Observed:
    spectrum = observe_spectrum(target.series, target.span)
    cuts, least = cuts_of(density := target.density), target.least_bandwidth
    if max(bandwidth(as_series(target.series)), least) < GRID_STEP:
        cuts = cuts._replace(places=np.empty(0))  # they bound nothing for paths like these data
    return Observed(spectrum, density, cuts, least)


@merged
def add_distance(
    path: Array, observed: Observed, threshold: float, queue: SpectrumQueue, sums: Array, j: int
) -> None:
    """Add to sums[j] from cheap to dear, and stop once a lower bound reaches the threshold.

    The spectrum's part arrives when the queue is flushed.
    """
    spectrum = observed.spectrum
    bound = area_gap(path, spectrum) if sums[j] < threshold else 0.0
    if sums[j] + bound < threshold:
        least, room = observed.least_bandwidth, (threshold - sums[j] - bound) / spectrum.area
        if least_error(path, observed.cuts, least, np.inf) >= room:
            sums[j] = threshold
            return
        sums[j] += spectrum.area * error_at(path, bandwidth_from(path, least), observed.density)
    if not sums[j] + bound < threshold:
        sums[j] += bound
    elif enqueue(queue, path, j, spectrum):
        flush(queue, spectrum, sums)


@compiled
def _distances(paths: Array, observed: Observed, other_part: Array, threshold: float) -> Array:
    distances, queue = observed.spectrum.area * other_part, empty_queue(observed.spectrum.length)
    for j in range(len(paths)):
        add_distance(paths[j], observed, threshold, queue, distances, j)
    flush(queue, observed.spectrum, distances)
    return distances


def structure_after(target: Target) -> Callable[[Array, Array, float], Array]:
    """The distance plus alpha times another part, which is known first and may reject a path."""
    observed = observe(target)
    return lambda paths, other_part, threshold: _distances(paths, observed, other_part, threshold)


def structure(target: Target) -> PathDistance:
    after = structure_after(target)
    return lambda paths, threshold: after(paths, np.zeros(len(paths)), threshold)
