"""What recording does to a path: it multiplies it by a gain, and adds white noise."""

import numpy as np
from numba import carray
from numpy import float32, uint32

from ..model.noise import TILE, fill_normals, seed_lane
from ..runtime.arrays import Array
from ..runtime.compiled import compiled
from ..runtime.intrinsics import on_stack
from ..runtime.streams import word

_STREAMS = 32  # that take turns along one path
_GENERATORS_SIZE, _STRETCH = 4 * _STREAMS, 2 * TILE * _STREAMS


@compiled
def measure(paths: Array, gains: Array, noises: Array, keys: Array) -> None:
    """Multiply row j by gains[j], and add white noise of sd noises[j]."""
    generators = carray(on_stack(_GENERATORS_SIZE, uint32), (4, _STREAMS))
    normals = carray(on_stack(_STRETCH, float32), (2, TILE, _STREAMS))
    white = normals.reshape(_STRETCH)
    for j in range(len(paths)):
        gain, noise = float32(gains[j]), float32(noises[j])
        for lane in range(_STREAMS):  # the inverted key starts a stream that nothing else uses
            seed_lane(generators, lane, word(np.uint64(~keys[j]), lane))
        for start in range(0, paths.shape[1], _STRETCH):
            fill_normals(generators, normals)
            stretch = paths[j, start : start + _STRETCH]
            for i in range(len(stretch)):
                stretch[i] = gain * stretch[i] + noise * white[i]
