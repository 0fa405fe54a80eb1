"""What a choice of summaries is given, and what it provides."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

from ..runtime.arrays import Array, as_series
from .density import GRID_STEP, estimate_density

GRID_BANDWIDTH = 2 * GRID_STEP  # the least that the density's grid resolves


def least_bandwidth(free: bool, chosen: float = 0) -> float:
    """In free units, a baseline that is too narrow for the density's grid is widened to it."""
    return float(max(chosen, GRID_BANDWIDTH if free else 0))


@dataclass(frozen=True)
class Target:
    """The observation, and what a distance may need to weigh its parts."""

    series: Array
    span: float
    centred: bool
    over_pilot: Callable[[Callable[[Array], Array]], Array]  # a statistic of the pilot's paths
    free: bool = False  # whether it is in free units: standardised, and with measurement noise
    chosen_bandwidth: float = 0  # the setting `least_bandwidth`

    @property
    def least_bandwidth(self) -> float:
        return least_bandwidth(self.free, self.chosen_bandwidth)

    @property
    def density(self) -> Array:
        return estimate_density(as_series(self.series), self.least_bandwidth)


class PathDistance(Protocol):
    def __call__(self, paths: Array, threshold: float) -> Array:
        """The distance of each row of float32 `paths` from the observation.

        Where it cannot be below `threshold`, any finite value from `threshold` up will do.
        """
