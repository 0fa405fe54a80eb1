"""The neuron model's prior: a box, in quantities that a cell's sweeps pin down nearly one by one.

They refer to an anchor, which is the lowest current at which the cell was silent and its voltage
there. So every draw has about the right resistance, and a plausible time constant.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._prior import Chart, CubePrior
from ..model._interface import Marginal
from ..runtime.arrays import Array
from ._equations import PARAMETERS, RECTIFYING
from ._spikes import Scale

_UNIFORM = ("knee", "lift", "creep", "sag")  # the others are log-uniform
_IS_LOG = np.array([name not in _UNIFORM for name in PARAMETERS])
LEAST = {name: -np.inf if name in _UNIFORM else 0 for name in PARAMETERS}
# What has the range, where that is not the parameter itself.
_RANGED = {
    "drag": "its product with rise",
    "leak": "its current over the rectifier's at the anchor",
    "rectifier": "the steady current at the anchor over the one that was injected",
    "capacitance": "the time constant at the anchor",
    "bias": "its excess over the anchor's current",
    "creep": "its ratio to the steady current at the anchor",
}
_SHALLOWEST = 2  # mV that the anchor is taken to lie below the knee, at least
_MOVED_AT_ONCE = 0.3


def ranges_for(spike: Scale, span: float, noise: float) -> dict[str, list[float]]:
    """Return the box for these spikes, this span of currents in pA, and this noise in mV/√ms.

    A shorter rise would be under two steps of the scheme.
    """
    onset, height, width = spike
    return {
        "rise": [width / 16, width / 1.5],
        "drag": [width / 30, 6 * width],
        "gain": [height / 80, height / 1.5],
        "peak": [height / 20, height],
        "knee": [onset - 20, onset + 8],
        "leak": [0.02, 50],
        "rectifier": [0.5, 2],
        "capacitance": [1, 150],
        "bias": [span / 50, 2 * span],
        "saturation": [span / 10, 30 * span],
        "diffusion": [noise / 5, 2.5 * noise],
        "adapt": [2, 1000],
        "jump": [span / 3, 300 * span],
        "lift": [0, 50 / span],
        "lag": [20, 1500],
        "creep": [-1.5, 1],
        "sag": [0, 0.9],
    }


def _flattened(values: Array) -> Array:
    return np.where(_IS_LOG, np.log(np.where(_IS_LOG, values, 1)), values)


@dataclass(frozen=True, eq=False)
class NeuronPrior(CubePrior):
    anchor: tuple[float, float]  # in pA and mV

    @classmethod
    def of(cls, described: Mapping[str, Any]) -> "NeuronPrior":
        return cls(np.array([described[name] for name in PARAMETERS]).T, described["anchor"])

    @property
    def charts(self) -> list[Chart]:
        """The spike, the membrane and the slow currents hardly interact, so few move at once."""
        (whole,) = super().charts
        return [whole, whole._replace(share=_MOVED_AT_ONCE)]

    def marginals(self) -> dict[str, Marginal]:
        def family(name: str) -> str:
            quantity = f" in {_RANGED[name]}" if name in _RANGED else ""
            return f"{'' if name in _UNIFORM else 'log-'}uniform{quantity}:"

        return {
            name: Marginal(family(name), ends.tolist())
            for name, ends in zip(PARAMETERS, self.ends.T, strict=True)
        }

    def _depths(self, knee: Array) -> tuple[Array, Array]:
        """Return the parts of the anchor's depth on which the leak and the rectifier act."""
        depth = np.maximum(knee - self.anchor[1], _SHALLOWEST)
        far = depth**2 / (depth + RECTIFYING)
        return depth - far, far

    def quantiles(self, probabilities: Array) -> Array:
        low, high = _flattened(self.ends)
        flat = low + probabilities * (high - low)
        thetas = np.where(_IS_LOG, np.exp(flat * _IS_LOG), flat)
        of = dict(zip(PARAMETERS, thetas.T, strict=True))  # views
        (near, far), steady = self._depths(of["knee"]), of["rectifier"] * of["bias"]
        of["drag"] /= of["rise"]
        of["rectifier"][:] = steady / (1 + of["leak"]) / far
        of["leak"] *= of["rectifier"] * far / near
        of["capacitance"] *= steady / (near + far)
        of["bias"] += self.anchor[0]
        of["creep"] *= steady
        return thetas

    def _in_the_cube(self, thetas: Array) -> Array:
        values = np.array(thetas, float)
        of = dict(zip(PARAMETERS, values.T, strict=True))  # views
        near, far = self._depths(of["knee"])
        steady = of["leak"] * near + of["rectifier"] * far
        of["drag"] *= of["rise"]
        of["bias"] -= self.anchor[0]
        of["leak"] *= near / (of["rectifier"] * far)
        of["rectifier"][:] = steady / of["bias"]
        of["capacitance"] *= (near + far) / steady
        of["creep"] /= steady
        low, high = _flattened(self.ends)
        return (_flattened(values) - low) / (high - low)
