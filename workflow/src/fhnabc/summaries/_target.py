"""What a choice of summaries is given, and what it provides."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

from ..runtime.arrays import Array, as_series
from .density import GRID_STEP, estimate_density

GRID_BANDWIDTH = 2 * GRID_STEP  # the least that the density's grid resolves
OverPilot = Callable[[Callable[[Array], Array]], Array]  # applies a statistic to the pilot's paths


@dataclass(frozen=True)
class Target:
    """The observation, and what a distance may need to weigh its parts."""

    series: Array
    span: float  # of the spectrum's smoother
    centred: bool
    over_pilot: OverPilot
    noisy: bool = False  # whether the paths have measurement noise
    least_bandwidth: float = 0  # of the density

    @property
    def density(self) -> Array:
        return estimate_density(as_series(self.series), self.least_bandwidth)


class PathDistance(Protocol):
    def __call__(self, paths: Array, threshold: float) -> Array:
        """The distance of each row of float32 `paths` from the observation.

        Where it cannot be below `threshold`, any finite value from `threshold` up will do.
        """
