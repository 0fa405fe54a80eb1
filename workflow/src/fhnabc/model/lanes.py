"""Algorithm 2 as the sampler runs it: in float32, with many paths side by side.

`splitting.strang_splitting` is the same scheme, written for reading.
"""

import math

import numpy as np
from numba import carray
from numpy import float32, uint32

from ..runtime.arrays import Array
from ..runtime.compiled import _compiled_only, compiled, inlined
from ..runtime.intrinsics import multiply_add, on_stack, transpose_8_by_8
from .noise import LANES, NOISE_SIZE, TILE, _next_words, _normals, fill_normals, seed_lane
from .splitting import cholesky, linear_flow

# The rows of the table that holds each lane's coefficients and state.
E11, E12, E21, E22, L11, L21, L22, DRIFT, HALF_DECAY, HALF_GAIN, DECAY, GAIN, V, U = range(14)
_TABLE_SIZE, _GENERATORS_SIZE, _TILE_SIZE = (U + 1) * LANES, 4 * LANES, TILE * LANES
_WORDS_SIZE = 2 * LANES


@inlined
def _start_lane(c: Array, lane: int, theta: Array, step: float) -> None:
    """Take the first half step of the ODE. From then on, two half steps merge into one."""
    flow, covariance = linear_flow(theta, step)
    c[E11, lane], c[E12, lane], c[E21, lane], c[E22, lane] = flow
    c[L11, lane], c[L21, lane], c[L22, lane] = cholesky(covariance)
    decay = math.exp(-step / theta[0])
    c[HALF_DECAY, lane], c[HALF_GAIN, lane] = decay, 1 - decay
    c[DECAY, lane], c[GAIN, lane] = decay**2, 1 - decay**2
    c[DRIFT, lane] = theta[2] * step
    c[V, lane], c[U, lane] = 0.0, theta[2] * step / 2


@inlined
def _step_lane(c: Array, lane: int, z1: float, z2: float) -> float:
    v, u = c[V, lane], c[U, lane]
    noise: float = multiply_add(c[L21, lane], z1, c[L22, lane] * z2)
    c[U, lane] = noise + c[DRIFT, lane] + c[E22, lane] * u + c[E21, lane] * v
    v = multiply_add(c[L11, lane], z1, c[E12, lane] * u) + c[E11, lane] * v
    # The two roots share one unit of the CPU, and this order was measured to be the faster.
    seen = v / np.sqrt(c[HALF_DECAY, lane] + v * v * c[HALF_GAIN, lane])
    c[V, lane] = v / np.sqrt(c[DECAY, lane] + v * v * c[GAIN, lane])
    return seen


@inlined
def _store_tile(tile: Array, paths: Array, first: int, start: int) -> None:
    """The tile has a row for each time, and `paths` has one for each lane."""
    lanes, times = min(LANES, len(paths) - first), min(TILE, paths.shape[1] - start)
    if lanes == LANES and times == TILE:
        for lane in range(0, LANES, 8):
            for t in range(0, TILE, 8):
                transpose_8_by_8(tile, t, lane, paths, first + lane, start + t)
    else:
        for lane in range(lanes):
            for t in range(times):
                paths[first + lane, start + t] = tile[t, lane]


@_compiled_only
def simulate_lanes(
    thetas: Array, keys: Array, steps: Array, thinning: int, burn_in: int, paths: Array
) -> None:
    """Fill row j of `paths` with every `thinning`-th V under thetas[j], steps[j] and keys[j].

    At least `burn_in` values come before the first that is kept.
    """
    first_tile = -burn_in // TILE * TILE if burn_in else 1
    table = carray(on_stack(_TABLE_SIZE, float32), (U + 1, LANES))
    generators = carray(on_stack(_GENERATORS_SIZE, uint32), (4, LANES))
    words = carray(on_stack(_WORDS_SIZE, uint32), (2, LANES))
    noise = carray(on_stack(NOISE_SIZE, float32), (2, TILE, LANES))
    tile = carray(on_stack(_TILE_SIZE, float32), (TILE, LANES))

    for first in range(0, len(paths), LANES):
        for lane in range(LANES):
            j = min(first + lane, len(paths) - 1)  # spare lanes repeat the last path
            _start_lane(table, lane, thetas[j], steps[j])
            seed_lane(generators, lane, keys[j])
            paths[j, 0] = 0.0
        fill_normals(generators, noise)

        for start in range(first_tile, paths.shape[1], TILE):
            row, skipped = 0, 0
            for _ in range(thinning):
                for t in range(TILE):
                    # The next tile's noise is work for the CPU while a step awaits its roots.
                    # It is split between two loops, so that neither runs out of AVX2's registers.
                    for lane in range(LANES):
                        z1, z2 = noise[0, t, lane], noise[1, t, lane]
                        tile[uint32(row), lane] = _step_lane(table, lane, z1, z2)
                        words[0, lane], words[1, lane] = _next_words(generators, lane)
                    for lane in range(LANES):
                        z1, z2 = _normals(words[0, lane], words[1, lane])
                        noise[0, t, lane], noise[1, t, lane] = z1, z2
                    row, skipped = (row, skipped + 1) if skipped + 1 < thinning else (row + 1, 0)
            if start >= 0:
                _store_tile(tile, paths, first, start)


@compiled
def simulate_paths(thetas: Array, keys: Array, step: float, thinning: int, paths: Array) -> None:
    """The paper's paths, which share one step and start at (0, 0)."""
    simulate_lanes(thetas, keys, np.full(len(keys), step), thinning, 0, paths)
