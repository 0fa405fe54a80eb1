"""The cell model's prior: a box, in coordinates in which regular firing is a broad region."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._prior import Chart, CubePrior
from ..model._interface import Marginal
from ..runtime.arrays import Array
from ._equations import PARAMETERS

_SMALL_DRIVE = 0.02  # its prior is flat within this of 0, and log-uniform beyond
# What is uniform in each range. Products and ratios keep the box in the data's scales.
_UNIFORM = {
    "gain": "log-uniform in its product with 1 + boost:",
    "boost": "uniform:",
    "relax": "log-uniform in its ratio to slow:",
    "drive": f"uniform in the arcsinh of its ratio to {_SMALL_DRIVE}:",
    "diffusion": "log-uniform in its product with √slow:",
}
_RANGED = {"gain": "spike gain", "relax": "relax / slow", "diffusion": "diffusion √slow"}
LEAST = {"boost": -1, "drive": -np.inf}  # of a range that the user gives. For the others it is 0
_GAIN, _BOOST, _SLOW, _RELAX, _DRIVE, _DIFFUSION = range(3, 9)


def ranges_for(
    width: float, interval: float, height: float, trough: float
) -> dict[str, list[float]]:
    """Return the box for spikes of this width, mean interval and height.

    With a lower rise or fast, or a higher drag, the simulation step could not resolve the peak.
    `trough` is their depth below the median. Real cells have a boost of about a quarter of the
    height over that, so its range reaches five times as far.
    """
    most_boost = float(np.clip(round(1.25 * height / trough), 9, 200)) if trough > 0 else 9
    return {
        "rise": [width / 25, width],
        "fast": [width / 40, 10 * width],
        "drag": [0.03, 40],
        "gain": [height / 4, 2 * height],
        "boost": [-0.5, most_boost],
        "slow": [width / 2, 100 * interval],
        "relax": [0.03, 100],
        "drive": [-0.5, 10],
        "diffusion": [0.001, 0.5],
        "noise": [height / 5000, height / 10],
    }


def _flattened(values: Array) -> Array:
    flat = np.array(values, float)
    flat[:, _BOOST], flat[:, _DRIVE] = 1, 1
    flat = np.log(flat)
    flat[:, _BOOST] = values[:, _BOOST]
    flat[:, _DRIVE] = np.arcsinh(values[:, _DRIVE] / _SMALL_DRIVE)
    return flat


@dataclass(frozen=True, eq=False)
class CellPrior(CubePrior):
    @classmethod
    def of(cls, ranges: Any) -> "CellPrior":
        return cls(np.array([ranges[name] for name in PARAMETERS]).T)

    @property
    def charts(self) -> list[Chart]:
        """The posterior lies along ridges, of which some are straight in the coefficients."""
        return [*super().charts, Chart(coefficients, thetas_of, log_density_of_coefficients)]

    def marginals(self) -> dict[str, Marginal]:
        def marginal(k: int, name: str) -> Marginal:
            return Marginal(
                _UNIFORM.get(name, "log-uniform:"),
                self.ends[:, k].tolist(),
                may_vanish=name == "noise",
                places=lambda thetas: self.coordinates(thetas)[:, k],
                quantity=_RANGED.get(name, ""),
            )

        return {name: marginal(k, name) for k, name in enumerate(PARAMETERS)}

    def quantiles(self, probabilities: Array) -> Array:
        low, high = _flattened(self.ends)
        flat = low + probabilities * (high - low)
        thetas = np.exp(flat)
        thetas[:, _BOOST] = flat[:, _BOOST]
        thetas[:, _DRIVE] = _SMALL_DRIVE * np.sinh(flat[:, _DRIVE])
        thetas[:, _GAIN] /= 1 + thetas[:, _BOOST]
        thetas[:, _RELAX] *= thetas[:, _SLOW]
        thetas[:, _DIFFUSION] /= np.sqrt(thetas[:, _SLOW])
        return thetas

    def _in_the_cube(self, thetas: Array) -> Array:
        values = np.array(thetas, float)
        values[:, _GAIN] *= 1 + values[:, _BOOST]
        values[:, _RELAX] /= values[:, _SLOW]
        values[:, _DIFFUSION] *= np.sqrt(values[:, _SLOW])
        low, high = _flattened(self.ends)
        return (_flattened(values) - low) / (high - low)


def coefficients(thetas: Array) -> Array:
    """Return the factors in which the equations are linear, and the logarithms of the noises."""
    rise, fast, drag, gain, boost, slow, relax, drive, diffusion, noise = thetas.T
    of_spike = [rise, 1 / fast, rise * drag, gain, gain * boost]
    return np.column_stack(
        [*of_spike, 1 / slow, 1 / relax, drive / slow, np.log(diffusion), np.log(noise)]
    )


def thetas_of(points: Array) -> Array:
    """Undo `coefficients`."""
    rise, fast, drag, gain, boost, slow, relax, drive, diffusion, noise = points.T
    of_spike = [rise, 1 / fast, drag / rise, gain, boost / gain]
    return np.column_stack(
        [*of_spike, 1 / slow, 1 / relax, drive / slow, np.exp(diffusion), np.exp(noise)]
    )


def log_density_of_coefficients(thetas: Array) -> Array:
    """Return the prior's log density of these thetas' `coefficients`, up to a constant."""
    rise, fast, drag, gain, _, slow, relax, drive, *_ = thetas.T
    spread = rise**2 * drag * gain**2 * np.hypot(drive, _SMALL_DRIVE)
    return np.log(fast * slow**2 * relax / spread)
