"""The cell model as the sampler runs it: as a scheme for the driver of lanes.

`_equations.plain_path` is the same scheme, written for reading. Here x = V - V0 and u = U - U0,
because float32 is finest near 0, and the steps are smallest near the knee.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ..model._driver import Recorder, Scheme, driver
from ..model.noise import TILE
from ..runtime.arrays import Array
from ..runtime.compiled import _compiled_only, inlined
from ..runtime.streams import uniform
from ._equations import U0, V0, V_START

_ROOT_3 = math.sqrt(3)
PHASE = 64  # its place in a key's stream, beyond those that choose theta


class _Constants(NamedTuple):
    """The parameters, as the factors of one step."""

    rise: float
    drag: float
    slow: float
    fast: float
    relax: float
    drive: float
    kick: float
    gain: float
    boost: float
    noise: float


@inlined
def _constants(theta: Array, dt: float, substeps: int) -> _Constants:
    rise, fast, drag, gain, boost = theta[0], theta[1], theta[2], theta[3], theta[4]
    slow, relax, drive, diffusion, noise = theta[5], theta[6], theta[7], theta[8], theta[9]
    h = dt / (1 + dt / (2 * relax))
    of_u = h / slow, h / fast, h / relax, h * drive / slow, h * diffusion / math.sqrt(dt * substeps)
    return _Constants(*((rise / dt, drag * rise / dt) + of_u + (gain, gain * boost, noise)))


@inlined
def _start(theta: Array, input: float, key: Any) -> tuple:
    return V_START - V0, -2 * U0 * uniform(key, PHASE), 0.0, 0.0


@inlined
def _with_noise(state: tuple, c: _Constants, z: tuple, input: float) -> tuple:
    """Set the push on U that the steps up to the next value share, and that value's error."""
    return state[0], state[1], c.kick * z[0] - c.drive, c.noise * z[1]


@inlined
def _step(state: tuple, c: _Constants, dt: float, z: tuple, input: float) -> tuple:
    x, u, push, error = state
    u += push - c.relax * u + c.slow * x + c.fast * max(0, x + V0)
    steps = c.rise + c.drag * max(0, u)  # in V's time constant
    cubic, slope = x * x * (_ROOT_3 - x), x * (2 * _ROOT_3 - 3 * x)
    damped = steps * steps + slope * (1 / 12 * slope - 0.5 * steps)
    return x + (cubic - u) * steps / damped, u, push, error


@inlined
def _observe(state: tuple, c: _Constants, z: tuple) -> float:
    x, _, _, error = state
    return error + (c.gain * x + c.boost * max(0, x))


_drive = driver(Scheme(_constants, _start, _step, _observe, _with_noise, value_noises=2))
_NO_INPUT = np.zeros(1)


@_compiled_only
def simulate_cells(
    thetas: Array, keys: Array, step: float, substeps: int, burn_in: int, paths: Array
) -> None:
    """Fill row j of `paths` with y, up to an offset, under thetas[j] and keys[j].

    At least `burn_in` values come between the start and the first that is kept.
    """
    dropped = 1 - (-burn_in // TILE * TILE)
    _drive(thetas, keys, _NO_INPUT, Recorder(step, substeps, dropped, 0.0, 1.0), paths)
