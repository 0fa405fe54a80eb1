"""Simulate a path for each theta, and compare it with the observation."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..runtime.arrays import Array, per_thread
from ..runtime.workers import Workers
from ..settings import Settings
from ..summaries import SUMMARIES
from ..summaries.coarse import coarse_canonical, coarse_structure
from ..summaries.dynamics import refining_summaries
from ..summaries.target import Target
from .flaws import Spoil
from .in_one_call import papers_distance
from .paths import Frame, fill_paths, in_groups, rows_at_a_time
from .priors import Prior
from .smc import pilot_draws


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
        self.settings, self.workers, self.early_rejection = settings, workers, early_rejection
        self.frame, self.rows = Frame.of(series, settings), rows_at_a_time(len(series))
        self.buffer = per_thread(lambda: np.empty((self.rows, len(series)), np.float32))

        def over_pilot(statistic: Callable[[Array], Array]) -> Array:
            thetas, keys = pilot_draws(prior, settings)
            return self._in_parallel(lambda g: statistic(self.paths(thetas[g], keys[g])), len(keys))

        self.seen = seen = self.frame.standardised(series) if settings.is_free else series
        span, floor = settings.span(len(seen)), settings.least_bandwidth
        self.target = Target(seen, span, settings.center, over_pilot, settings.is_free, floor)
        self.compare = SUMMARIES[settings.summaries](self.target)
        is_papers = settings.summaries == "structure" and not settings.is_free
        self._distances = papers_distance(self.target, settings) if is_papers else self._by_groups

    def paths(self, thetas: Array, keys: Array, settings: Settings | None = None) -> Array:
        """Valid until this thread's next call."""
        paths = self.buffer()[: len(keys)]
        fill_paths(paths, thetas, keys, settings or self.settings, self.frame)
        return paths

    def gaps(
        self, thetas: Array, keys: Array, sim_step: float, spoil: Spoil | None = None
    ) -> Array:
        """The refiner's `Gaps`."""
        settings = replace(self.settings, sim_step=sim_step)
        summarise = refining_summaries(self.seen, settings.center)

        def evaluate(rows: slice) -> Array:
            paths = self.paths(thetas[rows], keys[rows], settings)
            if spoil:
                spoil(paths, keys[rows])
            return summarise(paths)

        return self._in_parallel(evaluate, len(keys))

    def guide(self, thetas: Array, keys: Array) -> Array:
        """The sampler's `guide`."""
        coarse = coarse_canonical if self.settings.summaries == "canonical" else coarse_structure
        summarise = coarse(self.target)
        return self._in_parallel(lambda g: summarise(self.paths(thetas[g], keys[g])), len(keys))

    def _in_parallel(self, evaluate: Callable[[slice], Array], count: int) -> Array:
        return np.concatenate(list(self.workers.map(evaluate, in_groups(count, self.rows))))

    def _by_groups(self, thetas: Array, keys: Array, threshold: float) -> Array:
        distances = np.empty(len(keys))
        for rows in in_groups(len(keys), self.rows):
            distances[rows] = self.compare(self.paths(thetas[rows], keys[rows]), threshold)
        return distances

    def __call__(self, thetas: Array, keys: Array, threshold: float) -> Array:
        return self._distances(thetas, keys, threshold if self.early_rejection else np.inf)
