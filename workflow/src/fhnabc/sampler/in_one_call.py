"""The paper's distance for a whole batch of proposals, without a return to Python.

A few paths at a time are compared while they are still in the cache. The distances are those
that `fill_paths` and `structure` give.
"""

from collections.abc import Callable

import numpy as np

from ..model.lanes import simulate_lanes
from ..model.noise import LANES
from ..runtime.arrays import Array, per_thread
from ..runtime.compiled import compiled
from ..settings import Settings
from ..summaries.moments import centre_rows
from ..summaries.spectrum import empty_queue, flush
from ..summaries.structure import Observed, add_distance, observe
from ..summaries.target import Target


@compiled
def _simulate_and_compare(
    thetas: Array, keys: Array, threshold: float, sampling: tuple, observed: Observed, buffer: Array
) -> Array:
    step, thinning, burn_in, center = sampling
    distances, queue = np.zeros(len(keys)), empty_queue(observed.spectrum.length)
    steps = np.full(LANES, step)
    for first in range(0, len(keys), LANES):
        paths = buffer[: len(keys) - first]
        simulate_lanes(thetas[first:], keys[first:], steps, thinning, burn_in, paths)
        if center:
            centre_rows(paths)
        for j in range(len(paths)):
            add_distance(paths[j], observed, threshold, queue, distances, first + j)
    flush(queue, observed.spectrum, distances)
    return distances


def papers_distance(target: Target, settings: Settings) -> Callable[[Array, Array, float], Array]:
    """In the model's own units."""
    observed = observe(target)
    sampling = settings.sim_step, settings.thinning, settings.burnt_values, settings.center
    buffer = per_thread(lambda: np.empty((LANES, len(target.series)), np.float32))
    return lambda thetas, keys, threshold: _simulate_and_compare(
        thetas, keys, threshold, sampling, observed, buffer()
    )
