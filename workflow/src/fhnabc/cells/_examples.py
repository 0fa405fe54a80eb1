"""Simulated cells with known parameters, for the example sheet and for benchmarks."""

import numpy as np

from ..runtime.arrays import Array
from ._equations import PARAMETERS, plain_path

TYPICAL = {
    **{"rise": 0.13, "fast": 0.08, "drag": 3.4, "gain": 25, "boost": 1.1},
    **{"slow": 20, "relax": 6, "drive": 0.5, "diffusion": 0.01, "noise": 0.2},
}
SCATTER = 0.1  # the sd of each parameter's logarithm, between cells
STEP, _SUBSTEPS, _LENGTH, _BURN_IN, _OFFSET = 0.05, 10, 6000, 600, -25


def simulated_cell(seed: int, **factors: float) -> Array:
    """Return 300 ms of a cell whose parameters scatter about the typical ones times `factors`."""
    rng = np.random.default_rng(seed)
    theta = np.array([TYPICAL[name] * factors.get(name, 1) for name in PARAMETERS])
    theta *= rng.lognormal(0, SCATTER, len(theta))
    normals = rng.standard_normal((_BURN_IN + _LENGTH, 2))
    return _OFFSET + plain_path(theta, STEP / _SUBSTEPS, _SUBSTEPS, 0.5, normals)[2, _BURN_IN:]
