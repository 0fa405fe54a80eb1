"""The cell model's prior: a box, in coordinates in which regular firing is a broad region."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..errors import InputError
from ..priors import OWN, Prior
from ..runtime.arrays import Array
from ._equations import PARAMETERS

# What is uniform in place of each parameter. Products and ratios keep the box in the data's scales.
LABELS = {
    "gain": "gain (1 + boost)",
    "relax": "relax / slow",
    "diffusion": "diffusion √slow",
}
_GAIN, _BOOST, _SLOW, _RELAX, _DRIVE, _DIFFUSION = range(3, 9)
_SMALL_DRIVE = 0.02  # its prior is flat within this of 0, and log-uniform beyond


def ranges_for(width: float, interval: float, height: float) -> dict[str, list[float]]:
    """Return the box for spikes of this width, mean interval and height."""
    return {
        "rise": [width / 20, width],
        "fast": [width / 10, 10 * width],
        "drag": [0.03, 30],
        "gain": [height / 4, height],
        "boost": [-0.5, 4],
        "slow": [width / 2, 30 * interval],
        "relax": [0.3, 30],
        "drive": [-0.5, 2],
        "diffusion": [0.001, 0.5],
        "noise": [height / 5000, height / 10],
    }


def with_ranges(ranges: dict[str, list[float]], given: Any) -> dict[str, Any]:
    """Return the setting `prior`: the `ranges`, but for those that the user has given."""
    form = "{'drag': [0.1, 10]}"
    if not isinstance(given, Mapping) or set(given) - {"family", *PARAMETERS}:
        raise InputError(
            "The cell model takes its prior from the data. Drop `prior`, or give ranges in "
            f"Python, such as {form}."
        )
    chosen = {name: given.get(name, ranges[name]) for name in PARAMETERS}
    for name, ends in chosen.items():
        least = {"boost": -1, "drive": -np.inf}.get(name, 0)
        try:
            low, high = chosen[name] = [float(end) for end in ends]
        except (TypeError, ValueError):
            low = high = np.nan
        if not least < low < high < np.inf:
            raise InputError(f"The prior's {name} is {ends}. Give [low, high], above {least}.")
    return {"family": OWN, **chosen}


def _flattened(values: Array) -> Array:
    flat = np.array(values, float)
    flat[:, _BOOST], flat[:, _DRIVE] = 1, 1
    flat = np.log(flat)
    flat[:, _BOOST] = values[:, _BOOST]
    flat[:, _DRIVE] = np.arcsinh(values[:, _DRIVE] / _SMALL_DRIVE)
    return flat


@dataclass(frozen=True, eq=False)
class CellPrior(Prior):
    """Its `coordinates` are uniform on the unit cube. `hyperparameters` are the box's ends."""

    constraint: tuple[float, ...] = (0.0,) * len(PARAMETERS)

    def quantiles(self, probabilities: Array) -> Array:
        low, high = _flattened(self.hyperparameters)
        flat = low + probabilities * (high - low)
        thetas = np.exp(flat)
        thetas[:, _BOOST] = flat[:, _BOOST]
        thetas[:, _DRIVE] = _SMALL_DRIVE * np.sinh(flat[:, _DRIVE])
        thetas[:, _GAIN] /= 1 + thetas[:, _BOOST]
        thetas[:, _RELAX] *= thetas[:, _SLOW]
        thetas[:, _DIFFUSION] /= np.sqrt(thetas[:, _SLOW])
        return thetas

    def thetas_at(self, coordinates: Array) -> Array:
        return self.quantiles(coordinates)

    def coordinates(self, thetas: Array) -> Array:
        """Return rounded values, so that the particles' course is the same in any unit."""
        values = np.array(thetas, float)
        values[:, _GAIN] *= 1 + values[:, _BOOST]
        values[:, _RELAX] /= values[:, _SLOW]
        values[:, _DIFFUSION] *= np.sqrt(values[:, _SLOW])
        low, high = _flattened(self.hyperparameters)
        return ((_flattened(values) - low) / (high - low)).astype(np.float32).astype(float)

    def allows(self, thetas: Array) -> Array:
        return (np.abs(self.coordinates(thetas) - 0.5) <= 0.5).all(axis=1)

    def log_factors(self, thetas: Array) -> Array:
        return np.zeros_like(thetas)
