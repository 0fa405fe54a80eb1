"""Simulated neurons under steps of current, for the example sheet and for benchmarks."""

import numpy as np

from ..recordings._cell_sweeps import Sweep
from ._equations import PARAMETERS
from ._lanes import simulate_neurons

TYPICAL = {
    **{"rise": 0.2, "drag": 8, "gain": 9, "peak": 30, "knee": -45},
    **{"leak": 3, "rectifier": 20, "capacitance": 200, "bias": 150, "saturation": 2000},
    **{"diffusion": 0.03, "adapt": 50, "jump": 7000, "lift": 0.02},
    **{"lag": 100, "creep": 10, "sag": 0.3},
}
CURRENTS, PULSE = range(-100, 401, 20), (100, 600)  # pA and ms
STEP, _LENGTH, _SUBSTEPS, _BURN_IN = 0.2, 3500, 5, 150
_KNEE_SCATTER, _NOISE = 2, 0.1  # mV


def scattered(rng: np.random.Generator, scatter: float, **usual: float) -> dict[str, float]:
    """Move each parameter at random. `scatter` is the sd of its logarithm."""
    found = {name: x * rng.lognormal(0, scatter) for name, x in (TYPICAL | usual).items()}
    return found | {"knee": rng.normal((TYPICAL | usual)["knee"], _KNEE_SCATTER)}


def simulated_steps(theta: dict[str, float], rng: np.random.Generator) -> list[Sweep]:
    """Return a neuron's answers to `CURRENTS`, with the noise of a recording."""
    thetas, sweeps = np.array([[theta[name] for name in PARAMETERS]], float), []
    times, paths = STEP * (np.arange(_LENGTH) + 0.5), np.empty((1, _LENGTH), np.float32)
    for size in CURRENTS:
        current = float(size) * ((times > PULSE[0]) & (times < PULSE[1]))
        key = rng.integers(2**63, size=1, dtype=np.uint64)
        simulate_neurons(thetas, key, current, STEP / _SUBSTEPS, _SUBSTEPS, _BURN_IN, paths)
        sweeps.append(Sweep(paths[0] + rng.normal(0, _NOISE, _LENGTH), current, STEP, "simulated"))
    return sweeps
