"""The cell model as the sampler runs it: in float32, with many paths side by side.

`_equations.plain_path` is the same scheme, written for reading. Here x = V - V0 and u = U - U0,
because float32 is finest near 0, and the steps are smallest near the knee.
"""

import math
from typing import Any

from numba import carray
from numpy import float32, uint32

from ..model.lanes import _store_tile
from ..model.noise import LANES, TILE, next_normals, seed_lane
from ..runtime.arrays import Array
from ..runtime.compiled import _compiled_only, inlined
from ..runtime.intrinsics import on_stack
from ..runtime.streams import uniform
from ._equations import U0, V0, V_START

# The rows of the table that holds each lane's coefficients and state.
RISE, DRAG, SLOW, FAST, RELAX, DRIVE, KICK, GAIN, BOOST, NOISE, PUSH, X, U = range(13)
_TABLE_SIZE, _GENERATORS_SIZE, _TILE_SIZE = (U + 1) * LANES, 4 * LANES, TILE * LANES
_ROOT_3, _V0 = float32(math.sqrt(3)), float32(V0)
PHASE = 64  # its place in a key's stream, beyond those that choose theta


@inlined
def _positive(x: Any) -> Any:
    return x if x > 0 else float32(0)


@inlined
def _start_lane(
    c: Array, lane: int, theta: Array, step: float, substeps: int, phase: float
) -> None:
    rise, fast, drag, gain, boost = theta[0], theta[1], theta[2], theta[3], theta[4]
    slow, relax, drive, diffusion, noise = theta[5], theta[6], theta[7], theta[8], theta[9]
    h = step / (1 + step / (2 * relax))
    c[RISE, lane], c[DRAG, lane] = rise / step, drag * rise / step
    c[SLOW, lane], c[FAST, lane], c[RELAX, lane] = h / slow, h / fast, h / relax
    c[DRIVE, lane], c[KICK, lane] = h * drive / slow, h * diffusion / math.sqrt(step * substeps)
    c[GAIN, lane], c[BOOST, lane], c[NOISE, lane] = gain, gain * boost, noise
    c[X, lane], c[U, lane] = V_START - V0, -2 * U0 * phase


@inlined
def _step_lane(c: Array, lane: int) -> None:
    x, u = c[X, lane], c[U, lane]
    u += c[PUSH, lane] - c[RELAX, lane] * u + c[SLOW, lane] * x + c[FAST, lane] * _positive(x + _V0)
    steps = c[RISE, lane] + c[DRAG, lane] * _positive(u)  # in V's time constant
    cubic, slope = x * x * (_ROOT_3 - x), x * (float32(2) * _ROOT_3 - float32(3) * x)
    damped = steps * steps + slope * (float32(1 / 12) * slope - float32(0.5) * steps)
    c[X, lane], c[U, lane] = x + (cubic - u) * steps / damped, u


@_compiled_only
def simulate_cells(
    thetas: Array, keys: Array, step: float, substeps: int, burn_in: int, paths: Array
) -> None:
    """Fill row j of `paths` with y, up to an offset, under thetas[j] and keys[j].

    At least `burn_in` values come before the first that is kept.
    """
    c = carray(on_stack(_TABLE_SIZE, float32), (U + 1, LANES))
    generators = carray(on_stack(_GENERATORS_SIZE, uint32), (4, LANES))
    tile = carray(on_stack(_TILE_SIZE, float32), (TILE, LANES))

    for first in range(0, len(paths), LANES):
        for lane in range(LANES):
            j = min(first + lane, len(paths) - 1)  # spare lanes repeat the last path
            _start_lane(c, lane, thetas[j], step, substeps, uniform(keys[j], PHASE))
            seed_lane(generators, lane, keys[j])

        for start in range(-burn_in // TILE * TILE, paths.shape[1], TILE):
            for t in range(TILE):
                for lane in range(LANES):
                    of_w, of_z = next_normals(generators, lane)
                    c[PUSH, lane] = c[KICK, lane] * of_w - c[DRIVE, lane]
                    tile[t, lane] = c[NOISE, lane] * of_z
                for _ in range(substeps):
                    for lane in range(LANES):
                        _step_lane(c, lane)
                for lane in range(LANES):
                    x = c[X, lane]
                    tile[t, lane] += c[GAIN, lane] * x + c[BOOST, lane] * _positive(x)
            if start >= 0:
                _store_tile(tile, paths, first, start)
