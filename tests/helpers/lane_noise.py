"""The normal values that drive the fast simulators' paths."""

import numpy as np
from numba import njit

from fhnabc.model.noise import LANES, TILE, fill_normals, seed_lane


@njit
def lane_normals(keys, tiles):
    """Indexed by time, component and lane."""
    generators, noise = np.empty((4, LANES), np.uint32), np.empty((2, TILE, LANES), np.float32)
    for lane in range(LANES):
        seed_lane(generators, lane, keys[lane])
    normals = np.empty((tiles * TILE, 2, LANES))
    for k in range(tiles):
        fill_normals(generators, noise)
        for t in range(TILE):
            for lane in range(LANES):
                normals[k * TILE + t, 0, lane] = noise[0, t, lane]
                normals[k * TILE + t, 1, lane] = noise[1, t, lane]
    return normals
