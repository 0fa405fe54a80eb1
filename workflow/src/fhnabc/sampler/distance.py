"""From parameters to distances: simulate a path for each, and compare it with the observation."""

from collections.abc import Callable, Iterator

import numpy as np

from ..model.lanes import simulate_paths
from ..model.noise import LANES
from ..runtime.arrays import Array, per_thread
from ..runtime.workers import Workers
from ..settings import Settings
from ..summaries import SUMMARIES
from ..summaries.moments import centre_rows
from ..summaries.target import Target
from .priors import Prior
from .smc import pilot_draws

_BUFFER_VALUES = 820_000  # of one thread's paths: 3 MB in float32


class SimulatedDistance:
    """The sampler's `Distance` for one observed series, which is already centred if need be."""

    def __init__(
        self,
        series: Array,
        prior: Prior,
        settings: Settings,
        workers: Workers,
        early_rejection: bool = True,
    ) -> None:
        self.settings, self.early_rejection = settings, early_rejection
        self.rows = LANES * max(1, _BUFFER_VALUES // (LANES * len(series)))
        self.buffer = per_thread(lambda: np.empty((self.rows, len(series)), np.float32))

        def over_pilot(statistic: Callable[[Array], Array]) -> Array:
            thetas, keys = pilot_draws(prior, settings)
            parts = workers.map(
                lambda rows: statistic(self.paths(thetas[rows], keys[rows])), self._rows(len(keys))
            )
            return np.concatenate(list(parts))

        target = Target(series, settings.span(len(series)), settings.center, over_pilot)
        self.compare = SUMMARIES[settings.summaries](target)

    def _rows(self, count: int) -> Iterator[slice]:
        return (slice(first, first + self.rows) for first in range(0, count, self.rows))

    def paths(self, thetas: Array, keys: Array) -> Array:
        """Valid until this thread's next call."""
        paths = self.buffer()[: len(keys)]
        simulate_paths(thetas, keys, self.settings.sim_step, self.settings.thinning, paths)
        if self.settings.center:
            centre_rows(paths)
        return paths

    def __call__(self, thetas: Array, keys: Array, threshold: float) -> Array:
        cutoff = threshold if self.early_rejection else np.inf
        distances = np.empty(len(keys))
        for rows in self._rows(len(keys)):
            distances[rows] = self.compare(self.paths(thetas[rows], keys[rows]), cutoff)
        return distances
