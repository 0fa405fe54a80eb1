"""What a choice of summaries is given, and what it provides."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

from ..runtime.arrays import Array


@dataclass(frozen=True)
class Target:
    """The observation, and what a distance may need to weigh its parts."""

    series: Array
    span: float
    centred: bool
    over_pilot: Callable[[Callable[[Array], Array]], Array]  # a statistic of the pilot's paths


class PathDistance(Protocol):
    def __call__(self, paths: Array, threshold: float) -> Array:
        """The distance of each row of float32 `paths` from the observation.

        Where it cannot be below `threshold`, any finite value from `threshold` up will do.
        """
