"""Synthetic paths that are sampled, measured and centred as the observation is."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..model.lanes import simulate_lanes
from ..model.noise import LANES
from ..model.units import measure
from ..runtime.arrays import Array
from ..settings import Settings
from ..summaries.moments import centre_rows

_BUFFER_VALUES = 820_000  # of one thread's paths: 3 MB in float32
_STANDARD_RANGE = 2  # that of the model's own spikes, which the density's grid suits


def rows_at_a_time(length: int) -> int:
    return LANES * max(1, _BUFFER_VALUES // (LANES * length))


def in_groups(count: int, size: int) -> Iterator[slice]:
    return (slice(first, first + size) for first in range(0, count, size))


@dataclass(frozen=True)
class Frame:
    """The summaries see a recorded value y as (y - origin) / unit."""

    origin: float = 0
    unit: float = 1

    @classmethod
    def of(cls, series: Array, settings: Settings) -> "Frame":
        if settings.is_free:
            return cls(series.mean(), float(np.ptp(series)) / _STANDARD_RANGE)
        return cls(series.mean() if settings.center else 0)

    def standardised(self, series: Array) -> Array:
        """Rounding leaves no trace of the unit that the series was in."""
        return ((series - self.origin) / self.unit).astype(np.float32).astype(np.float64)

    def recorded(self, values: Array) -> Array:
        return self.origin + self.unit * np.asarray(values, np.float64)


def fill_paths(paths: Array, thetas: Array, keys: Array, settings: Settings, frame: Frame) -> None:
    """Row j of the float32 `paths` gets a path under thetas[j], in the frame's units."""
    steps = np.full(len(keys), settings.sim_step)
    if settings.is_free:
        gain, time_scale, noise = thetas[:, 4:].T
        steps /= time_scale
    simulate_lanes(thetas, keys, steps, settings.thinning, settings.burnt_values, paths)
    if settings.is_free:
        measure(paths, gain / frame.unit, noise / frame.unit, keys)
    if settings.center:
        centre_rows(paths)
    elif frame.origin:
        paths -= np.float32(frame.origin / frame.unit)
